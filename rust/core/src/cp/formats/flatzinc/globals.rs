//! The constraints that our MiniZinc library passes through whole.

use rustc_hash::FxHashMap;

use super::builtins::Call;
use super::syntax::{Parsed, Value, fault};
use crate::cp::constraints::{
    AllDifferent, AllDifferentExcept, Alternative, ArcCircuit, ArgMax, Automaton, BinPacking,
    Cardinality, Circuit, Constraint, Count, Cumulative, Diagram, Dimension, Edge, Inverse,
    Lexicographic, Mdd, NValue, NoOverlap, NoOverlap2d, Regular, Reservoir, Routes, Strength,
    Table, Transition, ValuePrecede,
};
use crate::cp::variables::{Int, Task, Term};

impl Call<'_> {
    pub fn global(&mut self, name: &str, arguments: &[Value<'_>]) -> Parsed<Constraint> {
        Ok(match (name.strip_prefix("parsolve_").unwrap_or_default(), arguments) {
            ("all_different", [of]) => {
                AllDifferent { of: all(of)?, strength: self.strength.unwrap_or(Strength::Bounds) }
                    .into()
            }
            ("all_different_except", [of, exceptions]) => {
                AllDifferentExcept { of: all(of)?, exceptions: exceptions.set()?.clone() }.into()
            }
            ("nvalue", [count, of]) => NValue { count: count.int()?, of: all(of)? }.into(),
            ("table", [of, rows]) => Table { of: all(of)?, rows: rows.constants()?.into() }.into(),
            ("regular", [of, symbols, next, start, accepting]) => Regular {
                of: all(of)?,
                automaton: automaton(symbols, next, start, accepting)?.into(),
            }
            .into(),
            ("inverse", [forward, forward_first, backward, backward_first]) => Inverse {
                forward: self.indices(forward, backward_first)?,
                backward: self.indices(backward, forward_first)?,
            }
            .into(),
            ("cardinality", [of, values, counts]) => {
                Cardinality { of: all(of)?, values: values.constants()?, counts: all(counts)? }
                    .into()
            }
            ("lex", [lesser, greater, is_strict]) => Lexicographic {
                lesser: all(lesser)?,
                greater: all(greater)?,
                is_strict: is_strict.constant()? != 0,
            }
            .into(),
            ("count", [count, of, value]) => {
                Count { count: count.int()?, of: all(of)?, value: value.int()? }.into()
            }
            ("arg_max", [index, of]) => ArgMax { index: index.int()?, of: all(of)? }.into(),
            ("arg_min", [index, of]) => {
                ArgMax { index: index.int()?, of: of.ints()?.iter().map(|&x| -x).collect() }.into()
            }
            ("value_precede", [of, values]) => {
                ValuePrecede { of: all(of)?, values: values.constants()? }.into()
            }
            ("mdd", [of, from, labels, to]) => {
                let diagram = Diagram::new(&transitions(from, labels, to)?, of.ints()?.len())?;
                Mdd { of: all(of)?, diagram: diagram.into() }.into()
            }
            // The reader's own `_imp` forms also define the truth of their constraint.
            ("sum_if", [weights, of, relation, bound, literal]) => {
                let name = match relation.constant()? {
                    0 => "int_lin_le",
                    1 => "int_lin_eq",
                    2 => "int_lin_ne",
                    _ => return fault("its relation must be 0, 1 or 2"),
                };
                let arguments = [weights, of, bound].map(Value::clone);
                self.read(name, &arguments)?.only_if(vec![self.literal(literal)?])
            }
            (name @ ("circuit" | "routes" | "arc_circuit"), _) => self.routing(name, arguments)?,
            (name, _) => self.resource(name, arguments)?,
        })
    }

    fn routing(&mut self, name: &str, arguments: &[Value<'_>]) -> Parsed<Constraint> {
        Ok(match (name, arguments) {
            ("circuit", [of, first]) => Circuit { successors: self.indices(of, first)? }.into(),
            ("routes", [of, first, depots, is_optional, amounts @ ..]) if amounts.len() == 6 => {
                let (demands, durations) = (amounts[1].constants()?, amounts[4].constants()?);
                Routes {
                    successors: self.indices(of, first)?,
                    depots: depots.constant()? as usize,
                    is_optional: is_optional.constant()? != 0,
                    dimensions: Dimension::loads_and_times([
                        (amounts[0].ints()?, &demands, amounts[2].ints()?),
                        (amounts[3].ints()?, &durations, amounts[5].ints()?),
                    ]),
                }
                .into()
            }
            ("arc_circuit", [tails, heads, taken, has_depot]) => {
                let taken = self.literals(taken)?;
                let [tails, heads] = [tails, heads].map(|ends| numbers(ends, 2 * taken.len()));
                let (tails, heads) = (tails?, heads?);
                if tails.len() != taken.len() || heads.len() != taken.len() {
                    return fault("each arc needs a tail, a head and a Boolean");
                }
                let nodes = tails.iter().chain(&heads).max().map_or(0, |&last| last as usize + 1);
                let arc = |((tail, head), literal)| Edge { tail, head, literal };
                let arcs = tails.into_iter().zip(heads).zip(taken).map(arc).collect();
                ArcCircuit { nodes, arcs, has_depot: has_depot.constant()? != 0 }.into()
            }
            _ => return unknown(arguments),
        })
    }

    /// The constraints on what shares time or space.
    fn resource(&mut self, name: &str, arguments: &[Value<'_>]) -> Parsed<Constraint> {
        Ok(match (name, arguments) {
            ("no_overlap", [starts, durations, present]) => {
                NoOverlap { tasks: self.tasks(starts, durations, present)? }.into()
            }
            ("cumulative", [starts, durations, present, demands, capacity]) => Cumulative {
                tasks: self.tasks(starts, durations, present)?,
                demands: all(demands)?,
                capacity: capacity.int()?,
            }
            .into(),
            ("bin_packing", [bins, first, sizes, limits, is_exact]) => BinPacking {
                bins: self.indices(bins, first)?,
                sizes: sizes.constants()?,
                limits: all(limits)?,
                is_exact: is_exact.constant()? != 0,
            }
            .into(),
            ("reservoir", [times, changes, lowest, highest]) => Reservoir {
                times: all(times)?,
                changes: all(changes)?,
                lowest: lowest.int()?,
                highest: highest.int()?,
            }
            .into(),
            ("no_overlap_2d", [xs, ys, widths, heights, present]) => NoOverlap2d {
                axes: [self.tasks(xs, widths, present)?, self.tasks(ys, heights, present)?],
            }
            .into(),
            ("sequence", [starts, durations, present, families, setups]) => {
                let (tasks, setups) =
                    (self.tasks(starts, durations, present)?, setups.constants()?);
                self.model.sequence(tasks, numbers(families, setups.len().isqrt())?, setups)?.into()
            }
            ("alternative", [starts, durations, present]) => {
                match self.tasks(starts, durations, present)?.split_first() {
                    Some((&task, options)) => Alternative { task, options: options.into() }.into(),
                    None => return fault("it needs a task"),
                }
            }
            _ => return unknown(arguments),
        })
    }

    /// Counted from 0 instead of from `first`.
    fn indices(&mut self, of: &Value<'_>, first: &Value<'_>) -> Parsed<Vec<Int>> {
        let first = first.constant()?;
        of.ints()?
            .iter()
            .map(|&x| Ok(self.model.sum(vec![Term { coefficient: 1, x }], -first)?))
            .collect()
    }

    fn tasks(
        &mut self,
        starts: &Value<'_>,
        durations: &Value<'_>,
        present: &Value<'_>,
    ) -> Parsed<Vec<Task>> {
        Ok(self.model.tasks(starts.ints()?, durations.ints()?, &self.literals(present)?)?)
    }
}

fn unknown<T>(arguments: &[Value<'_>]) -> Parsed<T> {
    let count = arguments.len();
    fault(format!(
        "no such constraint with {count} arguments is known: compile the model with 'minizinc --solver parsolve'"
    ))
}

fn all(value: &Value<'_>) -> Parsed<Vec<Int>> {
    Ok(value.ints()?.to_vec())
}

/// Constants from 1 to the most, counted from 0.
fn numbers(value: &Value<'_>, most: usize) -> Parsed<Vec<u32>> {
    let number = |given: i64| match given {
        1.. if given <= most as i64 => Ok(given as u32 - 1),
        _ => fault(format!("expected a number from 1 to {most}, not {given}")),
    };
    value.constants()?.into_iter().map(number).collect()
}

/// The edges of a decision diagram, whose root is node 1.
fn transitions(from: &Value<'_>, labels: &Value<'_>, to: &Value<'_>) -> Parsed<Vec<Transition>> {
    let (from, to) = (from.constants()?, to.constants()?);
    let labels = if let Value::List(sets) = labels { &sets[..] } else { &[] };
    if from.len() != labels.len() || to.len() != labels.len() {
        return fault("each edge needs two nodes and a set of values");
    }
    let (mut nodes, mut edges) = (FxHashMap::from_iter([(1, 0)]), Vec::new());
    for (ends, label) in from.into_iter().zip(to).zip(labels) {
        let [from, to] = <[i64; 2]>::from(ends).map(|node| {
            let count = nodes.len() as u32;
            *nodes.entry(node).or_insert(count)
        });
        edges.extend(label.set()?.ranges().map(|(min, max)| Transition { min, max, from, to }));
    }
    Ok(edges)
}

/// States and symbols count from 1. `next` has a row for each state, in which 0 rejects.
fn automaton(
    symbols: &Value<'_>,
    next: &Value<'_>,
    start: &Value<'_>,
    accepting: &Value<'_>,
) -> Parsed<Automaton> {
    let (symbols, next, accepting) = (symbols.constant()?, next.constants()?, accepting.set()?);
    let states = next.len() as i64 / symbols.max(1);
    let is_state = |state: &i64| (1..=states).contains(state);
    if states * symbols != next.len() as i64
        || !is_state(&start.constant()?)
        || !next.iter().all(|state| *state == 0 || is_state(state))
    {
        return fault("its transitions do not fit its states and symbols");
    }
    let edges = next.iter().zip(0..).filter(|transition| *transition.0 != 0);
    let edges =
        edges.map(|(&to, place)| ((place / symbols + 1) as u32, place % symbols + 1, to as u32));
    let accepting =
        (1..=states).filter(|&state| accepting.contains(state)).map(|state| state as u32);
    Ok(Automaton::new(edges.collect(), start.constant()? as u32, accepting.collect()))
}
