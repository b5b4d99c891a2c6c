//! Refreshing the variable order from the formula's structure, which conflicts alone never see.

use crate::cdcl::branching::Rule;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::LitMap;
use crate::cnf::{Lit, Var};

impl Solver {
    pub(super) fn should_reorder(&self) -> bool {
        self.options.reorder
            && matches!(self.rule, Rule::Vmtf | Rule::Vsids)
            && self.schedule.reorder.is_due(self.statistics.conflicts)
    }

    pub(super) fn reorder(&mut self) {
        self.statistics.reorderings += 1;
        let weights = self.literal_weights();
        // A variable that occurs with both signs propagates whichever value it gets.
        let weight = |var: Var| {
            let (positive, negative) = (weights[var.positive()], weights[!var.positive()]);
            positive.max(negative) + 2.0 * positive.min(negative)
        };
        let is_open = |var: &Var| !self.trail.is_assigned(*var);
        if self.rule == Rule::Vsids {
            self.heap.normalize();
            for var in self.vars().filter(is_open) {
                self.heap.raise(var, weight(var).into());
            }
        } else {
            let mut order: Vec<_> = self.vars().filter(is_open).collect();
            // The bits of non-negative floats sort as their values do.
            order.sort_by_cached_key(|&var| (weight(var).to_bits(), self.queue.stamp(var)));
            order.into_iter().for_each(|var| self.queue.move_to_front(var));
            self.queue.rewind();
        }
        let (conflicts, interval) = (self.statistics.conflicts, self.options.reorder_interval);
        self.schedule.reorder.rearm(conflicts, interval, |runs| runs as f64);
    }

    /// Each required clause weighs on its literals, half as much for each one that it has more.
    fn literal_weights(&self) -> LitMap<f32> {
        let mut weights = LitMap::filled(self.variables(), 0.0);
        self.for_each_open_clause(|lits: &[Lit]| {
            let weight = 0.5_f32.powi(lits.len().min(100) as i32 - 2);
            lits.iter().for_each(|&lit| weights[lit] += weight);
        });
        weights
    }
}
