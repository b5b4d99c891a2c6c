//! The checks that keep a constraint's arithmetic within 64 bits.

use crate::cp::variables::{Domain, Int, LIMIT};
use crate::run::prefetch;

/// Why a variable or a constraint is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Invalid {
    #[error("its values could pass the limit of 10^18 in magnitude")]
    TooLarge,
    #[error("{0}")]
    Malformed(&'static str),
}

/// Judges the size of values from the variables' domains.
#[derive(Clone, Copy)]
pub struct Limits<'a>(pub &'a [Domain]);

impl Limits<'_> {
    pub fn bounds(&self, x: Int) -> (i64, i64) {
        let &Domain { min, max, .. } = &self.0[x.variable() as usize];
        if x.is_negated() {
            (x.offset - max, x.offset - min)
        } else {
            (x.offset + min, x.offset + max)
        }
    }

    /// Prepares for a question about `x`. In a large model, its domain is seldom in the cache.
    pub fn prefetch(&self, x: Int) {
        prefetch(self.0.as_ptr().wrapping_add(x.variable() as usize));
    }

    pub fn magnitude(&self, x: Int) -> i128 {
        let (min, max) = self.bounds(x);
        min.abs().max(max.abs()).into()
    }

    pub fn check_total(parts: impl IntoIterator<Item = i128>) -> Result<(), Invalid> {
        let mut parts = parts.into_iter();
        parts.try_fold(0, |total, part| within_limit(i128::from(total) + part)).map(drop)
    }

    /// Checks that the integers' magnitudes add up to no more than the limit.
    pub fn check_sum(&self, ints: impl IntoIterator<Item = Int>) -> Result<(), Invalid> {
        Self::check_total(ints.into_iter().map(|x| self.magnitude(x)))
    }

    pub fn check_values(values: &[i64]) -> Result<(), Invalid> {
        values.iter().try_for_each(|&value| within_limit(value.into()).map(drop))
    }
}

impl Invalid {
    /// The constraint is malformed in this way, unless the condition holds.
    pub(in crate::cp) fn unless(holds: bool, cause: &'static str) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::Malformed(cause)) }
    }
}

pub fn within_limit(value: i128) -> Result<i64, Invalid> {
    if value.abs() <= LIMIT.into() { Ok(value as i64) } else { Err(Invalid::TooLarge) }
}
