//! Finds Booleans that stand for a value or a bound of an integer, and states that they do. The
//! encoder then takes them as that integer's own literals.
//!
//! A literal is the truth of a comparison if it enforces that, and its negation the opposite. If
//! exactly one of some literals is true, and an integer is the sum of distinct multiples of them,
//! each is the truth of one value. Neither changes the solutions.

use rustc_hash::FxHashMap;

use crate::cp::constraints::{Constraint, Relation};
use crate::cp::presolve::row::Row;
use crate::cp::presolve::workspace::{Outcome, Workspace};
use crate::cp::variables::{Int, Term};

#[expect(clippy::unnecessary_wraps, reason = "it is one of the rules")]
pub fn apply(workspace: &mut Workspace) -> Outcome {
    let mut found = enforced_both_ways(workspace);
    found.extend(weighted_choices(workspace));
    for (literal, x, relation, value) in found {
        workspace.keep(Constraint::linear([(1, x)], relation, value).reified(literal).into());
        workspace.changes += 1;
    }
    Ok(())
}

/// A literal, and the comparison of an integer with a value whose truth it is.
type Naming = (Int, Int, Relation, i64);

/// It takes out the constraints that it gives.
fn enforced_both_ways(workspace: &mut Workspace) -> Vec<Naming> {
    let (mut places, mut found) = (FxHashMap::default(), Vec::new());
    for number in 0..workspace.rows.len() {
        let row = &workspace.rows[number];
        let (&[(x, sign)], &[literal], Ok(value)) =
            (&row.terms[..], &row.guards[..], i64::try_from(row.upper))
        else {
            continue;
        };
        let x = if sign < 0 { -Int::of(x) } else { Int::of(x) };
        if row.is_fixed_sum() {
            places.insert((literal, x, true, value), number);
        } else if !row.has_lower() {
            if let Some(other) = places.remove(&(!literal, -x, false, -value - 1)) {
                [number, other].into_iter().for_each(|place| workspace.rows[place].clear());
                found.push((literal, x, Relation::AtMost, value));
            } else {
                places.insert((literal, x, false, value), number);
            }
        }
    }
    for other in std::mem::take(&mut workspace.others) {
        let naming = denied_value(&other, workspace);
        let place =
            naming.and_then(|(literal, x, value)| places.remove(&(!literal, x, true, value)));
        if let Some(((literal, x, value), place)) = naming.zip(place) {
            workspace.rows[place].clear();
            found.push((!literal, x, Relation::Equal, value));
        } else {
            workspace.others.push(other);
        }
    }
    found
}

/// The literal that enforces the constraint, if that only keeps a variable from a value.
fn denied_value(constraint: &Constraint, workspace: &Workspace) -> Option<(Int, Int, i64)> {
    let (&[literal], enforced) = constraint.as_enforced() else { return None };
    let sum = enforced.as_linear().filter(|sum| sum.relation == Relation::NotEqual)?;
    let [Term { coefficient: sign @ (1 | -1), x }] = sum.terms[..] else { return None };
    let x = workspace.resolve(x);
    Some((workspace.resolve(literal), Int::of(x.variable()), x.inverse(sign * sum.bound)))
}

/// The rows stay, for the relaxation.
fn weighted_choices(workspace: &Workspace) -> Vec<Naming> {
    let is_choice = |row: &&Row| {
        row.is_equation()
            && row.upper == 1
            && row.terms.iter().all(|&(x, a)| a == 1 && workspace.bounds(Int::of(x)) == (0, 1))
    };
    let mut choice_of = FxHashMap::default();
    for choice in workspace.rows.iter().filter(is_choice) {
        choice_of.extend(choice.terms.iter().map(|term| (term.0, &choice.terms)));
    }
    let namings = |row: &Row| {
        let mut wide =
            row.terms.iter().filter(|term| !workspace.domains[term.0 as usize].is_switch());
        let &term = wide.next().filter(|term| {
            term.1.abs() == 1 && workspace.is_frozen[term.0 as usize] && wide.next().is_none()
        })?;
        let definition = Workspace::solved_for(row, term);
        let weights: FxHashMap<_, _> = definition.terms.iter().copied().collect();
        let choice = choice_of
            .get(&definition.terms.first()?.0)
            .filter(|choice| choice.len() <= weights.len() + 1)?;
        (choice.iter().filter(|member| weights.contains_key(&member.0)).count() == weights.len())
            .then_some(())?;
        let value = |x: u32| {
            i64::try_from(definition.constant + i128::from(weights.get(&x).copied().unwrap_or(0)))
                .ok()
        };
        let mut values: Vec<_> = choice
            .iter()
            .map(|member| Some((value(member.0)?, member.0)))
            .collect::<Option<_>>()?;
        values.sort_unstable();
        let naming = |&(value, literal): &(i64, u32)| {
            (Int::of(literal), Int::of(term.0), Relation::Equal, value)
        };
        values.is_sorted_by(|a, b| a.0 < b.0).then(|| values.iter().map(naming).collect::<Vec<_>>())
    };
    workspace.rows.iter().filter(|row| row.is_equation()).filter_map(namings).flatten().collect()
}
