//! Assembles a formula literal by literal, from input of any size.

use super::{Formula, LiteralError, check_literal};

/// The error of a formula that does not fit in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the formula does not fit in memory")]
pub struct OutOfMemory;

/// Why a formula could not be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BuildError {
    #[error(transparent)]
    Literal(#[from] LiteralError),
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}

/// A formula whose last clause may still be open. A failed allocation is an error, not an abort.
#[derive(Debug, Default)]
pub struct Builder(Formula);

impl Builder {
    pub fn add_literal(&mut self, number: i64) -> Result<(), BuildError> {
        let literal = check_literal(number)?;
        self.reserve(1)?;
        self.push(literal);
        Ok(())
    }

    pub fn end_clause(&mut self) -> Result<(), OutOfMemory> {
        self.reserve(1)?;
        self.push(0);
        Ok(())
    }

    /// Makes the variables up to `highest` part of the formula, whether or not a clause uses them.
    pub fn declare_variables(&mut self, highest: u32) -> Result<(), LiteralError> {
        if highest > self.0.num_vars {
            check_literal(highest.into())?;
            self.0.num_vars = highest;
        }
        Ok(())
    }

    /// Ends the last clause if it is open.
    pub fn finish(mut self) -> Result<Formula, OutOfMemory> {
        if self.has_open_clause() {
            self.end_clause()?;
        }
        self.0.flat.shrink_to_fit();
        Ok(self.0)
    }

    pub fn num_vars(&self) -> u32 {
        self.0.num_vars
    }

    /// The clauses that have been ended.
    pub fn num_clauses(&self) -> usize {
        self.0.num_clauses
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }

    pub(super) fn flat(&self) -> &[i32] {
        &self.0.flat
    }

    pub(super) fn has_open_clause(&self) -> bool {
        self.0.flat.last().is_some_and(|&literal| literal != 0)
    }

    /// Makes room for `additional` literals and zeros.
    pub(super) fn reserve(&mut self, additional: usize) -> Result<(), OutOfMemory> {
        let flat = &mut self.0.flat;
        // Where address space is capped, doubling can fail although the formula would fit.
        flat.try_reserve(additional)
            .or_else(|_| flat.try_reserve_exact(additional.max(flat.len() / 16)))
            .map_err(|_| OutOfMemory)
    }

    /// Appends a checked literal, or 0 to end the clause, into reserved room.
    #[inline]
    pub(super) fn push(&mut self, number: i32) {
        self.0.flat.push(number);
        self.0.num_clauses += usize::from(number == 0);
        self.0.num_vars = self.0.num_vars.max(number.unsigned_abs());
    }

    /// Drops the last `count` clauses if all of them are empty, and says whether they were.
    pub(super) fn drop_empty_clauses(&mut self, count: usize) -> bool {
        let flat = &mut self.0.flat;
        let zeros = flat.iter().rev().take_while(|&&number| number == 0).count();
        // The first zero of the run belongs to the clause before it, if there is one.
        let empty = if zeros == flat.len() { zeros } else { zeros.saturating_sub(1) };
        if count <= empty {
            flat.truncate(flat.len() - count);
            self.0.num_clauses -= count;
        }
        count <= empty
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cnf::MAX_VARIABLE;

    #[test]
    fn finishing_ends_the_open_clause_and_keeps_declared_variables() {
        let mut builder = Builder::default();
        builder.declare_variables(7).unwrap();
        builder.end_clause().unwrap();
        builder.add_literal(-2).unwrap();
        builder.declare_variables(3).unwrap();
        let formula = builder.finish().unwrap();
        assert_eq!(formula.flat(), [0, -2, 0]);
        assert_eq!((formula.num_vars(), formula.num_clauses()), (7, 2));
    }

    #[test]
    fn numbers_past_the_limit_never_wrap() {
        let mut builder = Builder::default();
        for number in [(1 << 32) + 1, i64::MIN, i64::from(MAX_VARIABLE) + 1] {
            assert_eq!(builder.add_literal(number), Err(LiteralError::PastLimit(number).into()));
        }
        assert!(builder.declare_variables(MAX_VARIABLE + 1).is_err());
        assert_eq!(builder.finish(), Ok(Formula::default()));
    }

    #[test]
    fn an_impossible_allocation_is_an_error() {
        assert_eq!(Builder::default().reserve(usize::MAX / 16), Err(OutOfMemory));
    }
}
