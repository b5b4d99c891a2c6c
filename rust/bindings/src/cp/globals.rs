//! The constraints and the functions that Python gives by name.

use parsolve_core::cp::constraints::{
    Absolute, AllDifferent, AllDifferentExcept, Automaton, Circuit, Constraint, Cumulative,
    Element, Inverse, Lexicographic, Maximum, Member, NValue, NoOverlap, Parity, Product, Regular,
    Rounding, Strength, Table,
};
use parsolve_core::cp::{Domain, Int, Invalid, Model};

/// A variable for the result. The index of an element, and the value to find, come after the array.
pub fn function(model: &mut Model, name: &str, of: Vec<Int>) -> Result<Int, Invalid> {
    match (name, &of[..]) {
        ("max", _) => model.define(|result| Maximum { result, of }),
        ("min", _) => Ok(-function(model, "max", of.into_iter().map(|x| -x).collect())?),
        ("nvalue", _) => model.define(|count| NValue { count, of }),
        ("abs", &[of]) => model.define(|result| Absolute { result, of }),
        ("*", &[x, y]) => model.define(|result| Product { result, factors: [x, y] }),
        ("//", &[x, y]) => Ok(model.divide(x, y, Rounding::Down)?.0),
        ("%", &[x, y]) => Ok(model.divide(x, y, Rounding::Down)?.1),
        ("**", &[x, y]) => model.power(x, y),
        ("element", &[ref array @ .., index]) => {
            model.define(|result| Element { result, index, array: array.into() })
        }
        ("find", [array @ .., value]) => model.position(array.into(), *value),
        _ => Err(Invalid::Malformed("there is no such function")),
    }
}

/// The constraint over these groups of integers, and these constants.
pub fn global(
    model: &mut Model,
    name: &str,
    groups: &[Vec<Int>],
    numbers: Vec<i64>,
) -> Result<Constraint, Invalid> {
    let strengths = [Strength::Value, Strength::Bounds, Strength::Domain];
    Ok(match (name, groups, &numbers[..]) {
        ("^", [literals], []) => Parity { literals: literals.clone() }.into(),
        ("is_in", [x], ends) => Member { x: x[0], set: set_between(ends) }.into(),
        ("all_different_except", [of], ends) => {
            AllDifferentExcept { of: of.clone(), exceptions: set_between(ends) }.into()
        }
        ("all_different", [of], &[strength]) => {
            AllDifferent { of: of.clone(), strength: strengths[strength as usize] }.into()
        }
        ("table", [of], _) => Table { of: of.clone(), rows: numbers.into() }.into(),
        // The number of accepting states, those, and the transitions. The start is state 0.
        ("regular", [of], [count, rest @ ..]) => {
            let (accepting, edges) = rest.split_at(*count as usize);
            let edges = edges
                .as_chunks()
                .0
                .iter()
                .map(|&[from, symbol, to]| (from as u32, symbol, to as u32));
            let accepting = accepting.iter().map(|&state| state as u32).collect();
            Regular {
                of: of.clone(),
                automaton: Automaton::new(edges.collect(), 0, accepting).into(),
            }
            .into()
        }
        ("circuit", [of], []) => Circuit { successors: of.clone() }.into(),
        ("inverse", [a, b], []) => Inverse { forward: a.clone(), backward: b.clone() }.into(),
        ("lex_less" | "lex_less_equal", [a, b], []) => {
            Lexicographic { lesser: a.clone(), greater: b.clone(), is_strict: name == "lex_less" }
                .into()
        }
        ("no_overlap", [starts, durations, present], []) => {
            NoOverlap { tasks: model.tasks(starts, durations, present)? }.into()
        }
        ("cumulative", [starts, durations, demands, capacity, present], []) => Cumulative {
            tasks: model.tasks(starts, durations, present)?,
            demands: demands.clone(),
            capacity: capacity[0],
        }
        .into(),
        _ => return Err(Invalid::Malformed("there is no such constraint")),
    })
}

/// The set whose ranges have these ends.
fn set_between(ends: &[i64]) -> Domain {
    let ranges: Vec<_> = ends.as_chunks().0.iter().map(|&[first, last]| (first, last)).collect();
    Domain::union(&ranges)
}
