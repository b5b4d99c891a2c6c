//! Finds the alternatives of one task among optional tasks: exactly one is present, and that one
//! has the task's start, duration and end.
//!
//! The constraint that says so follows from the rows, which stay. It bounds the task's times by
//! those of the options that are left, as the rows alone do not.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cp::constraints::{Constraint, ConstraintKind};
use crate::cp::presolve::workspace::{Outcome, Workspace};
use crate::cp::variables::{Int, Limits, Task};

#[expect(clippy::unnecessary_wraps, reason = "it is one of the rules")]
pub fn apply(workspace: &mut Workspace) -> Outcome {
    let tasks = workspace
        .others
        .iter()
        .filter_map(|other| other.resource())
        .flat_map(|resource| resource.tasks);
    let tasks = tasks
        .map(|task| task.map(|x| workspace.resolve(x)))
        .filter(|task| workspace.bounds(task.present) == (0, 1));
    let options: FxHashMap<_, _> = tasks.map(|task| (task.present, task)).collect();
    let equal = if options.is_empty() { return Ok(()) } else { enforced_equalities(workspace) };
    let alternative = |literals: Vec<Int>| {
        let options: Vec<_> =
            literals.iter().map(|literal| options.get(literal).copied()).collect::<Option<_>>()?;
        // An integer that equals this time of whichever option is present.
        let shared = |time: fn(&Task) -> Int| {
            let same = |option: &Task| {
                let (own, (min, max)) = (time(option), workspace.bounds(time(option)));
                let own = if min == max { Int::constant(min) } else { own };
                let others = equal.get(&(option.present, own.variable())).into_iter().flatten();
                others.map(move |&other| own.over(other)).chain([own])
            };
            let rest: Vec<FxHashSet<_>> =
                options[1..].iter().map(|option| same(option).collect()).collect();
            same(&options[0]).find(|x| rest.iter().all(|candidates| candidates.contains(x)))
        };
        let (start, duration, end) =
            (shared(|task| task.start)?, shared(|task| task.duration)?, shared(|task| task.end)?);
        let alternative =
            Constraint::alternative(Task { start, duration, end, present: Int::TRUE }, options);
        alternative.validate(Limits(&workspace.domains)).is_ok().then_some(alternative)
    };
    let equations = workspace.rows.iter().filter(|row| row.is_equation());
    // The two literals of a choice between two have been merged, and have no row.
    let pairs = options.keys().filter(|literal| literal.sign() > 0).map(|&x| vec![x, !x]);
    let choices = equations.filter_map(|row| row.at_most_one(&workspace.domains)).chain(pairs);
    let found: Vec<_> = choices.filter_map(alternative).collect();
    workspace.changes += found.len() as u64;
    found.into_iter().for_each(|alternative| workspace.keep(alternative.into()));
    Ok(())
}

/// For a literal and a variable, the integers that the variable equals if the literal is true.
/// The variable 0 is the constant.
fn enforced_equalities(workspace: &Workspace) -> FxHashMap<(Int, u32), Vec<Int>> {
    let mut equal: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for row in workspace.rows.iter().filter(|row| row.is_fixed_sum()) {
        let (x, y) = match row.terms[..] {
            [(x, 1)] => (x, 0),
            [(x, 1), (y, -1)] => (x, y),
            _ => continue,
        };
        if let (&[literal], Ok(difference)) = (&row.guards[..], i64::try_from(row.upper)) {
            equal.entry((literal, x)).or_default().push(Int::of(y) + difference);
            equal.entry((literal, y)).or_default().push(Int::of(x) - difference);
        }
    }
    equal
}
