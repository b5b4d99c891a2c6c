//! The search loop, and a file for each thing that it does.

mod analyze;
mod assume;
mod average;
mod backtrack;
mod bump;
mod collect;
mod decide;
mod learn;
mod lucky;
mod minimize;
mod mode;
mod propagate;
mod reduce;
mod reorder;
mod rephase;
mod restart;
mod schedule;
mod walk;

pub(super) use analyze::Analysis;
pub(super) use propagate::{Conflict, manner, propagate};
pub(super) use schedule::{Backoff, Schedule, Timer, slow_growth};

use super::solver::{Answer, Solver};

/// Whether something is due, and how it is done.
type Chore = (fn(&Solver) -> bool, fn(&mut Solver));

impl Solver {
    /// Searches until there is an answer, the member is dismissed or `tick_limit` is passed.
    pub(super) fn search(&mut self, tick_limit: u64) -> Option<Answer> {
        while !self.refuted {
            if let Some(conflict) = self.propagate() {
                self.analyze(conflict);
            } else if self.trail.level() == 0 && !self.trail.lits.is_empty() {
                self.settle_facts();
            } else if self.is_complete() {
                return Some(Answer::Satisfiable(self.model()));
            } else if self.member.should_stop() || self.statistics.ticks > tick_limit {
                return None;
            } else if self.statistics.conflicts >= self.schedule.next_chore {
                self.do_chore();
            } else if self.should_restart() {
                self.restart();
            } else if self.should_exchange() {
                self.exchange();
            } else if let Err(core) = self.assume_or_decide() {
                return Some(Answer::Unsatisfiable(core));
            }
        }
        Some(Answer::Unsatisfiable(Vec::new()))
    }

    fn is_complete(&self) -> bool {
        self.trail.lits.len() == self.active && self.next_assumption().is_none()
    }

    /// Does one of the things that are due now and then, all of which work at the root.
    fn do_chore(&mut self) {
        let chores: [Chore; _] = [
            (Self::should_try_luck, Self::try_luck),
            (Self::should_adopt, Self::adopt),
            (Self::should_reduce, Self::reduce),
            (Self::should_switch_mode, Self::switch_mode),
            (Self::should_reorder, Self::reorder),
            (Self::should_rephase, Self::rephase),
            (Self::should_probe, Self::probing_round),
            (Self::should_eliminate, Self::elimination_round),
        ];
        match chores.into_iter().find(|(is_due, _)| is_due(self)) {
            // Facts found out of order must be propagated and settled first.
            Some(_) if self.trail.level() > 0 => self.backtrack_consistent(0),
            Some((_, chore)) => chore(self),
            None => {
                self.report();
                self.schedule.plan_next_chore(self.statistics.conflicts, &self.options);
            }
        }
    }
}
