//! The constraints and the functions that Python gives by name.

use parsolve_core::cp::constraints::{
    Absolute, AllDifferent, AllDifferentExcept, Alternative, ArcCircuit, ArgMax, Automaton,
    BinPacking, Circuit, Constraint, Count, Cumulative, Diagram, Dimension, Edge, Element, Inverse,
    Lexicographic, Maximum, Mdd, Member, NValue, NoOverlap, NoOverlap2d, Parity, Product, Regular,
    Reservoir, Rounding, Routes, Strength, Table, Transition, ValuePrecede,
};
use parsolve_core::cp::{Domain, Int, Invalid, Model};

const UNKNOWN: Invalid = Invalid::Malformed("there is no such constraint");

/// Bins that share one capacity are as many as the items can name, up to this.
const MOST_BINS: i64 = 1_000_000;

/// A variable for the result. The index of an element, and the value to find or to count, come
/// after the array.
pub fn function(model: &mut Model, name: &str, of: Vec<Int>) -> Result<Int, Invalid> {
    match (name, &of[..]) {
        ("max", _) => model.define(|result| Maximum { result, of }),
        ("min", _) => Ok(-function(model, "max", of.into_iter().map(|x| -x).collect())?),
        ("arg_max", _) => model.define(|index| ArgMax { index, of }),
        ("arg_min", _) => function(model, "arg_max", of.into_iter().map(|x| -x).collect()),
        ("occurrences", &[ref of @ .., value]) => {
            model.define(|count| Count { count, of: of.into(), value })
        }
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
        ("mdd", [of], edges) => {
            let edge = |&[from, min, max, to]: &[i64; 4]| Transition {
                min,
                max,
                from: from as u32,
                to: to as u32,
            };
            let edges: Vec<_> = edges.as_chunks().0.iter().map(edge).collect();
            Mdd { of: of.clone(), diagram: Diagram::new(&edges, of.len())?.into() }.into()
        }
        ("inverse", [a, b], []) => Inverse { forward: a.clone(), backward: b.clone() }.into(),
        ("lex_less" | "lex_less_equal", [a, b], []) => {
            Lexicographic { lesser: a.clone(), greater: b.clone(), is_strict: name == "lex_less" }
                .into()
        }
        ("value_precede", [of], _) => ValuePrecede { of: of.clone(), values: numbers }.into(),
        ("circuit" | "subcircuit" | "routes" | "arc_circuit" | "arc_routes", ..) => {
            routing(name, groups, &numbers)?
        }
        _ => resource(model, name, groups, numbers)?,
    })
}

fn routing(name: &str, groups: &[Vec<Int>], numbers: &[i64]) -> Result<Constraint, Invalid> {
    Ok(match (name, groups, numbers) {
        ("circuit", [of], []) => Circuit { successors: of.clone() }.into(),
        ("subcircuit", [of], []) => Routes::subcircuit(of.clone()).into(),
        (
            "routes",
            [successors, loads, capacities, times, deadlines],
            [depots, flag, steps @ ..],
        ) => {
            let (demands, durations) = steps.split_at(loads.len());
            let parts = [(&loads[..], demands, &capacities[..]), (times, durations, deadlines)];
            Routes {
                successors: successors.clone(),
                depots: *depots as usize,
                is_optional: *flag != 0,
                dimensions: Dimension::loads_and_times(parts),
            }
            .into()
        }
        // The number of nodes, and the tail and the head of each arc.
        ("arc_circuit" | "arc_routes", [literals], [nodes, ends @ ..]) => {
            let arc = |(&[tail, head], &literal): (&[i64; 2], _)| Edge {
                tail: tail as u32,
                head: head as u32,
                literal,
            };
            let arcs = ends.as_chunks().0.iter().zip(literals).map(arc).collect();
            ArcCircuit { nodes: *nodes as usize, arcs, has_depot: name == "arc_routes" }.into()
        }
        _ => return Err(UNKNOWN),
    })
}

/// The constraints on what shares time or space.
fn resource(
    model: &mut Model,
    name: &str,
    groups: &[Vec<Int>],
    numbers: Vec<i64>,
) -> Result<Constraint, Invalid> {
    Ok(match (name, groups, &numbers[..]) {
        ("no_overlap", [starts, durations, present], []) => {
            NoOverlap { tasks: model.tasks(starts, durations, present)? }.into()
        }
        // The family of each task, and the rows of setups.
        ("no_overlap", [starts, durations, present], _) => {
            let (families, setups) = numbers.split_at(starts.len());
            let families = families.iter().map(|&family| family as u32).collect();
            let tasks = model.tasks(starts, durations, present)?;
            model.sequence(tasks, families, setups.to_vec())?.into()
        }
        // The first task is the whole.
        ("alternative", [starts, durations, present], []) => {
            let mut options = model.tasks(starts, durations, present)?;
            Alternative { task: options.remove(0), options }.into()
        }
        ("cumulative", [starts, durations, demands, capacity, present], []) => Cumulative {
            tasks: model.tasks(starts, durations, present)?,
            demands: demands.clone(),
            capacity: capacity[0],
        }
        .into(),
        ("no_overlap_2d", [xs, ys, widths, heights, present], []) => {
            let axes = [model.tasks(xs, widths, present)?, model.tasks(ys, heights, present)?];
            NoOverlap2d { axes }.into()
        }
        ("reservoir", [times, changes, lowest, highest, present], []) => {
            let change = |(&change, &present)| model.or_zero(change, present);
            let changes = changes.iter().zip(present).map(change).collect::<Result<_, _>>()?;
            Reservoir { times: times.clone(), changes, lowest: lowest[0], highest: highest[0] }
                .into()
        }
        // One of the last three groups gives the limits: a capacity for all, one for each, or
        // loads.
        ("bin_packing", [bins, shared, capacities, loads], _) => {
            let limits = match shared[..] {
                [capacity] => vec![capacity; bins_named_by(model, bins)?],
                _ => [&capacities[..], loads].concat(),
            };
            BinPacking { bins: bins.clone(), sizes: numbers, limits, is_exact: !loads.is_empty() }
                .into()
        }
        _ => return Err(UNKNOWN),
    })
}

fn bins_named_by(model: &Model, bins: &[Int]) -> Result<usize, Invalid> {
    match bins.iter().map(|&bin| model.bounds(bin).1 + 1).fold(0, i64::max) {
        count @ ..=MOST_BINS => Ok(count as usize),
        _ => Err(Invalid::Malformed("with one capacity for all, there are at most 1,000,000 bins")),
    }
}

/// The set whose ranges have these ends.
fn set_between(ends: &[i64]) -> Domain {
    let ranges: Vec<_> = ends.as_chunks().0.iter().map(|&[first, last]| (first, last)).collect();
    Domain::union(&ranges)
}
