//! What constraints are made of: a variable, perhaps negated, plus a constant.

use std::ops::{Add, Neg, Not, Sub};

use serde::{Deserialize, Serialize};

/// No value is larger in magnitude, and neither are the terms of a sum taken together. That leaves
/// 64 bits room for the differences and offsets that propagation forms.
pub const LIMIT: i64 = 1_000_000_000_000_000_000;

/// A variable, perhaps negated, plus a constant. It also serves as a *literal*, which is true if it
/// is at least 1. Variable 0 is the constant 0.
///
/// It is packed, since large models consist mostly of these, and padding would be a quarter of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[repr(Rust, packed(4))]
pub struct Int {
    /// Twice the variable, plus one if that is negated.
    pub(in crate::cp) signed_view: u32,
    pub(in crate::cp) offset: i64,
}

impl Int {
    pub const TRUE: Self = Self::constant(1);
    pub const FALSE: Self = Self::constant(0);

    pub const fn constant(value: i64) -> Self {
        Self { signed_view: 0, offset: value }
    }

    pub const fn of(variable: u32) -> Self {
        Self { signed_view: 2 * variable, offset: 0 }
    }

    pub fn variable(self) -> u32 {
        self.signed_view / 2
    }

    /// Given the value of each variable.
    pub fn value(self, values: &[i64]) -> i64 {
        self.given(values[self.variable() as usize])
    }

    /// The integer's value if its variable has this one.
    pub(in crate::cp) fn given(self, value: i64) -> i64 {
        self.sign() * value + self.offset
    }

    pub(in crate::cp) fn is_negated(self) -> bool {
        self.signed_view & 1 == 1
    }

    pub(in crate::cp) fn sign(self) -> i64 {
        if self.is_negated() { -1 } else { 1 }
    }

    /// The value of the variable at which the integer has this value.
    pub(in crate::cp) fn inverse(self, value: i64) -> i64 {
        self.sign() * (value - self.offset)
    }

    /// What the variable equals if the integer equals `other`.
    pub(in crate::cp) fn variable_if_equal(self, other: Self) -> Self {
        if self.is_negated() { -(other - self.offset) } else { other - self.offset }
    }

    /// The integer with `other` in place of its variable.
    pub(in crate::cp) fn over(self, other: Self) -> Self {
        Self {
            signed_view: other.signed_view ^ (self.signed_view & 1),
            offset: self.given(other.offset),
        }
    }

    /// The literal that says so.
    pub(crate) fn at_least(self, value: i64) -> Self {
        self - value + 1
    }

    pub(in crate::cp) fn at_most(self, value: i64) -> Self {
        (-self).at_least(-value)
    }
}

impl Neg for Int {
    type Output = Self;

    fn neg(self) -> Self {
        Self { signed_view: self.signed_view ^ 1, offset: -self.offset }
    }
}

impl Not for Int {
    type Output = Self;

    fn not(self) -> Self {
        -self + 1
    }
}

impl Add<i64> for Int {
    type Output = Self;

    fn add(self, constant: i64) -> Self {
        Self { offset: self.offset + constant, ..self }
    }
}

impl Sub<i64> for Int {
    type Output = Self;

    fn sub(self, constant: i64) -> Self {
        Self { offset: self.offset - constant, ..self }
    }
}
