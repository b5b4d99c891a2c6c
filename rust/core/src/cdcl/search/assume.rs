//! Assumptions: each is the decision of one of the first levels, in order.

use super::analyze::mark;
use crate::cdcl::solver::Solver;
use crate::cnf::Lit;

impl Solver {
    #[inline]
    pub(in crate::cdcl) fn next_assumption(&self) -> Option<Lit> {
        self.assumptions.get(self.trail.level() as usize).copied()
    }

    /// Opens the next level, or gives the assumptions that contradict each other.
    #[inline]
    pub(in crate::cdcl) fn assume_or_decide(&mut self) -> Result<(), Vec<i32>> {
        match self.next_assumption() {
            None => self.decide(),
            Some(lit) if self.trail.is_false(lit) => return Err(self.core_of(lit)),
            Some(lit) if self.trail.is_true(lit) => self.trail.open_level(),
            Some(lit) => self.trail.decide(lit),
        }
        Ok(())
    }

    /// A false assumption and the assumptions that its negation was derived from, in their order.
    fn core_of(&mut self, failed: Lit) -> Vec<i32> {
        let (mut levels, mut pending) = (Vec::new(), vec![failed]);
        while let Some(lit) = pending.pop() {
            let record = &mut self.trail.records[lit.var()];
            if record.level == 0 || record.marks != 0 {
                continue;
            }
            record.marks = mark::SEEN;
            self.analysis.seen.push(lit.var());
            let level = record.level;
            match self.explained_reason(!lit).lits(&self.database.arena) {
                Some(others) => pending.extend(others),
                None => levels.push(level - 1),
            }
        }
        self.analysis.clear(&mut self.trail);
        levels.sort_unstable();
        levels.push(self.trail.level());
        levels.into_iter().map(|level| self.interface.assumed[level as usize]).collect()
    }
}
