//! How far the terms of a sum can go.

use std::ops::{Add, Sub};

use super::{Bounds, Checked, require};

/// CP-SAT's limit on the magnitude of a variable or a sum.
pub const LARGEST: i128 = i64::MAX as i128 / 2;
pub const OVERFLOW: &str = "a sum could reach 2^62 in magnitude";

/// The bounds of a sum, and how far below and above 0 a choice of its terms can add up.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    pub min: i128,
    pub max: i128,
    pub below: i128,
    pub above: i128,
}

impl Reach {
    /// The bounds with the offset, which counts against the limit on both sides.
    pub fn check(self, offset: i128) -> Checked<Bounds> {
        require(self.below.max(self.above) + offset.abs() <= LARGEST, OVERFLOW)?;
        Ok((self.min + offset, self.max + offset))
    }
}

impl Add for Reach {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (min, max) = (self.min + other.min, self.max + other.max);
        Self { min, max, below: self.below + other.below, above: self.above + other.above }
    }
}

impl Sub for Reach {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        let (min, max) = (self.min - other.max, self.max - other.min);
        Self { min, max, below: self.below + other.above, above: self.above + other.below }
    }
}
