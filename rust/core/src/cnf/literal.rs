//! Variables and literals in an engine's own dense numbering, from 0.

use std::fmt;
use std::ops::Not;

/// A variable, numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Var(pub u32);

impl Var {
    #[inline]
    pub fn lit(self, positive: bool) -> Lit {
        Lit(2 * self.0 + u32::from(!positive))
    }

    #[inline]
    pub fn positive(self) -> Lit {
        self.lit(true)
    }

    #[inline]
    pub fn lits(self) -> [Lit; 2] {
        [self.lit(true), self.lit(false)]
    }
}

/// Twice the variable, plus one if negative.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Lit(pub u32);

impl Lit {
    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 / 2)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn negated_if(self, negated: bool) -> Lit {
        Lit(self.0 ^ u32::from(negated))
    }

    /// The other one of two literals, one of which is `self`, found without a branch.
    #[inline]
    pub fn partner(self, first: Lit, second: Lit) -> Lit {
        debug_assert!(self == first || self == second);
        Lit(self.0 ^ first.0 ^ second.0)
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}x{}", if self.is_positive() { "" } else { "!" }, self.var().0)
    }
}
