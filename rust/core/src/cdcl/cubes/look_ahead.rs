//! Choosing the variable that splits a cube: among the most active, the one that implies most both
//! ways.

use crate::cdcl::branching::Rule;
use crate::cdcl::search::manner;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::ClauseRef;
use crate::cnf::{Lit, Var};

/// So many are tried at least, and at most.
const CANDIDATES: (usize, usize) = (8, 64);

impl Solver {
    /// The literal to try first, with a name up to `highest`, after about so many ticks. It ends at
    /// the root, and learns nothing.
    pub(super) fn look_ahead(&mut self, highest: u32, ticks: u64) -> Option<i32> {
        self.backtrack(0);
        self.propagate_and_settle();
        let stands = !self.refuted
            && self.assumptions.clone().into_iter().all(|lit| self.implications(lit).is_some());
        let best = if stands { self.best_split(highest, ticks) } else { None };
        self.retract(0);
        best.map(|var| self.database.numbering.external(var.lit(self.phases.saved[var])))
    }

    fn best_split(&mut self, highest: u32, ticks: u64) -> Option<Var> {
        let (level, end) = (self.trail.level(), self.statistics.ticks + ticks);
        let mut best = None;
        for (tried, var) in self.most_active(highest).into_iter().enumerate() {
            if tried >= CANDIDATES.0 && self.statistics.ticks > end {
                break;
            }
            let [yes, no] = var.lits().map(|lit| {
                let implied = self.implications(lit);
                self.retract(level);
                implied
            });
            // A side that fails at once would leave all the work to the other.
            let merit = yes.zip(no).map(|(yes, no)| yes * no);
            if merit > best.map(|(most, _)| most) {
                best = merit.map(|merit| (merit, var));
            }
        }
        best.map(|(_, var)| var)
    }

    fn most_active(&self, highest: u32) -> Vec<Var> {
        let is_open = |&var: &Var| !self.trail.is_assigned(var) && self.name_of(var) <= highest;
        if self.rule == Rule::Vmtf {
            return self.queue.newest_first().filter(is_open).take(CANDIDATES.1).collect();
        }
        let mut vars: Vec<_> = self.vars().filter(is_open).collect();
        let by_score = |a: &Var, b: &Var| self.heap.score(*b).total_cmp(&self.heap.score(*a));
        if vars.len() > CANDIDATES.1 {
            vars.select_nth_unstable_by(CANDIDATES.1, by_score);
            vars.truncate(CANDIDATES.1);
        }
        vars.sort_by(by_score);
        vars
    }

    /// Makes the literal true, and counts those that become so, unless that ends in a conflict.
    fn implications(&mut self, lit: Lit) -> Option<usize> {
        if self.trail.is_assigned(lit.var()) {
            return self.trail.is_true(lit).then_some(0);
        }
        let before = self.trail.lits.len();
        self.trail.decide(lit);
        let conflict = self.propagate_clauses::<{ manner::SEARCH }>(ClauseRef::NONE);
        conflict.is_none().then(|| self.trail.lits.len() - before)
    }
}
