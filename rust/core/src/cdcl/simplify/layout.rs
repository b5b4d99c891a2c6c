//! The two ways in which the clauses lie. The search needs them *tight*: watched, with binary
//! clauses only in the watch lists. Techniques that rewrite many of them need them *loose*: all in
//! the arena and none watched. Variables leave only on the way back, so the search never sees one
//! that has been removed.

use crate::cdcl::numbering::Image;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseRef, Flag, VarMap};
use crate::cnf::{Lit, Var};

impl Solver {
    /// From the settled root.
    pub(super) fn loosen(&mut self) {
        if self.simplification.leaving.is_some() {
            return;
        }
        debug_assert!(self.trail.level() == 0 && self.trail.lits.is_empty());
        self.simplification.leaving = Some(Vec::new());
        let mut cursor = ClauseRef::FIRST;
        while let Some(clause) = self.database.arena.next(&mut cursor) {
            self.apply_facts(clause);
        }
        self.database.unwatch_all(&self.trail);
    }

    /// Notes that no required clause has the variable any more.
    pub(super) fn let_go(&mut self, var: Var, image: Image) {
        self.simplification.leaving.as_mut().expect("the clauses are loose").push((var, image));
    }

    pub(super) fn leaving(&self) -> VarMap<bool> {
        let mut leaving = VarMap::filled(self.variables(), false);
        self.simplification.leaving.iter().flatten().for_each(|&(var, _)| leaving[var] = true);
        leaving
    }

    /// Ends at the settled root, unless the formula is refuted.
    pub(crate) fn tighten(&mut self) {
        if self.simplification.leaving.is_none() || self.refuted {
            return;
        }
        let units = self.clean_loose_clauses();
        if self.refuted {
            return;
        }
        self.trail.propagated = self.trail.lits.len();
        self.settle_facts();
        let mut binaries = self.database.compact_and_take_binaries();

        let leaving = self.simplification.leaving.take().unwrap_or_default();
        self.active -= leaving.len();
        self.phases.note_removed(leaving.len());
        for (var, image) in leaving {
            self.database.numbering.retire(var, image);
            self.trail.fix(var.positive());
        }
        if self.should_compact() {
            self.compact(&mut binaries);
        }
        self.database.watch_all(self.variables(), &binaries);
        for unit in units {
            let unit = self.literal(unit);
            self.derive(&[unit]);
        }
        self.propagate_and_settle();
    }

    /// Applies the facts, and drops the learned clauses with a variable that leaves. Returns the
    /// units that this makes, in the user's numbering, since the others' may change.
    fn clean_loose_clauses(&mut self) -> Vec<i32> {
        let (leaving, mut units) = (self.leaving(), Vec::new());
        let leaves = |lit: &Lit| leaving[lit.var()];
        let mut cursor = ClauseRef::FIRST;
        while let Some(reference) = self.database.arena.next(&mut cursor) {
            let clause = &self.database.arena[reference];
            debug_assert!(!clause.is_required() || !clause.lits.iter().any(leaves));
            if clause.has(Flag::Learned) && clause.lits.iter().any(leaves) {
                self.database.discard(reference);
            }
            self.apply_facts(reference);
            let clause = &self.database.arena[reference];
            match clause.lits {
                _ if clause.has(Flag::Garbage) => {}
                [] => self.refute(),
                [unit] => {
                    units.push(self.database.numbering.external(unit));
                    self.database.discard(reference);
                }
                _ => {}
            }
        }
        units
    }
}
