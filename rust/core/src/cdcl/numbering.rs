//! The user's variable numbers, which may be sparse, and the solver's, which are dense.

use super::store::{VarMap, prefetch};
use crate::cnf::{Lit, Var};

#[derive(Clone, Default)]
pub(super) struct Numbering {
    /// For each external variable, one more than its internal number, or 0 if it has none.
    internal: Vec<u32>,
    external: VarMap<i32>,
}

impl Numbering {
    /// Room for the external variables up to `highest`. It takes memory only where it is used,
    /// because untouched zeroed pages are not resident.
    pub fn with_room(highest: u32) -> Self {
        Self { internal: vec![0; highest as usize + 1], external: VarMap::default() }
    }

    pub fn variables(&self) -> usize {
        self.external.variables()
    }

    /// Gives the next internal number to an external variable that has none.
    pub fn add(&mut self, external: u32) -> Var {
        let var = Var(self.variables() as u32);
        self.external.grow(self.variables() + 1, external as i32);
        if self.internal.len() <= external as usize {
            self.internal.resize(external as usize + 1, 0);
        }
        self.internal[external as usize] = var.0 + 1;
        var
    }

    #[inline]
    pub fn internal(&self, literal: i32) -> Option<Lit> {
        let number = self.internal.get(literal.unsigned_abs() as usize)?.checked_sub(1)?;
        Some(Var(number).lit(literal > 0))
    }

    #[inline]
    pub fn prefetch(&self, literal: i32) {
        prefetch(self.internal.as_ptr().wrapping_add(literal.unsigned_abs() as usize));
    }

    #[inline]
    pub fn external(&self, lit: Lit) -> i32 {
        let variable = self.external[lit.var()];
        if lit.is_positive() { variable } else { -variable }
    }
}
