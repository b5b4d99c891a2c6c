//! A first-order method on the whole pool, for as long as the simplex has not solved the root.
//!
//! Where it leaves the simplex far behind, the rounds of cuts go by its solutions, and the simplex
//! then goes on with the rows that have mattered.

use super::{Relaxation, Row, is_total};
use crate::cp::kernel::trail::Derived;
use crate::lp::{FirstOrder, Status};

/// The simplex is alone for so much work, and so much for each term of the pool.
const HEAD_START: (u64, u64) = (5_000_000, 60);
/// The gap at which an estimate is done, and the work for each term after which it must do.
const PRECISION: f64 = 3e-4;
const MOST_PASSES: u64 = 10_000;
/// Its work for each unit of the simplex's, if that has reached its bound, and if that has not
/// moved towards it.
const SHARES: (f64, f64) = (0.15, 12.0);
/// The simplex is far behind if it lacks this share of the estimate's gain.
const FAR_BEHIND: f64 = 0.3;
/// A value of the estimate this near to an integer is taken for that.
const SNAP: f64 = 1e-3;

/// How far the first-order method has come.
pub enum Estimate {
    Waiting,
    Running(Box<FirstOrder>),
    /// The relaxation's values are its own, and cuts are wanted for them.
    Converged(Box<FirstOrder>),
    Done,
}

impl Relaxation {
    /// Whether the estimate is to have the next turn, and not the simplex.
    pub fn is_estimate_due(&self) -> bool {
        match &self.estimate {
            #[cfg(test)]
            Estimate::Waiting | Estimate::Running(_) if super::noise::ESTIMATES_FIRST.get() => {
                self.has_costs()
            }
            Estimate::Waiting => {
                self.has_costs() && self.simplex.work > HEAD_START.0 + HEAD_START.1 * self.terms
            }
            Estimate::Running(method) => {
                let share = SHARES.0 + SHARES.1 * self.lag(method.bound).powi(2);
                (self.estimate_work as f64) < share * self.simplex.work as f64
            }
            Estimate::Converged(_) => true,
            Estimate::Done => false,
        }
    }

    /// Whether the last solution is the estimate's, so that no basis goes with it.
    pub fn is_estimated(&self) -> bool {
        matches!(self.estimate, Estimate::Converged(_))
    }

    /// The share of a bound's gain over the columns' own bounds that the simplex lacks. It is 1/2
    /// while there is no gain.
    fn lag(&self, bound: f64) -> f64 {
        let gain = bound - self.least_cost;
        if gain > 0.0 { ((bound - self.simplex.objective()) / gain).clamp(0.0, 1.0) } else { 0.5 }
    }

    /// Goes on with it for about so much work. Gives its best bound with the inequality, if that
    /// has risen.
    pub fn estimate(
        &mut self,
        work: u64,
        should_stop: &dyn Fn() -> bool,
    ) -> Option<(f64, Derived)> {
        let mut method = match std::mem::replace(&mut self.estimate, Estimate::Done) {
            Estimate::Running(method) => method,
            Estimate::Converged(earlier) => self.first_order(Some(&earlier)),
            Estimate::Waiting | Estimate::Done => self.first_order(None),
        };
        let known = method.bound;
        let spent = method.iterate(work.max(40 * self.terms), should_stop);
        (self.work, self.estimate_work) = (self.work + spent, self.estimate_work + spent);
        method.multipliers(&mut self.multipliers);
        let (bound, is_done) =
            (method.bound, method.gap <= PRECISION || method.work > MOST_PASSES * self.terms);
        if is_done {
            self.adopt(method);
        } else {
            self.estimate = Estimate::Running(method);
        }
        (bound > known).then_some(())?;
        Some((self.base + bound, self.sum_up(Some(self.total?))?))
    }

    /// It starts from the last solution of an earlier one, without the cuts that had no part in
    /// that.
    fn first_order(&mut self, earlier: Option<&FirstOrder>) -> Box<FirstOrder> {
        self.forget_waiting_cuts(2);
        let rows = self.pool.iter().map(|pooled| Row::in_floats(&pooled.row));
        let mut columns = self.columns.in_floats(&self.costs);
        for (at, (column, &(lower, upper))) in columns.iter_mut().zip(&self.bounds).enumerate() {
            if !is_total(self.total, at) {
                (column.lower, column.upper) = (lower as f64, upper as f64);
            }
        }
        let mut method = FirstOrder::new(&columns, rows);
        if let Some(earlier) = earlier {
            method.start_from(earlier, self.pool.iter().map(|pooled| pooled.multiplier));
        }
        self.work += method.work;
        Box::new(method)
    }

    fn adopt(&mut self, method: Box<FirstOrder>) {
        for (column, value) in self.values.iter_mut().enumerate() {
            let near = method.value(column);
            *value = if (near - near.round()).abs() < SNAP { near.round() } else { near };
        }
        self.pool.iter_mut().for_each(|pooled| pooled.multiplier = 0.0);
        self.multipliers.iter().for_each(|&(place, y)| self.pool[place as usize].multiplier = y);
        for pooled in self.pool.iter_mut().filter(|pooled| !pooled.is_active) {
            pooled.age = if pooled.multiplier == 0.0 { pooled.age + 1 } else { 0 };
        }
        let is_far_ahead = self.lag(method.bound) > FAR_BEHIND;
        self.estimate = Estimate::Converged(method);
        if !is_far_ahead {
            self.end_estimate();
        }
    }

    /// Leaves the rest to the simplex.
    pub fn end_estimate(&mut self) {
        if self.is_estimated() {
            for place in 0..self.pool.len() {
                if !self.pool[place].is_active && self.pool[place].multiplier != 0.0 {
                    self.activate(place as u32);
                }
            }
            self.status = Status::Unfinished;
        }
        self.estimate = Estimate::Done;
    }
}
