//! A value for every variable of a formula.

use std::ops::Range;

/// One bit for each of the variables `1..=num_vars`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    bits: Vec<u64>,
    num_vars: u32,
}

impl Model {
    pub fn all_false(num_vars: u32) -> Self {
        Self { bits: vec![0; num_vars as usize / 64 + 1], num_vars }
    }

    pub fn num_vars(&self) -> u32 {
        self.num_vars
    }

    /// Drops the variables past `num_vars`, or adds false ones up to it.
    pub fn resize(&mut self, num_vars: u32) {
        self.bits.resize(num_vars as usize / 64 + 1, 0);
        self.bits[num_vars as usize / 64] &= u64::MAX >> (63 - num_vars % 64);
        self.num_vars = num_vars;
    }

    pub fn is_true(&self, literal: i32) -> bool {
        let variable = literal.unsigned_abs() as usize;
        (self.bits[variable / 64] >> (variable % 64) & 1 == 1) == (literal > 0)
    }

    pub fn make_true(&mut self, literal: i32) {
        if !self.is_true(literal) {
            let variable = literal.unsigned_abs() as usize;
            self.bits[variable / 64] ^= 1 << (variable % 64);
        }
    }

    pub fn satisfies(&self, clause: &[i32]) -> bool {
        clause.iter().any(|&literal| self.is_true(literal))
    }

    /// The true literal of each variable, in order.
    pub fn literals(&self) -> impl ExactSizeIterator<Item = i32> {
        self.literals_at(0..self.num_vars)
    }

    /// A stretch of [`literals`](Self::literals), clipped to the model like a Python slice.
    pub fn literals_at(&self, positions: Range<u32>) -> impl ExactSizeIterator<Item = i32> {
        (positions.start..positions.end.min(self.num_vars)).map(|position| {
            let variable = position as i32 + 1;
            if self.is_true(variable) { variable } else { -variable }
        })
    }
}
