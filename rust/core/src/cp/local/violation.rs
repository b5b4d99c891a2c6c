//! How far a constraint is from holding: 0 exactly if it does, given the results of its functions.

use crate::cp::model::power;
use crate::cp::{Constraint, Int, LIMIT, Task};

#[derive(Default)]
pub struct Gauge {
    /// The results of the last constraint, each with the value that it ought to have.
    pub results: Vec<(Int, i64)>,
    numbers: Vec<i64>,
    changes: Vec<(i64, i64)>,
}

/// What it takes to measure, in steps.
pub fn cost(constraint: &Constraint) -> u64 {
    1 + match constraint {
        Constraint::Parity { literals: of } | Constraint::Maximum { of, .. } => of.len() / 4,
        Constraint::Table { rows, .. } => rows.len() / 8,
        Constraint::Regular { of, .. }
        | Constraint::Cardinality { of, .. }
        | Constraint::Circuit { successors: of }
        | Constraint::Inverse { forward: of, .. }
        | Constraint::AllDifferent { of, .. } => 2 * of.len(),
        Constraint::NoOverlap { tasks } | Constraint::Cumulative { tasks, .. } => 6 * tasks.len(),
        Constraint::Reified { constraint, .. } => 8 + cost(constraint) as usize,
        _ => 0,
    } as u64
}

impl Gauge {
    pub fn measure(&mut self, constraint: &Constraint, value: &impl Fn(Int) -> i64) -> f64 {
        let at = |ints: &[Int], index: i64| Some(value(*ints.get(usize::try_from(index).ok()?)?));
        let (result, wanted) = match *constraint {
            Constraint::Reified { literal, ref constraint } => {
                (literal, Some(constraint.holds(value).into()))
            }
            Constraint::Maximum { result, ref of } => (result, of.iter().map(|&x| value(x)).max()),
            Constraint::Absolute { result, of } => (result, Some(value(of).abs())),
            Constraint::Product { result, factors: [a, b] } => {
                (result, Some(value(a).saturating_mul(value(b)).clamp(-LIMIT - 1, LIMIT + 1)))
            }
            Constraint::Power { result, base, exponent } => {
                (result, power(value(base), value(exponent)))
            }
            Constraint::Element { result, index, ref array } => (result, at(array, value(index))),
            Constraint::Division { dividend, divisor, quotient, remainder, rounding } => {
                let parts = rounding.divide(value(dividend), value(divisor));
                self.results.extend(parts.map(|own| (remainder, own[1])));
                (quotient, parts.map(|own| own[0]))
            }
            _ => return self.distance(constraint, value),
        };
        self.results.extend(wanted.map(|wanted| (result, wanted)));
        wanted.is_none().into()
    }

    fn distance(&mut self, constraint: &Constraint, value: &impl Fn(Int) -> i64) -> f64 {
        let mut read = |of: &[Int]| {
            self.numbers.clear();
            self.numbers.extend(of.iter().map(|&x| value(x)));
        };
        match constraint {
            Constraint::Table { of, rows } => {
                read(of);
                let differences =
                    |row: &[i64]| row.iter().zip(&self.numbers).filter(|(a, b)| a != b).count();
                rows.chunks(of.len()).map(differences).min().unwrap_or(1) as f64
            }
            Constraint::Regular { of, automaton } => {
                let (mut state, mut faults) = (automaton.start, 0);
                for &x in of {
                    let edges = automaton.leaving(state);
                    let taken = edges.iter().find(|edge| edge.1 == value(x));
                    faults += u32::from(taken.is_none());
                    state = taken.or(edges.first()).map_or(state, |edge| edge.2);
                }
                (faults + u32::from(!automaton.accepts_in(state))).into()
            }
            Constraint::Circuit { successors } => {
                read(successors);
                // Every walk but one is too many, and so is a single one that does not close.
                let (mut walks, mut node) = (0, 0);
                for start in 0..successors.len() {
                    if self.numbers[start] != i64::MIN {
                        (walks, node) = (walks + 1, start as i64);
                        while let Some(next) =
                            self.numbers.get_mut(node as usize).filter(|next| **next != i64::MIN)
                        {
                            node = std::mem::replace(next, i64::MIN);
                        }
                    }
                }
                f64::from((walks - 1).max(i32::from(node != 0)))
            }
            Constraint::Inverse { forward, backward } if forward.len() == backward.len() => {
                let returns = |&(&x, place): &(&Int, i64)| {
                    backward.get(value(x) as usize).is_some_and(|&y| value(y) == place)
                };
                (forward.len() - forward.iter().zip(0..).filter(returns).count()) as f64
            }
            Constraint::Cardinality { of, values, counts } => {
                read(of);
                self.numbers.sort_unstable();
                let below = |bound: i64| self.numbers.partition_point(|&own| own < bound) as i64;
                self.results.extend(
                    values
                        .iter()
                        .zip(counts)
                        .map(|(&own, &count)| (count, below(own + 1) - below(own))),
                );
                0.0
            }
            Constraint::NoOverlap { tasks } => self
                .overload(tasks.iter().map(|task| (task, 1)), 1, value)
                .max((!constraint.holds(value)).into()),
            Constraint::Cumulative { tasks, demands, capacity } => {
                let loads = tasks.iter().zip(demands.iter().map(|&x| value(x)));
                self.overload(loads, value(*capacity), value)
            }
            _ => (!constraint.holds(value)).into(),
        }
    }

    /// The area above the capacity, as a number of average tasks. Presolve has ruled out negative numbers.
    fn overload<'a>(
        &mut self,
        tasks: impl Iterator<Item = (&'a Task, i64)>,
        capacity: i64,
        value: &impl Fn(Int) -> i64,
    ) -> f64 {
        self.changes.clear();
        let mut work = 0.0;
        for (task, demand) in tasks.filter(|own| value(own.0.present) == 1) {
            let (start, duration) = (value(task.start), value(task.duration));
            self.changes.extend([(start, demand), (start + duration, -demand)]);
            work += duration as f64 * demand as f64;
        }
        self.changes.sort_unstable();
        let (mut load, mut area) = (0, 0.0);
        for two in self.changes.windows(2) {
            load += two[0].1;
            area += (load - capacity).max(0) as f64 * (two[1].0 - two[0].0) as f64;
        }
        if area > 0.0 { 1.0 + area / work * self.changes.len() as f64 } else { 0.0 }
    }
}
