//! The user's variable numbers, which may be sparse, and the solver's, which are dense.

use super::store::{NameTable, VarMap};
use crate::cnf::{Lit, Var};

#[derive(Clone, Default)]
pub(super) struct Numbering {
    /// For each external variable, one more than its internal number, or 0 if it has none.
    internal: NameTable,
    external: VarMap<i32>,
}

impl Numbering {
    pub fn expecting(variables: usize) -> Self {
        Self { internal: NameTable::expecting(variables), external: VarMap::default() }
    }

    pub fn variables(&self) -> usize {
        self.external.variables()
    }

    /// Gives the next internal number to an external variable that has none.
    pub fn add(&mut self, external: u32) -> Var {
        let var = Var(self.variables() as u32);
        self.external.grow(self.variables() + 1, external as i32);
        self.internal.set(external, var.0 + 1);
        var
    }

    #[inline]
    pub fn internal(&self, literal: i32) -> Option<Lit> {
        let number = self.internal.get(literal.unsigned_abs()).checked_sub(1)?;
        Some(Var(number).lit(literal > 0))
    }

    #[inline]
    pub fn prefetch(&self, literal: i32) {
        self.internal.prefetch(literal.unsigned_abs());
    }

    #[inline]
    pub fn external(&self, lit: Lit) -> i32 {
        let variable = self.external[lit.var()];
        if lit.is_positive() { variable } else { -variable }
    }
}
