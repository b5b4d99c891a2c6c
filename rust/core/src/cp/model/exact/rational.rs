//! Fractions of any size, which cost no allocation while they fit 64 bits.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::num::NonZeroI64;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// An exact fraction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rational(Form);

/// Both forms are in lowest terms, with a positive denominator. A number is big only if it must be,
/// or if its numerator is `i64::MIN`, which has no opposite.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    Small(i64, NonZeroI64),
    Big(Box<BigRational>),
}

const WHOLE: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Rational {
    pub const ZERO: Self = Self(Form::Small(0, WHOLE));
    pub const ONE: Self = Self(Form::Small(1, WHOLE));

    /// The quotient of two integers, of which the second is not 0.
    pub fn new(numerator: BigInt, denominator: BigInt) -> Self {
        BigRational::new(numerator, denominator).into()
    }

    /// The value of a float, unless it is infinite or no number.
    pub fn of_float(value: f64) -> Option<Self> {
        BigRational::from_float(value).map(Self::from)
    }

    /// The quotient of two integers, of which the second is positive.
    #[inline]
    pub fn ratio(numerator: i128, denominator: i128) -> Self {
        let small = |value: i128| i64::try_from(value).ok().filter(|&value| value != i64::MIN);
        let form = |numerator, denominator| {
            Some(Self(Form::Small(numerator, NonZeroI64::new(denominator)?)))
        };
        let reduced = match (small(numerator), small(denominator)) {
            (Some(numerator), Some(1)) => form(numerator, 1),
            (Some(numerator), Some(denominator)) => {
                let divisor = numerator.gcd(&denominator);
                form(numerator / divisor, denominator / divisor)
            }
            _ => {
                let divisor = numerator.gcd(&denominator);
                let parts = small(numerator / divisor).zip(small(denominator / divisor));
                parts.and_then(|(numerator, denominator)| form(numerator, denominator))
            }
        };
        reduced.unwrap_or_else(|| Self::new(numerator.into(), denominator.into()))
    }

    /// The numerator and the denominator, in lowest terms.
    pub fn parts(&self) -> (BigInt, BigInt) {
        self.big().into_owned().into_raw()
    }

    /// The number, if it is an integer of 64 bits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        if let Form::Small(value, WHOLE) = self.0 { Some(value) } else { None }
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Form::Small(_, denominator) => *denominator == WHOLE,
            Form::Big(big) => big.is_integer(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Form::Small(0, _))
    }

    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Form::Small(numerator, _) => *numerator < 0,
            Form::Big(big) => big.is_negative(),
        }
    }

    #[must_use]
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    #[must_use]
    pub fn floor(&self) -> Self {
        match &self.0 {
            Form::Small(numerator, denominator) => numerator.div_euclid(denominator.get()).into(),
            Form::Big(big) => big.floor().into(),
        }
    }

    #[must_use]
    pub fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// The largest number of which both are whole multiples, or 0 if both are 0.
    #[must_use]
    #[inline]
    pub fn gcd(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Form::Small(1, WHOLE), Form::Small(_, WHOLE)) => Self::ONE,
            (Form::Small(a, b), Form::Small(c, d)) => {
                let (b, d) = (b.get(), d.get());
                Self::ratio(a.gcd(c).into(), i128::from(b / b.gcd(&d)) * i128::from(d))
            }
            _ => {
                let (left, right) = (self.big(), other.big());
                Self::new(left.numer().gcd(right.numer()), left.denom().lcm(right.denom()))
            }
        }
    }

    fn big(&self) -> Cow<'_, BigRational> {
        match &self.0 {
            Form::Small(numerator, denominator) => {
                Cow::Owned(BigRational::new_raw((*numerator).into(), denominator.get().into()))
            }
            Form::Big(big) => Cow::Borrowed(big),
        }
    }

    /// The numerators and denominators of two small numbers, whose products cannot overflow.
    #[inline]
    fn small_with(&self, other: &Self) -> Option<[i128; 4]> {
        let (&Form::Small(a, b), &Form::Small(c, d)) = (&self.0, &other.0) else { return None };
        Some([a, b.get(), c, d.get()].map(i128::from))
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        Self::ratio(value.into(), 1)
    }
}

impl From<BigInt> for Rational {
    fn from(value: BigInt) -> Self {
        BigRational::from_integer(value).into()
    }
}

impl From<BigRational> for Rational {
    fn from(big: BigRational) -> Self {
        let numerator = big.numer().to_i64().filter(|&numerator| numerator != i64::MIN);
        match numerator.zip(big.denom().to_i64().and_then(NonZeroI64::new)) {
            Some((numerator, denominator)) => Self(Form::Small(numerator, denominator)),
            None => Self(Form::Big(big.into())),
        }
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        let small = |[a, b, c, d]: [i128; 4]| (a * d).cmp(&(c * b));
        self.small_with(other).map_or_else(|| self.big().cmp(&other.big()), small)
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Form::Small(numerator, denominator) => Rational(Form::Small(-numerator, *denominator)),
            Form::Big(big) => (-&**big).into(),
        }
    }
}

impl Add for &Rational {
    type Output = Rational;

    fn add(self, other: Self) -> Rational {
        let small = |[a, b, c, d]: [i128; 4]| Rational::ratio(a * d + c * b, b * d);
        self.small_with(other).map_or_else(|| (&*self.big() + &*other.big()).into(), small)
    }
}

impl Sub for &Rational {
    type Output = Rational;

    fn sub(self, other: Self) -> Rational {
        self + &-other
    }
}

impl Mul for &Rational {
    type Output = Rational;

    fn mul(self, other: Self) -> Rational {
        let small = |[a, b, c, d]: [i128; 4]| Rational::ratio(a * c, b * d);
        self.small_with(other).map_or_else(|| (&*self.big() * &*other.big()).into(), small)
    }
}

impl Div for &Rational {
    type Output = Rational;

    /// The divisor is not 0.
    #[inline]
    fn div(self, other: Self) -> Rational {
        let small = |[a, b, c, d]: [i128; 4]| Rational::ratio(a * d * c.signum(), b * c.abs());
        self.small_with(other).map_or_else(|| (&*self.big() / &*other.big()).into(), small)
    }
}
