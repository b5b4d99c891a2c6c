//! When the search does what. Time is counted in conflicts and ticks, so that runs repeat.

use super::average::Averages;
use super::reduce::Tiers;
use crate::cdcl::options::{Modes, Options};
use crate::run::Luby;

/// A factor that starts at 1 and grows very slowly with the number of runs so far.
pub(crate) fn slow_growth(runs: u64) -> f64 {
    libm::log10((runs + 9) as f64)
}

/// A recurring activity: how often it has run, and the conflict count at which it is next due.
#[derive(Clone, Copy, Default)]
pub(crate) struct Timer {
    pub runs: u64,
    due: u64,
}

impl Timer {
    pub fn first_at(due: u32) -> Self {
        Self { runs: 0, due: due.into() }
    }

    #[inline]
    pub fn is_due(self, conflicts: u64) -> bool {
        conflicts >= self.due
    }

    /// Counts a run. The next is due after `interval` times the `growth` of the runs so far.
    pub fn rearm(&mut self, conflicts: u64, interval: u32, growth: impl Fn(u64) -> f64) {
        self.runs += 1;
        let wait = (f64::from(interval) * growth(self.runs)) as u64;
        self.due = conflicts.saturating_add(wait.max(1));
    }
}

/// Skips the turns of something that keeps failing: one more after each failure, half as many
/// after a success.
#[derive(Clone, Copy, Default)]
pub(crate) struct Backoff {
    skips: u32,
    remaining: u32,
}

impl Backoff {
    pub fn skips_turn(&mut self) -> bool {
        let skips = self.remaining > 0;
        self.remaining -= u32::from(skips);
        skips
    }

    pub fn record(&mut self, success: bool) {
        self.skips = if success { self.skips / 2 } else { self.skips.saturating_add(1) };
        self.remaining = self.skips;
    }
}

/// The current mode, and when each recurring job of the search is next due.
#[derive(Clone, Default)]
pub(crate) struct Schedule {
    /// The conflict count at which the chores are next looked at.
    pub next_chore: u64,
    /// The search runs on the thread that should be watching the clock and the signals.
    pub unwatched: bool,
    pub stable: bool,
    /// For focused and for stable mode.
    pub(super) averages: [Averages; 2],
    pub tiers: Tiers,
    pub(super) luby: Luby,
    pub(super) luck_tried: bool,
    pub(super) reason_bumping: Backoff,

    pub(super) mode: Timer,
    /// The tick count at which the mode began, and at which stable mode ends.
    pub(super) mode_began: u64,
    pub(super) stable_until: u64,
    pub(super) restart: Timer,
    pub(super) reduce: Timer,
    pub(super) reorder: Timer,
    pub(super) rephase: Timer,
    pub(super) random: Timer,
    /// The conflict count up to which decisions are random.
    pub(super) random_until: u64,

    /// Counters as they stood at the last conflict, walk and full collection.
    pub(super) decisions_at_conflict: u64,
    pub(super) ticks_at_walk: u64,
    pub(super) ticks_at_sweep: u64,
    pub(super) fixed_at_sweep: u64,
}

impl Schedule {
    pub fn new(options: &Options) -> Self {
        Self {
            stable: options.mode == Modes::Stable,
            mode: Timer::first_at(options.mode_interval),
            reduce: Timer::first_at(options.reduce_interval),
            reorder: Timer::first_at(options.reorder_interval),
            rephase: Timer::first_at(options.rephase_interval),
            random: Timer::first_at(options.random_interval),
            ..Self::default()
        }
    }

    #[inline]
    pub(super) fn averages(&mut self) -> &mut Averages {
        &mut self.averages[usize::from(self.stable)]
    }

    /// Looking only every few conflicts keeps the many questions off the path of each decision.
    pub(super) fn plan_next_chore(&mut self, conflicts: u64, options: &Options) {
        const LONGEST_GAP: u32 = 16;
        let gap = LONGEST_GAP.min(options.reduce_interval).min(options.mode_interval);
        self.next_chore = conflicts + u64::from(gap);
    }
}
