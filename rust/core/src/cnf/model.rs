//! A value for every variable of a formula.

use std::ops::Range;

/// One bit for each of the variables `1..=num_vars`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    bits: Vec<u64>,
    num_vars: u32,
}

impl Default for Model {
    fn default() -> Self {
        Self::all_false(0)
    }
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

    /// Adds false variables up to `num_vars`, if it has fewer.
    pub fn grow(&mut self, num_vars: u32) {
        if num_vars > self.num_vars {
            self.resize(num_vars);
        }
    }

    #[inline]
    pub fn set(&mut self, variable: u32, value: bool) {
        let (word, bit) = (&mut self.bits[variable as usize / 64], variable % 64);
        *word = *word & !(1 << bit) | u64::from(value) << bit;
    }

    /// Its true literals that are false in `other`, where a variable that `other` lacks is false.
    pub fn changes_from(&self, other: &Self) -> Vec<i32> {
        let mut changes = Vec::new();
        for (index, word) in self.bits.iter().enumerate() {
            let mut differing = word ^ other.bits.get(index).unwrap_or(&0);
            while differing != 0 {
                let bit = differing.trailing_zeros();
                let variable = (64 * index as u32 + bit) as i32;
                changes.push(if word >> bit & 1 == 1 { variable } else { -variable });
                differing &= differing - 1;
            }
        }
        changes.retain(|literal| literal.unsigned_abs() <= self.num_vars);
        changes
    }

    #[inline]
    pub fn is_true(&self, literal: i32) -> bool {
        let variable = literal.unsigned_abs() as usize;
        (self.bits[variable / 64] >> (variable % 64) & 1 == 1) == (literal > 0)
    }

    #[inline]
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
