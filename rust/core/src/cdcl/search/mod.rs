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
mod repair;
mod rephase;
mod restart;
mod schedule;
mod walk;

pub(super) use analyze::Analysis;
pub(super) use propagate::{Conflict, manner, propagate};
pub(super) use repair::Repair;
pub(super) use schedule::{Backoff, Schedule, Timer, slow_growth};
pub(crate) use walk::{Odds, Walk, Walker};

use super::solver::Solver;
use super::theory::Theory;

/// Whether something is due, how it is done, and whether that can take long on a small formula.
type Chore = (fn(&Solver) -> bool, fn(&mut Solver), bool);

/// How a search has ended.
pub(super) enum Verdict {
    Satisfied,
    /// With the assumptions that cannot hold together; none if the clauses alone cannot.
    Failed(Vec<i32>),
}

/// The counts at which a search stops.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub conflicts: u64,
    pub decisions: u64,
    pub propagations: u64,
    pub ticks: u64,
}

impl Effort {
    pub const ANY: Self =
        Self { conflicts: u64::MAX, decisions: u64::MAX, propagations: u64::MAX, ticks: u64::MAX };
}

impl Solver {
    /// Searches until there is a verdict, the context is dismissed or `limit` is reached, and
    /// leaves the trail as it is then. On the calling thread it also stops short of a long chore.
    pub(super) fn search(&mut self, limit: &Effort) -> Option<Verdict> {
        while !self.refuted {
            if let Some(conflict) = self.propagate() {
                self.analyze(conflict);
            } else if self.trail.level() == 0 && !self.trail.lits.is_empty() {
                self.settle_facts();
            } else if self.is_complete() && self.is_accepted() {
                return Some(Verdict::Satisfied);
            } else if self.context.should_stop() || self.has_reached(limit) {
                return None;
            } else if self.statistics.conflicts >= self.schedule.next_chore {
                self.do_chore()?;
            } else if self.should_restart() {
                self.restart();
            } else if self.should_exchange() {
                self.exchange();
            } else if let Err(core) = self.assume_or_decide() {
                return Some(Verdict::Failed(core));
            }
        }
        Some(Verdict::Failed(Vec::new()))
    }

    #[inline]
    pub(super) fn has_reached(&self, limit: &Effort) -> bool {
        let done = &self.statistics;
        done.ticks > limit.ticks
            || done.conflicts >= limit.conflicts
            || done.decisions >= limit.decisions
            || done.propagations >= limit.propagations
    }

    fn is_complete(&self) -> bool {
        self.trail.lits.len() == self.active && self.next_assumption().is_none()
    }

    fn is_accepted(&mut self) -> bool {
        self.ask_theory(Theory::accepts).unwrap_or(true)
    }

    /// Does one of the things that are due now and then, all of which work at the root.
    pub(super) fn do_chore(&mut self) -> Option<()> {
        let chores: [Chore; _] = [
            (Self::should_try_luck, Self::try_luck, false),
            (Self::should_adopt, Self::adopt, false),
            (Self::should_reduce, Self::reduce, false),
            (Self::should_switch_mode, Self::switch_mode, false),
            (Self::should_reorder, Self::reorder, false),
            (Self::should_rephase, Self::rephase, true),
            (Self::should_probe, Self::probing_round, true),
            (Self::should_eliminate, Self::elimination_round, true),
        ];
        match chores.into_iter().find(|(is_due, ..)| is_due(self)) {
            Some((.., is_long)) if self.schedule.unwatched && (is_long || !self.is_small()) => {
                return None;
            }
            // Facts found out of order must be propagated and settled first.
            Some(_) if self.trail.level() > 0 => self.backtrack_consistent(0),
            Some((_, chore, _)) => chore(self),
            None => {
                self.report();
                self.schedule.plan_next_chore(self.statistics.conflicts, &self.options);
            }
        }
        Some(())
    }

    /// Whether a pass over all that the solver holds takes only milliseconds.
    pub(super) fn is_small(&self) -> bool {
        self.bytes() <= 4 << 20
    }
}
