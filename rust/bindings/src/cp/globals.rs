//! The constraints that Python gives by a name, groups of integers, and numbers.

use parsolve_core::cp::constraints::{
    AllDifferent, AllDifferentExcept, Automaton, Circuit, Constraint, Cumulative, Inverse,
    Lexicographic, Member, NoOverlap, Parity, Regular, Strength, Table,
};
use parsolve_core::cp::{Domain, Int, Invalid, Model};

pub fn global(
    model: &mut Model,
    name: &str,
    groups: &[Vec<Int>],
    numbers: Vec<i64>,
) -> Result<Constraint, Invalid> {
    let strengths = [Strength::Value, Strength::Bounds, Strength::Domain];
    Ok(match (name, groups, &numbers[..]) {
        ("^", [literals], []) => Constraint::Parity(Parity { literals: literals.clone() }),
        ("is_in", [x], ends) => Constraint::Member(Member { x: x[0], set: set_between(ends) }),
        ("all_different_except", [of], ends) => {
            AllDifferentExcept { of: of.clone(), exceptions: set_between(ends) }.into()
        }
        ("all_different", [of], &[strength]) => Constraint::AllDifferent(AllDifferent {
            of: of.clone(),
            strength: strengths[strength as usize],
        }),
        ("table", [of], _) => Constraint::Table(Table { of: of.clone(), rows: numbers.into() }),
        // The number of accepting states, those, and the transitions. The start is state 0.
        ("regular", [of], [count, rest @ ..]) => {
            let (accepting, edges) = rest.split_at(*count as usize);
            let edges = edges
                .as_chunks()
                .0
                .iter()
                .map(|&[from, symbol, to]| (from as u32, symbol, to as u32));
            let accepting = accepting.iter().map(|&state| state as u32).collect();
            Constraint::Regular(Regular {
                of: of.clone(),
                automaton: Automaton::new(edges.collect(), 0, accepting).into(),
            })
        }
        ("circuit", [of], []) => Constraint::Circuit(Circuit { successors: of.clone() }),
        ("inverse", [a, b], []) => {
            Constraint::Inverse(Inverse { forward: a.clone(), backward: b.clone() })
        }
        ("lex_less" | "lex_less_equal", [a, b], []) => Constraint::Lexicographic(Lexicographic {
            lesser: a.clone(),
            greater: b.clone(),
            is_strict: name == "lex_less",
        }),
        ("no_overlap", [starts, durations, present], []) => {
            Constraint::NoOverlap(NoOverlap { tasks: model.tasks(starts, durations, present)? })
        }
        ("cumulative", [starts, durations, demands, capacity, present], []) => {
            Constraint::Cumulative(Cumulative {
                tasks: model.tasks(starts, durations, present)?,
                demands: demands.clone(),
                capacity: capacity[0],
            })
        }
        _ => return Err(Invalid::Malformed("there is no such constraint")),
    })
}

/// The set whose ranges have these ends.
fn set_between(ends: &[i64]) -> Domain {
    let ranges: Vec<_> = ends.as_chunks().0.iter().map(|&[first, last]| (first, last)).collect();
    Domain::union(&ranges)
}
