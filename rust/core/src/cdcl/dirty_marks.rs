//! For each variable, the techniques that have yet to look at it. This is how a technique that ran
//! out of budget resumes, and how it learns that a variable's clauses have changed.

use super::store::VarMap;
use crate::cnf::{Lit, Var};

/// A technique, as its bit in a variable's marks.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Task {
    Eliminate = 1,
    Block = 2,
    Subsume = 4,
    Factor = 8,
    Sweep = 16,
    Backbone = 32,
    Probe = 64,
    Transitive = 128,
}

/// For each variable, a bit for each technique that has yet to look at it.
#[derive(Clone, Default)]
pub(super) struct DirtyMarks(VarMap<u8>);

impl DirtyMarks {
    pub fn grow(&mut self, variables: usize) {
        self.0.grow(variables, u8::MAX);
    }

    pub fn renumber(&mut self, origins: &[Option<Var>]) {
        self.0 = self.0.gathered(origins, u8::MAX);
    }

    /// A required clause is new or shorter, so it may subsume others or match them.
    #[inline]
    pub fn note_addition(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|lit| self.0[lit.var()] |= Task::Subsume as u8 | Task::Factor as u8);
    }

    /// A required clause is gone or shorter, so its variables have fewer resolvents.
    #[inline]
    pub fn note_removal(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|lit| self.0[lit.var()] |= Task::Eliminate as u8 | Task::Block as u8);
    }

    #[inline]
    pub fn is_pending(&self, var: Var, task: Task) -> bool {
        self.0[var] & task as u8 != 0
    }

    #[inline]
    pub fn set_pending(&mut self, var: Var, task: Task, pending: bool) {
        self.0[var] = self.0[var] & !(task as u8) | if pending { task as u8 } else { 0 };
    }

    /// Whether the task was pending, which it is no longer.
    #[inline]
    pub fn take(&mut self, var: Var, task: Task) -> bool {
        let was_pending = self.is_pending(var, task);
        self.set_pending(var, task, false);
        was_pending
    }

    pub fn set_all_pending(&mut self, task: Task, pending: bool) {
        (0..self.0.variables() as u32).for_each(|var| self.set_pending(Var(var), task, pending));
    }
}
