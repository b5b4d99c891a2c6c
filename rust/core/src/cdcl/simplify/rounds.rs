//! When the search stops to simplify, with which steps, and for how long.

use super::{Simplification, Step};
use crate::cdcl::search::{Timer, slow_growth};
use crate::cdcl::solver::Solver;

/// A step gets its share of at least so many ticks for each byte of clauses, up to `STRETCH`.
const MIN_TICKS_PER_BYTE: u64 = 200;
/// The same for the steps of an elimination round, without the cap: to get through only a little of
/// a large formula would not pay for setting them up.
const ELIMINATION_TICKS_PER_BYTE: u64 = 3;
/// Where conflicts are slow, the n-th round comes after n times this many ticks at the latest.
const STRETCH: u64 = 10_000_000;

const PROBING: &[Step] = &[
    Step::Congruence,
    Step::Substitute,
    Step::Gauss,
    Step::Backbone,
    Step::Probe,
    Step::Vivify,
    Step::Sweep,
    Step::Substitute,
    Step::Transitive,
    Step::Factor,
];
const ELIMINATION: &[Step] =
    &[Step::Subsume, Step::Eliminate, Step::Subsume, Step::Eliminate, Step::Block, Step::Autarky];

/// When one kind of simplification last ran, and when it is next due.
#[derive(Clone, Copy)]
pub(super) struct Round {
    timer: Timer,
    /// The search's tick count at the last round.
    ticks: u64,
}

impl Round {
    pub fn first_at(conflicts: u32) -> Self {
        Self { timer: Timer::first_at(conflicts), ticks: 0 }
    }
}

impl Simplification {
    pub fn eliminations(&self) -> u32 {
        self.elimination.timer.runs as u32
    }

    /// Lets so many of the ticks up to `now` earn no simplification.
    pub fn disregard(&mut self, ticks: u64, now: u64) {
        for round in [&mut self.probing, &mut self.elimination] {
            round.ticks = now.min(round.ticks + ticks);
        }
    }
}

impl Solver {
    pub(crate) fn should_probe(&self) -> bool {
        self.is_due(self.simplification.probing, STRETCH)
    }

    pub(crate) fn should_eliminate(&self) -> bool {
        self.is_due(self.simplification.elimination, 2 * STRETCH) && !self.is_follower()
    }

    /// Any round costs a few passes over the formula, which the search must have earned.
    fn is_due(&self, round: Round, stretch: u64) -> bool {
        let cost = self.database.bytes() as u64 * u64::from(self.options.simplify_delay) / 100;
        let searched = self.statistics.ticks - round.ticks;
        let is_overdue = searched >= (round.timer.runs + 1) * stretch.max(cost);
        self.options.simplify
            && searched >= cost.max(self.simplification.least_search)
            && (is_overdue || round.timer.is_due(self.statistics.conflicts))
    }

    pub(crate) fn probing_round(&mut self) {
        let steps = if self.is_follower() { &[Step::Vivify] } else { PROBING };
        self.run_round(steps, self.simplification.probing, 0);
        let (round, interval) = (&mut self.simplification.probing, self.options.simplify_interval);
        round.ticks = self.statistics.ticks;
        round.timer.rearm(self.statistics.conflicts, interval, |n| n as f64 * slow_growth(n));
    }

    pub(crate) fn elimination_round(&mut self) {
        self.run_round(ELIMINATION, self.simplification.elimination, ELIMINATION_TICKS_PER_BYTE);
        let round = &mut self.simplification.elimination;
        round.ticks = self.statistics.ticks;
        let growth = |runs| runs as f64 * slow_growth(runs).powi(2);
        round.timer.rearm(self.statistics.conflicts, self.options.eliminate_interval, growth);
    }

    /// Factoring a large formula waits for elimination, which would undo most of it.
    fn is_premature(&self, step: Step) -> bool {
        step == Step::Factor
            && self.options.eliminate
            && libm::log10(self.active as f64) > f64::from(self.simplification.eliminations() + 4)
    }

    fn run_round(&mut self, steps: &[Step], round: Round, least_ticks_per_byte: u64) {
        self.repair = None;
        let bytes = self.database.bytes() as u64;
        // A solver of many easy calls may never search enough to repay a generous first round.
        let most = if self.extension.is_restorable() { self.statistics.ticks } else { STRETCH };
        let floor =
            STRETCH.min(most).min(MIN_TICKS_PER_BYTE * bytes).max(least_ticks_per_byte * bytes);
        let searched = (self.statistics.ticks - round.ticks).max(floor);
        for &step in steps {
            let Some(effort) = step.effort(&self.options) else { continue };
            if self.is_premature(step) || self.simplification.backoffs[step as usize].skips_turn() {
                continue;
            }
            self.run_step(step, searched.saturating_mul(effort.into()) / 1000);
        }
        let collected = self.simplification.leaving.is_some();
        self.tighten();
        if !self.refuted && !self.context.should_stop() {
            if !collected {
                self.collect();
            }
            self.publish(false);
        }
    }
}
