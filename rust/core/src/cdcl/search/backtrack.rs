//! Undoing assignments, and settling those at the root for good.

use crate::cdcl::branching::Rule;
use crate::cdcl::options::Branching;
use crate::cdcl::solver::Solver;
use crate::cdcl::trail::Reason;

impl Solver {
    /// Undoes all above `level`, saving the values as phases.
    pub(crate) fn backtrack(&mut self, level: u32) {
        if self.options.branching != Branching::Auto {
            self.tell_alternative_of_backtrack(level);
        }
        let saved = &mut self.phases.saved;
        if self.rule == Rule::Vmtf {
            self.trail.backtrack(level, |lit| {
                saved[lit.var()] = lit.is_positive();
                self.queue.on_unassign(lit.var());
            });
        } else {
            self.trail.backtrack(level, |lit| {
                saved[lit.var()] = lit.is_positive();
                self.heap.insert(lit.var());
            });
        }
    }

    /// Backtracks from a trail that has no conflict, and so may be a new target.
    pub(super) fn backtrack_consistent(&mut self, level: u32) {
        self.offer_phases(self.trail.lits.len());
        self.backtrack(level);
    }

    /// Undoes trial assignments made since the heuristics last chose, leaving them no trace.
    pub(crate) fn retract(&mut self, level: u32) {
        self.trail.backtrack(level, |_| ());
    }

    /// Takes the propagated facts off the trail. Their values stay, and their reasons, which
    /// nothing reads at the root, may then be collected.
    pub(crate) fn settle_facts(&mut self) {
        debug_assert!(self.trail.level() == 0 && self.trail.propagated == self.trail.lits.len());
        for &lit in &self.trail.lits {
            if self.trail.reason_of(lit) != Reason::None {
                self.database.log_addition(&[lit]);
            }
        }
        if let Some(port) = &mut self.port {
            port.offer_facts(
                self.trail.lits.iter().map(|&lit| self.database.numbering.external(lit)),
            );
        }
        if let Some(repair) = &mut self.repair {
            repair.follow(self.database.numbering.externals(&self.trail.lits));
        }
        if let Some(theory) = &mut self.theory {
            theory.settle(&self.trail.lits);
        }
        self.active -= self.trail.lits.len();
        self.statistics.fixed_variables += self.trail.lits.len() as u64;
        self.trail.lits.clear();
        self.trail.propagated = 0;
    }
}
