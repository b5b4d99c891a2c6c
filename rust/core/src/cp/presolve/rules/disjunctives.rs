//! Finds machines that were stated pair by pair: one task ends before the other starts, or the
//! other way round, as a Boolean says that nothing else needs.
//!
//! Tasks that are all related so never overlap, and tasks that never overlap have such an order. So
//! the machine can take the place of the pairs, and the postsolve reads each Boolean off the times.

use rustc_hash::FxHashMap;

use crate::cp::constraints::Constraint;
use crate::cp::presolve::graph::cover_by_cliques;
use crate::cp::presolve::row::{Row, range_of};
use crate::cp::presolve::workspace::{Definition, Fate, Outcome, Truth, Workspace};
use crate::cp::variables::{Int, LIMIT, Task};

const FEWEST_TASKS: usize = 3;

/// If the literal is true, the first variable plus the duration is at most the second.
#[derive(Clone, Copy)]
struct Precedence {
    literal: Int,
    ends: [u32; 2],
    duration: i64,
    source: Source,
}

/// A row, or one of the other constraints, which says the converse too.
#[derive(Clone, Copy)]
enum Source {
    Row(usize),
    Reified(usize),
}

/// One of two precedences holds. The row is the clause that says so, unless their literals are
/// opposite.
type Disjunction = ([Precedence; 2], Option<usize>);

pub fn apply(workspace: &mut Workspace) -> Outcome {
    let disjunctions = disjunctions(workspace);
    let node = |precedence: Precedence| (precedence.ends[0], precedence.duration);
    let edges: Vec<_> = disjunctions.iter().map(|(pair, _)| pair.map(node)).collect();
    let (machines, is_covered) =
        cover_by_cliques(&edges, |tasks| tasks.len() >= FEWEST_TASKS, &mut |work| {
            workspace.spend(work)
        });
    let mut stays = vec![true; workspace.others.len()];
    for (pair, clause) in disjunctions.into_iter().zip(is_covered).filter(|x| x.1).map(|x| x.0) {
        clause.into_iter().for_each(|row| workspace.rows[row].clear());
        for Precedence { literal, ends: [first, second], duration, source } in pair {
            match source {
                Source::Row(row) => workspace.rows[row].clear(),
                Source::Reified(other) => stays[other] = false,
            }
            if workspace.fates[literal.variable() as usize] == Fate::Kept {
                let (terms, constant) = (vec![(first, -1), (second, 1)], i128::from(1 - duration));
                let definition = Definition {
                    variable: literal.variable(),
                    terms,
                    constant,
                    truth: Some(Truth::IsPositive(literal)),
                };
                workspace.replace(definition, Fate::Removed)?;
            }
        }
    }
    let mut stays = stays.into_iter();
    workspace.others.retain(|_| stays.next() == Some(true));
    for tasks in machines {
        let task = |(start, duration): (u32, i64)| {
            let (start, present) = (Int::of(start), Int::TRUE);
            (
                Task { start, duration: Int::constant(duration), end: start + duration, present },
                present,
            )
        };
        workspace.keep(Constraint::sharing(tasks.into_iter().map(task).collect(), None).into());
    }
    Ok(())
}

fn disjunctions(workspace: &mut Workspace) -> Vec<Disjunction> {
    let rows = workspace
        .rows
        .iter()
        .enumerate()
        .filter_map(|(at, row)| precedence(row, Source::Row(at), workspace));
    let reified = workspace.others.iter().enumerate().filter_map(|(at, other)| {
        let reified = other.as_reified()?;
        let mut row = Row::of(&reified.constraint).filter(|row| row.guards.is_empty())?;
        row.terms.iter().all(|term| workspace.fates[term.0 as usize] == Fate::Kept).then_some(())?;
        row.guards.push(workspace.resolve(reified.literal));
        precedence(&row, Source::Reified(at), workspace)
    });
    let by_literal: FxHashMap<_, _> =
        rows.chain(reified).map(|found| (found.literal, found)).collect();
    if by_literal.is_empty() {
        return Vec::new();
    }
    let uses = workspace.uses();
    let is_private =
        |x: Int| uses[x.variable() as usize] == 2 && workspace.costs[x.variable() as usize] == 0;
    let pair = |literals: [Int; 2]| {
        let [a, b] = literals
            .map(|literal| by_literal.get(&literal).copied().filter(|_| is_private(literal)));
        a.zip(b).filter(|(a, b)| a.ends == [b.ends[1], b.ends[0]]).map(<[_; 2]>::from)
    };
    let mut all = Vec::new();
    for (number, row) in workspace.rows.iter().enumerate() {
        if let Some(found) =
            precedence(row, Source::Row(number), workspace).filter(|x| !x.literal.is_negated())
        {
            let is_row = |pair: &[Precedence; 2]| matches!(pair[1].source, Source::Row(_));
            all.extend(
                pair([found.literal, !found.literal]).filter(is_row).map(|pair| (pair, None)),
            );
        } else if let Some(&[a, b]) =
            row.at_most_one(&workspace.domains).filter(|_| row.terms.len() == 2).as_deref()
        {
            // With positive durations both cannot hold, so the row may be an equation.
            all.extend(pair([!a, !b]).map(|pair| (pair, Some(number))));
        }
    }
    all
}

/// The condition is a guard, or a term of two values that lifts the row at one of them.
fn precedence(row: &Row, source: Source, workspace: &Workspace) -> Option<Precedence> {
    let domains = &workspace.domains;
    (!row.has_lower() && row.terms.len() + row.guards.len() == 3).then_some(())?;
    let (mut times, switches): (Vec<_>, Vec<_>) =
        row.terms.iter().copied().partition(|term| !domains[term.0 as usize].is_switch());
    times.sort_by_key(|term| -term.1);
    let [(first, 1), (second, -1)] = times[..] else { return None };
    let (literal, upper) = match (&row.guards[..], &switches[..]) {
        (&[guard], []) => (guard, row.upper),
        ([], &[(x, coefficient)]) => {
            let ((low, high), higher) =
                (range_of((x, coefficient), domains), Int::of(x) - domains[x as usize].min);
            (row.range(domains).1 - high + low <= row.upper).then_some(())?;
            (if coefficient > 0 { higher } else { !higher }, row.upper - high)
        }
        _ => return None,
    };
    let is_early = |x: u32| domains[x as usize].max.max(-domains[x as usize].min) < LIMIT >> 20;
    let duration =
        i64::try_from(-upper).ok().filter(|duration| (1..LIMIT >> 20).contains(duration))?;
    (first != second && is_early(first) && is_early(second) && workspace.bounds(literal) == (0, 1))
        .then_some(Precedence { literal, ends: [first, second], duration, source })
}
