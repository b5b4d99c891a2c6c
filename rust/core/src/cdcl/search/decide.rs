//! Choosing the next decision.

use rand::RngExt;

use super::schedule::slow_growth;
use crate::cdcl::branching::Rule;
use crate::cdcl::options::Target;
use crate::cdcl::solver::Solver;
use crate::cdcl::theory::Theory;
use crate::cnf::Var;

/// The conflicts that the first burst of random decisions lasts.
const BURST_LENGTH: f64 = 10.0;

impl Solver {
    #[inline]
    pub(super) fn decide(&mut self) {
        self.statistics.decisions += 1;
        if let Some(Some(lit)) = self.ask_theory(Theory::decide) {
            return self.trail.decide(lit);
        }
        let var = self.random_variable().unwrap_or_else(|| self.best_variable());
        self.trail.decide(var.lit(self.phase_of(var)));
    }

    #[inline]
    pub(super) fn best_variable(&mut self) -> Var {
        match self.rule {
            Rule::Vmtf => self.queue.next(&self.trail),
            Rule::Vsids => self.heap.next(&self.trail),
            _ => self.best_by_alternative(),
        }
    }

    #[inline]
    pub(super) fn phase_of(&self, var: Var) -> bool {
        if let Some(preferred) = self.preference(var) {
            return preferred;
        }
        if !self.schedule.stable {
            // Two focused periods in eight ignore the saved phases, to get away from them.
            match self.statistics.mode_switches / 2 % 8 {
                1 => return self.options.phase,
                3 => return !self.options.phase,
                _ => {}
            }
        }
        let target = if self.follows_target() { self.phases.target.values[var] } else { None };
        target.unwrap_or(self.phases.saved[var])
    }

    /// Notes that the first `length` literals of the trail propagated without conflict.
    pub(super) fn offer_phases(&mut self, length: usize) {
        if self.follows_target() {
            self.phases.offer(&self.trail.lits[..length]);
        }
    }

    #[inline]
    fn follows_target(&self) -> bool {
        match self.options.target {
            Target::Never => false,
            Target::Stable => self.schedule.stable,
            Target::Always => true,
        }
    }

    /// Focused mode can circle in one part of the formula; rare random bursts show it others.
    #[inline]
    fn random_variable(&mut self) -> Option<Var> {
        const TRIES: usize = 32;
        let (schedule, conflicts) = (&mut self.schedule, self.statistics.conflicts);
        if schedule.stable {
            return None;
        }
        if conflicts >= schedule.random_until {
            let near_root = self.trail.level() as usize <= self.assumptions.len() + 1;
            if !near_root || !schedule.random.is_due(conflicts) {
                return None;
            }
            let length = (BURST_LENGTH * slow_growth(schedule.random.runs + 1)) as u64;
            schedule.random_until = conflicts + length;
            schedule.random.rearm(schedule.random_until, self.options.random_interval, slow_growth);
        }
        let variables = self.variables() as u32;
        let draws = (0..TRIES).map(|_| Var(self.random.random_range(0..variables)));
        draws.into_iter().find(|&var| !self.trail.is_assigned(var))
    }
}
