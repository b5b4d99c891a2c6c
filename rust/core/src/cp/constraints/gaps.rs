//! The *gap* of a constraint is the largest difference between two cut variables, or between one
//! and 0, that it can tell from larger ones. Wider differences can shrink to it and lose no
//! solution.

use crate::cp::constraints::Bounds;
use crate::cp::variables::{Domain, Int};

/// What a constraint works out its gap from.
pub struct Gaps<'a> {
    pub domains: &'a [Domain],
    pub bounds: &'a Bounds,
}

impl Gaps<'_> {
    pub fn is_cut(&self, x: Int) -> bool {
        self.bounds.is_cut(self.domains, x)
    }

    /// The magnitude of all but a cut variable.
    pub fn rest(&self, x: Int) -> i128 {
        if self.is_cut(x) { x.offset.abs().into() } else { self.bounds.of(x).magnitudes().max }
    }

    /// The gap of a constraint that compares two operands or constants, one perhaps with a duration
    /// added.
    pub(super) fn comparisons(&self, operands: &[Int], constants: &[i64]) -> Option<i128> {
        let mut signs = operands.iter().filter(|&&x| self.is_cut(x)).map(|x| x.sign());
        let first = signs.next();
        let constants = constants.iter().map(|&constant| i128::from(constant).abs());
        let largest = operands.iter().map(|&x| self.rest(x)).chain(constants).max();
        signs.all(|sign| Some(sign) == first).then(|| 3 * largest.unwrap_or(0))
    }
}
