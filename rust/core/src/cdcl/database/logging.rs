//! Telling the proof, if there is one, which clauses come and go.

use super::Database;
use crate::cdcl::store::{ClauseRef, Flag};
use crate::cnf::Lit;

impl Database {
    /// Tells the proof of a derived clause that is not kept here, such as a unit.
    #[inline]
    pub fn log_addition(&mut self, lits: &[Lit]) {
        if let Some(proof) = &mut self.proof {
            proof.add(self.numbering.externals(lits));
        }
    }

    /// Takes back a `log_addition`.
    pub fn log_deletion(&mut self, lits: &[Lit]) {
        if let Some(proof) = &mut self.proof {
            proof.delete(self.numbering.externals(lits));
        }
    }

    /// Garbage may be used until it is collected, so only then does the proof hear of it.
    pub fn log_garbage(&mut self, mut cursor: ClauseRef) {
        while self.proof.is_some()
            && let Some(reference) = self.arena.next(&mut cursor)
        {
            let clause = &self.arena[reference];
            if clause.has(Flag::Garbage) && !clause.has(Flag::Explanation) {
                self.log_deletion_of(reference);
            }
        }
    }

    pub(super) fn log_deletion_of(&mut self, reference: ClauseRef) {
        let clause = &self.arena[reference];
        if let Some(proof) = &mut self.proof
            && (clause.has(Flag::Learned) || !proof.keeps_required)
        {
            proof.delete(self.numbering.externals(&clause.lits));
        }
    }
}
