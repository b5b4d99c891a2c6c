//! Resetting the phases, so that stable mode looks for models in other regions.

use super::propagate::manner;
use super::schedule::slow_growth;
use super::walk::Walk;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseList, ClauseRef};

/// The search counts as having spent at least this much since the last walk.
const MIN_SEARCH_TICKS: u64 = 10_000_000;

impl Solver {
    pub(super) fn should_rephase(&self) -> bool {
        self.options.rephase
            && self.schedule.stable
            && self.schedule.rephase.is_due(self.statistics.conflicts)
    }

    pub(super) fn rephase(&mut self) {
        match self.statistics.rephases % 6 {
            0 | 3 => self.phases.restore_best(),
            1 | 4 => self.walk(),
            2 => self.phases.saved.values_mut().fill(!self.options.phase),
            _ => self.phases.saved.values_mut().fill(self.options.phase),
        }
        self.phases.retarget();
        self.statistics.rephases += 1;
        let (conflicts, interval) = (self.statistics.conflicts, self.options.rephase_interval);
        let growth = |runs| runs as f64 * slow_growth(runs).powi(3);
        self.schedule.rephase.rearm(conflicts, interval, growth);
    }

    /// Saves the best assignment that local search finds near the current phases.
    fn walk(&mut self) {
        if !self.options.walk {
            return;
        }
        self.warm_up();
        let searched = self.statistics.ticks - self.schedule.ticks_at_walk;
        // Small formulas would otherwise spend all their time here when intervals are short.
        let floor = MIN_SEARCH_TICKS.min(100 * self.database.bytes() as u64);
        let budget = searched.max(floor) / 1000 * u64::from(self.options.walk_effort);
        // Copying the clauses must not cost much more than walking on them: save up until then.
        if budget < self.database.bytes() as u64 / 32 {
            return;
        }
        self.schedule.ticks_at_walk = self.statistics.ticks;

        let walk = self.open_walk();
        let fit_to_length = self.statistics.rephases % 6 == 1;
        let saved = &mut self.phases.saved;
        self.statistics.flips +=
            walk.run(saved, fit_to_length, budget, &mut self.random, &self.context);
    }

    pub(in crate::cdcl) fn open_walk(&self) -> Walk {
        let mut clauses = ClauseList::default();
        self.for_each_open_clause(|lits| clauses.push(lits.iter().copied()));
        Walk::new(clauses, self.variables())
    }

    /// Decides and propagates to a complete assignment, past any conflict, and saves it. That
    /// settles chains of implications which flipping one variable at a time cannot.
    fn warm_up(&mut self) {
        while self.trail.lits.len() < self.active && !self.context.should_stop() {
            let var = self.best_variable();
            self.trail.decide(var.lit(self.phase_of(var)));
            self.propagate_clauses::<{ manner::PAST_CONFLICTS }>(ClauseRef::NONE);
        }
        self.backtrack(0);
    }
}
