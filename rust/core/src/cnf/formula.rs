//! The formula as the user gave it. Engines copy from it, and models are checked against it.

/// The highest variable that a formula may use. A model lists every variable up to the highest,
/// so a stray number beyond this would cost gigabytes.
pub const MAX_VARIABLE: u32 = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LiteralError {
    #[error("0 is not a literal: variables are numbered from 1")]
    Zero,
    #[error("literal {0} is past the limit of {MAX_VARIABLE} variables")]
    PastLimit(i64),
}

/// Narrows a number to a literal.
pub fn check_literal(number: i64) -> Result<i32, LiteralError> {
    match number.unsigned_abs() {
        0 => Err(LiteralError::Zero),
        variable if variable > u64::from(MAX_VARIABLE) => Err(LiteralError::PastLimit(number)),
        _ => Ok(number as i32),
    }
}

/// Clauses in input order, with their repeated literals and tautologies.
///
/// Invariant: no variable exceeds `num_vars`, which does not exceed [`MAX_VARIABLE`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Formula {
    /// Each clause's literals, then 0.
    pub(super) flat: Vec<i32>,
    pub(super) num_clauses: usize,
    pub(super) num_vars: u32,
}

impl Formula {
    /// Adds a clause, or nothing if one of its literals is bad.
    pub fn add_clause(&mut self, clause: &[i32]) -> Result<(), LiteralError> {
        let mut highest = self.num_vars;
        for &literal in clause {
            highest = highest.max(check_literal(literal.into())?.unsigned_abs());
        }
        self.num_vars = highest;
        self.flat.extend_from_slice(clause);
        self.flat.push(0);
        self.num_clauses += 1;
        Ok(())
    }

    /// Counts the variables up to `highest` as the formula's, whether they occur or not.
    pub fn declare(&mut self, highest: u32) {
        assert!(highest <= MAX_VARIABLE);
        self.num_vars = self.num_vars.max(highest);
    }

    pub fn num_vars(&self) -> u32 {
        self.num_vars
    }

    pub fn num_clauses(&self) -> usize {
        self.num_clauses
    }

    pub fn num_literals(&self) -> usize {
        self.flat.len() - self.num_clauses
    }

    /// Each clause's literals, then 0.
    pub fn flat(&self) -> &[i32] {
        &self.flat
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[i32]> {
        self.flat.split(|&literal| literal == 0).take(self.num_clauses)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.flat.as_slice())
    }
}
