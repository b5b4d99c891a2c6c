//! Trying for a model without search: every variable gets the same value, first to last or last to
//! first, with propagation. That finds all-true and all-false models, and those of Horn-like and
//! many loosely constrained formulas, which a search can take long to stumble on.

use crate::cdcl::solver::Solver;
use crate::cnf::{Lit, Var};

impl Solver {
    pub(super) fn should_try_luck(&self) -> bool {
        self.options.lucky
            && !self.schedule.luck_tried
            && self.assumptions.is_empty()
            && self.interface.preferences.is_none()
    }

    /// On success the model stays on the trail.
    pub(super) fn try_luck(&mut self) {
        self.schedule.luck_tried = true;
        // Enough for a few passes. Failed decisions teach nothing here, and could each cost one.
        let limit = self.statistics.ticks + self.database.bytes() as u64;
        for positive in [true, false] {
            if self.assign_all(self.vars(), positive, limit)
                || self.assign_all(self.vars().rev(), positive, limit)
            {
                return;
            }
        }
    }

    /// Gives each variable the value, or failing that the other one.
    fn assign_all(&mut self, vars: impl Iterator<Item = Var>, positive: bool, limit: u64) -> bool {
        for var in vars {
            if self.trail.is_assigned(var) {
                continue;
            }
            let lit = var.lit(positive);
            let gives_up = self.context.should_stop() || self.statistics.ticks > limit;
            if gives_up || !(self.holds(lit) || self.holds(!lit)) {
                self.retract(0);
                return false;
            }
        }
        true
    }

    /// Decides the literal, and takes it back if that leads to a conflict.
    fn holds(&mut self, lit: Lit) -> bool {
        self.trail.decide(lit);
        let holds = self.propagate().is_none();
        if !holds {
            self.retract(self.trail.level() - 1);
        }
        holds
    }
}
