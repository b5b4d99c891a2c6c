//! The constraints that our MiniZinc library passes through whole.

use super::builtins::Call;
use super::syntax::{Parsed, Value, fault};
use crate::cp::constraints::{
    AllDifferent, AllDifferentExcept, ArgMax, Automaton, BinPacking, Cardinality, Circuit,
    Constraint, Count, Cumulative, Inverse, Lexicographic, NValue, NoOverlap, NoOverlap2d, Regular,
    Reservoir, Strength, Table, ValuePrecede,
};
use crate::cp::variables::{Int, Task, Term};

impl Call<'_> {
    pub fn global(&mut self, name: &str, arguments: &[Value<'_>]) -> Parsed<Constraint> {
        let all = |value: &Value<'_>| value.ints().map(|ints| ints.to_vec());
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
            ("circuit", [of, first]) => Circuit { successors: self.indices(of, first)? }.into(),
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
            ("no_overlap", [starts, durations, present]) => {
                NoOverlap { tasks: self.tasks(starts, durations, present)? }.into()
            }
            ("cumulative", [starts, durations, present, demands, capacity]) => Cumulative {
                tasks: self.tasks(starts, durations, present)?,
                demands: all(demands)?,
                capacity: capacity.int()?,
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
            _ => {
                let count = arguments.len();
                return fault(format!(
                    "no such constraint with {count} arguments is known: compile the model with 'minizinc --solver parsolve'"
                ));
            }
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
