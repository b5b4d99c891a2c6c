//! What each constraint means, in plain code that shares nothing with its propagator.

use super::{Constraint, Relation, Rounding, Task};
use crate::cp::{Int, LIMIT};

/// Beyond the limit it stays just beyond it. Nothing for a division by zero.
pub(in crate::cp) fn power(base: i64, exponent: i64) -> Option<i64> {
    let sign = if base < 0 && exponent % 2 != 0 { -1 } else { 1 };
    let magnitude = match (base.abs(), exponent) {
        (0, ..0) => return None,
        (1, _) | (_, 0) => 1,
        (0, _) | (_, ..0) => 0,
        (base, _) => base.saturating_pow(exponent.min(64) as u32).min(LIMIT + 1),
    };
    Some(sign * magnitude)
}

impl Constraint {
    pub fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let values = |ints: &[Int]| ints.iter().map(|&x| value(x)).collect::<Vec<_>>();
        let wide = |x: &Int| i128::from(value(*x));
        let at = |ints: &[Int], index: i64| Some(value(*ints.get(usize::try_from(index).ok()?)?));
        match self {
            Self::Linear { terms, relation, bound, .. } => {
                let sum: i128 = terms.iter().map(|t| i128::from(t.coefficient) * wide(&t.x)).sum();
                match relation {
                    Relation::AtMost => sum <= (*bound).into(),
                    Relation::Equal => sum == (*bound).into(),
                    Relation::NotEqual => sum != (*bound).into(),
                }
            }
            Self::Member { x, set } => set.contains(value(*x)),
            Self::Parity { literals } => literals.iter().map(wide).sum::<i128>() % 2 == 1,
            Self::Maximum { result, of } => of.iter().map(wide).max() == Some(wide(result)),
            Self::Absolute { result, of } => wide(of).abs() == wide(result),
            Self::Product { result, factors: [a, b] } => wide(a) * wide(b) == wide(result),
            Self::Division { dividend, divisor, quotient, remainder, rounding } => {
                let [a, b, q, r] = [dividend, divisor, quotient, remainder].map(wide);
                let signed_like = if *rounding == Rounding::Down { b } else { a };
                a == b * q + r && r.abs() < b.abs() && r * signed_like >= 0
            }
            Self::Power { result, base, exponent } => {
                power(value(*base), value(*exponent)) == Some(value(*result))
            }
            Self::Element { result, index, array } => {
                at(array, value(*index)) == Some(value(*result))
            }
            Self::AllDifferent { of, .. } => sorted(values(of)).is_sorted_by(|a, b| a < b),
            Self::Table { of, rows } => {
                let wanted = values(of);
                rows.chunks(of.len()).any(|row| row == wanted)
            }
            Self::Regular { of, automaton } => {
                let step = |state, &x| {
                    automaton.leaving(state).iter().find(|edge| edge.1 == value(x)).map(|e| e.2)
                };
                of.iter().try_fold(automaton.start, step).is_some_and(|s| automaton.accepts_in(s))
            }
            Self::Circuit { successors } => {
                let tour = std::iter::successors(at(successors, 0), |&node| at(successors, node));
                tour.take(successors.len()).position(|node| node == 0)
                    == successors.len().checked_sub(1)
            }
            Self::Inverse { forward, backward } => {
                forward.len() == backward.len()
                    && forward.iter().zip(0..).all(|(&x, i)| at(backward, value(x)) == Some(i))
            }
            Self::Cardinality { of, values: counted, counts } => {
                let taken = sorted(values(of));
                let below = |bound: i64| taken.partition_point(|&value| value < bound) as i64;
                counted
                    .iter()
                    .zip(counts)
                    .all(|(&v, &count)| below(v + 1) - below(v) == value(count))
            }
            Self::Lexicographic { lesser, greater, is_strict } => {
                let order = values(lesser).cmp(&values(greater));
                order.is_lt() || (order.is_eq() && !is_strict)
            }
            Self::NoOverlap { tasks } => {
                let present = tasks.iter().filter(|task| value(task.present) == 1);
                let spans = sorted(present.map(|task| span(task, value)).collect());
                tasks.iter().all(|task| value(task.duration) >= 0)
                    && spans.is_sorted_by(|earlier, later| earlier.1 <= later.0)
            }
            Self::Cumulative { tasks, demands, capacity } => {
                let changes = tasks.iter().zip(values(demands)).flat_map(|(task, demand)| {
                    let ((start, end), load) = (span(task, value), demand * value(task.present));
                    [(start, load), (end, -load)]
                });
                let within = |load: i64, (_, change): (i64, i64)| {
                    Some(load + change).filter(|&load| load <= value(*capacity))
                };
                let durations = tasks.iter().map(|task| &task.duration);
                durations.chain(demands).chain([capacity]).all(|&x| value(x) >= 0)
                    && sorted(changes.collect()).into_iter().try_fold(0, within).is_some()
            }
            Self::Reified { literal, constraint } => {
                value(*literal) == i64::from(constraint.holds(value))
            }
        }
    }
}

fn span(task: &Task, value: &impl Fn(Int) -> i64) -> (i64, i64) {
    (value(task.start), value(task.start) + value(task.duration))
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items
}
