//! Restarts: by default by the trend of the glue in focused mode, by the Luby sequence in stable
//! mode.

use super::schedule::slow_growth;
use crate::cdcl::branching::Rule;
use crate::cdcl::options::{Branching, Restarts};
use crate::cdcl::solver::Solver;
use crate::cnf::Var;

/// The Luby sequence starts again rather than pass this.
const MAX_LUBY_TERM: u64 = 1024;

impl Solver {
    #[inline]
    pub(super) fn should_restart(&mut self) -> bool {
        if !self.schedule.restart.is_due(self.statistics.conflicts)
            || self.trail.level() as usize <= self.assumptions.len()
        {
            return false;
        }
        let margin = 1.0 + f64::from(self.options.restart_margin) / 100.0;
        let averages = *self.schedule.averages();
        self.restarts_by_luby() || averages.fast_glue.get() >= margin * averages.slow_glue.get()
    }

    pub(super) fn restart(&mut self) {
        self.statistics.restarts += 1;
        let level = self.reusable_levels();
        self.backtrack_consistent(level);
        if self.options.branching != Branching::Auto {
            self.tell_alternative_of_restart();
        }
        self.plan_restart();
    }

    #[inline]
    fn restarts_by_luby(&self) -> bool {
        match self.options.restart {
            Restarts::Auto => self.schedule.stable,
            Restarts::Glue => false,
            Restarts::Luby => true,
        }
    }

    pub(super) fn plan_restart(&mut self) {
        let by_luby = self.restarts_by_luby();
        let (schedule, conflicts) = (&mut self.schedule, self.statistics.conflicts);
        if by_luby {
            let term = schedule.luby.next_term(MAX_LUBY_TERM) as f64;
            schedule.restart.rearm(conflicts, self.options.restart_luby_interval, |_| term);
        } else {
            schedule.restart.rearm(conflicts, 1, slow_growth);
        }
    }

    /// The assumptions' levels, and those after them whose decisions outrank the next choice.
    fn reusable_levels(&mut self) -> u32 {
        let assumed = self.assumptions.len();
        if !self.options.restart_reuse || self.options.branching == Branching::Bandit {
            return assumed as u32;
        }
        let next = self.best_variable();
        let outranks = |var: Var| {
            if self.rule == Rule::Vmtf {
                self.queue.stamp(var) > self.queue.stamp(next)
            } else {
                self.heap.score(var) > self.heap.score(next)
            }
        };
        let starts = self.trail.level_starts[assumed..].iter();
        let decisions = starts.map(|&start| self.trail.lits[start as usize].var());
        (assumed + decisions.take_while(|&var| outranks(var)).count()) as u32
    }
}
