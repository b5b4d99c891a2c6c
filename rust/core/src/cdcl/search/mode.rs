//! Alternating between focused and stable search.
//!
//! A focused period lasts a number of conflicts. The stable period after it gets as many ticks as
//! that took, since a conflict costs a different amount in each.

use super::schedule::slow_growth;
use crate::cdcl::options::Modes;
use crate::cdcl::solver::Solver;
use crate::run::Luby;

impl Solver {
    pub(super) fn should_switch_mode(&self) -> bool {
        self.options.mode == Modes::Alternate
            && if self.schedule.stable {
                self.statistics.ticks >= self.schedule.stable_until
            } else {
                self.schedule.mode.is_due(self.statistics.conflicts)
            }
    }

    pub(super) fn switch_mode(&mut self) {
        let (schedule, ticks) = (&mut self.schedule, self.statistics.ticks);
        self.statistics.mode_switches += 1;
        schedule.stable = !schedule.stable;
        if schedule.stable {
            schedule.stable_until = ticks + (ticks - schedule.mode_began).max(1);
            schedule.luby = Luby::default();
        } else {
            schedule.mode_began = ticks;
            let growth = |runs| runs as f64 * slow_growth(runs).powi(4);
            schedule.mode.rearm(self.statistics.conflicts, self.options.mode_interval, growth);
        }
        self.update_rule();
        self.plan_restart();
    }
}
