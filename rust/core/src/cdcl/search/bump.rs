//! Raising the priority of the variables that took part in a conflict.

use super::analyze::mark;
use super::propagate::Conflict;
use crate::cdcl::branching::Rule;
use crate::cdcl::solver::Solver;

/// With more decisions than this for each conflict, reasons say little about what comes next.
const MAX_DECISION_RATE: f64 = 10.0;
const MAX_GROWTH: usize = 10;

impl Solver {
    pub(super) fn bump(&mut self, conflict: Conflict) {
        match self.rule {
            Rule::Vmtf | Rule::Vsids => self.bump_seen(),
            _ => self.bump_by_alternative(conflict),
        }
    }

    /// The two rules that need no more than the variables seen, and so can bump in mid-analysis.
    pub(super) fn bump_seen(&mut self) {
        match self.rule {
            Rule::Vmtf => self.queue.bump(&self.analysis.seen),
            Rule::Vsids => self.heap.bump(&self.analysis.seen, self.options.decay_rate()),
            _ => {}
        }
    }

    /// Counts the variables in the reasons of the learned literals as seen, unless they are many.
    pub(super) fn see_reasons(&mut self) {
        if !self.options.bump_reasons
            || !self.rule.counts_reason_side()
            || self.schedule.averages().decisions_per_conflict.get() >= MAX_DECISION_RATE
            || self.schedule.reason_bumping.skips_turn()
        {
            return;
        }
        let (analysis, trail) = (&mut self.analysis, &mut self.trail);
        let seen_before = analysis.seen.len();
        let limit = MAX_GROWTH * seen_before;
        for &lit in &analysis.clause {
            let reason = trail.reason_of(lit);
            for other in reason.lits(&self.database.arena).unwrap_or_default() {
                let record = &mut trail.records[other.var()];
                if record.marks & mark::SEEN == 0 && record.level > 0 {
                    record.marks |= mark::SEEN;
                    analysis.seen.push(other.var());
                }
            }
            if analysis.seen.len() > limit {
                analysis.marked.extend(analysis.seen.drain(seen_before..));
                return self.schedule.reason_bumping.record(false);
            }
        }
        self.schedule.reason_bumping.record(true);
    }
}
