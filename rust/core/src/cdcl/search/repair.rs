//! Answering a call by mending the last model, in time that follows the change and not the formula.
//!
//! The trail is laid over that model. Binary clauses then hold, since propagation is complete. Each
//! other clause that has become false gets a decision of its own, until there is none.

use super::{Backoff, Verdict};
use crate::cdcl::solver::Solver;
use crate::cdcl::store::SupportedModel;
use crate::cnf::{Formula, Lit, Model};

/// A repair is given up after so many conflicts, or once it has cost as much as a search might.
const MAX_CONFLICTS: u64 = 16;
const TICKS_PER_VARIABLE: u64 = 4;
const MAX_TICKS: u64 = 2_000_000;

/// Holds the long required clauses as of its first model, and all that were added later. It is void
/// once the formula is simplified.
pub(crate) struct Repair {
    supported: SupportedModel,
    backoff: Backoff,
}

impl Repair {
    pub fn add_clause(&mut self, clause: impl ExactSizeIterator<Item = i32>) {
        self.supported.formula.push(clause);
    }

    /// Takes over the values of a propagated trail.
    pub fn follow(&mut self, literals: impl Iterator<Item = i32>) {
        self.supported.make_true(literals);
    }

    pub fn model(&self) -> &std::sync::Arc<Model> {
        self.supported.model()
    }

    pub fn bytes(&self) -> usize {
        self.supported.bytes()
    }
}

impl Solver {
    /// Makes the complete assignment the model that later calls start from.
    pub(crate) fn base_repairs_on(&mut self, assignment: &Model) {
        if self.repair.is_none() && self.interface.preferences.is_none() {
            let mut formula = Formula::default();
            self.for_each_open_long_clause(|lits| {
                formula.push(self.database.numbering.externals(lits));
            });
            let supported = SupportedModel::new(formula);
            self.repair = Some(Box::new(Repair { supported, backoff: Backoff::default() }));
        }
        self.repair.iter_mut().for_each(|repair| repair.supported.change_to(assignment));
    }

    /// If satisfied, the model is the repair's. Without a verdict the search can go on from here.
    pub(in crate::cdcl) fn try_repair(&mut self, conflict_limit: u64) -> Option<Verdict> {
        // Only the search forgets clauses.
        if self.should_reduce() || self.repair.as_mut()?.backoff.skips_turn() {
            return None;
        }
        let verdict = self.mend(conflict_limit.min(self.statistics.conflicts + MAX_CONFLICTS));
        self.statistics.repaired_models += u64::from(matches!(verdict, Some(Verdict::Satisfied)));
        if !matches!(verdict, Some(Verdict::Failed(_))) {
            self.repair.as_mut()?.backoff.record(verdict.is_some());
        }
        verdict
    }

    fn mend(&mut self, conflict_limit: u64) -> Option<Verdict> {
        self.backtrack(self.assumptions.len() as u32);
        let allowance = MAX_TICKS.min(1000 + TICKS_PER_VARIABLE * self.active as u64);
        let (tick_limit, mut followed) = (self.statistics.ticks + allowance, 0);
        while !self.refuted {
            if let Some(conflict) = self.propagate() {
                self.analyze(conflict);
                followed = self.trail.propagated.min(followed);
            } else if self.trail.level() == 0 && !self.trail.lits.is_empty() {
                self.settle_facts();
                followed = 0;
            } else if self.statistics.conflicts >= conflict_limit {
                return None;
            } else if self.next_assumption().is_some() {
                if let Err(core) = self.assume_or_decide() {
                    return Some(Verdict::Failed(core));
                }
            } else {
                let (numbering, repair) = (&self.database.numbering, self.repair.as_mut()?);
                repair.follow(numbering.externals(&self.trail.lits[followed..]));
                followed = self.trail.lits.len();
                let Some(clause) = repair.supported.false_clause(&mut self.statistics.ticks) else {
                    return Some(Verdict::Satisfied);
                };
                let lits = clause.iter().filter_map(|&literal| numbering.internal(literal));
                let open = lits.filter(|lit| !self.trail.is_assigned(lit.var()));
                let consequences = |lit: &Lit| self.database.watches[!*lit].len();
                let lit = open.min_by_key(consequences)?;
                if self.statistics.ticks > tick_limit {
                    return None;
                }
                self.statistics.decisions += 1;
                self.trail.decide(lit);
            }
        }
        Some(Verdict::Failed(Vec::new()))
    }
}
