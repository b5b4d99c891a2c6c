//! The formula as the user gave it. Engines copy from it, and models are checked against it.

use super::{Model, OutOfMemory};
use crate::run::{below, random_stream, reserve};

/// The highest variable that a formula may use. A model lists every variable up to the highest,
/// so a stray number beyond this would cost gigabytes.
pub const MAX_VARIABLE: u32 = 100_000_000;

/// Why a number is not a literal.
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

/// How much a formula held at some time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extent {
    pub words: usize,
    pub clauses: usize,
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

    /// Adds a clause of valid literals, or gives the search up for lack of memory.
    pub(crate) fn push(&mut self, clause: impl ExactSizeIterator<Item = i32>) {
        reserve(&mut self.flat, clause.len() + 1);
        for literal in clause {
            self.num_vars = self.num_vars.max(literal.unsigned_abs());
            self.flat.push(literal);
        }
        self.flat.push(0);
        self.num_clauses += 1;
    }

    /// Adds all of the other's clauses, or none.
    pub fn append(&mut self, other: &Self) -> Result<(), OutOfMemory> {
        self.flat.try_reserve(other.flat.len()).map_err(|_| OutOfMemory)?;
        self.flat.extend_from_slice(&other.flat);
        self.num_clauses += other.num_clauses;
        self.num_vars = self.num_vars.max(other.num_vars);
        Ok(())
    }

    /// The clauses that were added since it had this `extent`.
    pub(crate) fn since(&self, earlier: Extent) -> Self {
        let mut flat = Vec::new();
        reserve(&mut flat, self.flat.len() - earlier.words);
        flat.extend_from_slice(&self.flat[earlier.words..]);
        Self { flat, num_clauses: self.num_clauses - earlier.clauses, num_vars: self.num_vars }
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent { words: self.flat.len(), clauses: self.num_clauses }
    }

    /// With each variable replaced by a valid one.
    pub(crate) fn renamed(mut self, num_vars: u32, rename: impl Fn(i32) -> i32) -> Self {
        self.flat.iter_mut().filter(|word| **word != 0).for_each(|word| *word = rename(*word));
        Self { num_vars, ..self }
    }

    /// Counts the variables up to `highest` as the formula's, whether they occur or not.
    pub fn declare(&mut self, highest: u32) {
        assert!(highest <= MAX_VARIABLE);
        self.num_vars = self.num_vars.max(highest);
    }

    /// Random whole clauses, each with its 0, in at most so many words. Of a small formula, all.
    pub fn sample(&self, most: usize) -> Vec<i32> {
        let (mut random, mut flat) = (random_stream(0, 0), Vec::new());
        for clause in self.clauses() {
            let fits = flat.len() + clause.len() < most;
            if fits && (flat.is_empty() || below(&mut random, self.flat.len()) < most) {
                flat.extend(clause.iter().chain(&[0]));
            }
        }
        flat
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

    /// The model with these literals, and all other variables false, if it satisfies the clauses
    /// and the assumptions.
    pub fn model_with(
        &self,
        literals: impl IntoIterator<Item = i32>,
        assumptions: &[i32],
    ) -> Option<Model> {
        let highest = assumptions.iter().map(|literal| literal.unsigned_abs()).max().unwrap_or(0);
        let mut model = Model::all_false(self.num_vars.max(highest));
        for literal in literals {
            (1..=model.num_vars())
                .contains(&literal.unsigned_abs())
                .then(|| model.make_true(literal))?;
        }
        assumptions
            .chunks(1)
            .chain(self.clauses())
            .all(|clause| model.satisfies(clause))
            .then_some(model)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.flat.as_slice())
    }
}
