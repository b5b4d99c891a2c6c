//! Intervals of integers whose ends may be infinite.

use std::ops::{Add, Mul, Neg, Sub};

use crate::cp::variables::Domain;

/// An end of this magnitude stands for none. It is far beyond any value of a model, and the product
/// of two ends still fits.
pub const INFINITY: i128 = 1 << 62;

/// An interval of integers, which is empty if `min > max`. Each operation gives an interval that
/// holds every true result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub min: i128,
    pub max: i128,
}

impl Interval {
    pub const ALL: Self = Self { min: -INFINITY, max: INFINITY };
    pub const NATURAL: Self = Self { min: 0, max: INFINITY };
    pub const EMPTY: Self = Self { min: INFINITY - 1, max: 1 - INFINITY };

    /// An end that is too large to keep moves outwards.
    pub fn new(min: impl Into<i128>, max: impl Into<i128>) -> Self {
        Self {
            min: min.into().clamp(-INFINITY, INFINITY - 1),
            max: max.into().clamp(1 - INFINITY, INFINITY),
        }
    }

    pub fn point(value: i64) -> Self {
        Self::new(value, value)
    }

    pub fn at_most(max: i128) -> Self {
        Self::new(-INFINITY, max)
    }

    pub fn at_least(min: i128) -> Self {
        Self::new(min, INFINITY)
    }

    /// The integers of at most this magnitude.
    pub fn within(magnitude: i128) -> Self {
        Self::new(-magnitude, magnitude)
    }

    /// The indices into an array of this length.
    pub fn indices(length: usize) -> Self {
        Self::new(0, length as i128 - 1)
    }

    /// The least interval that holds all these values.
    pub fn around(values: impl IntoIterator<Item = i64>) -> Self {
        Self::hull(values.into_iter().map(Self::point))
    }

    /// The least interval that holds all of these.
    pub fn hull(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts = parts.into_iter().filter(|part| !part.is_empty());
        parts.fold(Self::EMPTY, |a, b| Self { min: a.min.min(b.min), max: a.max.max(b.max) })
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    /// The nearest values between `min` and `max`. If the interval lies beyond them, that is one
    /// value, which the constraints then refuse.
    pub fn clamped(self, min: i64, max: i64) -> Domain {
        let [first, last] = [self.min, self.max].map(|end| end.clamp(min.into(), max.into()));
        Domain::range(first as i64, last as i64)
    }

    pub fn is_empty(self) -> bool {
        self.min > self.max
    }

    pub fn contains(self, value: i128) -> bool {
        (self.min..=self.max).contains(&value)
    }

    pub fn value(self) -> Option<i128> {
        (self.min == self.max).then_some(self.min)
    }

    pub fn magnitudes(self) -> Self {
        Self { min: self.min.max(-self.max).max(0), max: self.max.max(-self.min) }
    }

    /// The integers that give one of these when multiplied by a divisor other than 0.
    pub fn quotients(self, divisors: Self) -> Self {
        let by_positive = |dividends: Self, divisors: Self| {
            let divisors = divisors.intersection(Self::at_least(1));
            let highest = |top: i128| match top {
                INFINITY => INFINITY,
                0.. => top / divisors.min,
                _ => top.div_euclid(divisors.max),
            };
            (!divisors.is_empty())
                .then(|| Self::new(-highest(-dividends.min), highest(dividends.max)))
        };
        Self::hull(by_positive(self, divisors).into_iter().chain(by_positive(-self, -divisors)))
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { min: -self.max, max: -self.min }
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let highest = |a: i128, b: i128| if a.max(b) == INFINITY { INFINITY } else { a + b };
        Self::new(-highest(-self.min, -other.min), highest(self.max, other.max))
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let corners = [self.min, self.max].map(|end| [end * other.min, end * other.max]);
        Self::hull(corners.into_iter().flatten().map(|corner| Self::new(corner, corner)))
    }
}
