//! A sum that passes the limit on magnitudes, added up as on paper: digit by digit, with carries.
//!
//! The digits and the carries are functions of the sum's variables, so the solutions stay the same
//! in number. The leading part takes as many bits of the coefficients as fit. A bound on it is
//! therefore the rounded constraint, which propagates before any lower digit is known.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::cp::constraints::{Constraint, Relation};
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int, Invalid, LIMIT};

/// The leading part leaves room for its carry, and for a variable that equals it.
const LEADING_BITS: u64 = 57;
/// With these two limits, the digits can be added up in one sum.
const WIDEST_DIGIT: u32 = 44;
const MOST_DIGITS: u64 = 1 << 12;

/// A sum as `leading * base^n` plus `n` digits, each from 0 to below the base.
pub struct Digits {
    pub leading: Vec<(i64, Int)>,
    /// The most significant comes first.
    pub lower: Vec<Int>,
    pub base: i64,
}

impl Model {
    /// States the digits of a sum.
    pub(super) fn digits(&mut self, terms: Vec<(BigInt, Int)>) -> Result<Digits, Invalid> {
        let (width, count) = self.layout(&terms)?;
        let (base, mut places) = (1_i64 << width, vec![Vec::new(); count + 1]);
        for (mut rest, x) in terms {
            for (place, sum) in places.iter_mut().enumerate() {
                let digit = if place == count { rest.to_i64() } else { (&rest % base).to_i64() };
                let digit = digit.expect("the layout leaves room for each digit");
                sum.extend((digit != 0).then_some((digit, x)));
                rest /= base;
                if rest.is_zero() {
                    break;
                }
            }
        }
        let (mut leading, mut lower) = (places.pop().unwrap_or_default(), Vec::new());
        let mut carry = Int::constant(0);
        for mut sum in places {
            sum.push((1, carry));
            let digit;
            (digit, carry) = self.digit_and_carry(sum, base)?;
            lower.push(digit);
        }
        leading.push((1, carry));
        lower.reverse();
        Ok(Digits { leading, lower, base })
    }

    /// The bits of each digit, and the number of digits below the leading part.
    fn layout(&self, terms: &[(BigInt, Int)]) -> Result<(u64, usize), Invalid> {
        let magnitude = |x: Int| self.magnitude(x).max(1);
        let total: BigInt = terms.iter().map(|(factor, x)| factor.abs() * magnitude(*x)).sum();
        let lower_bits = total.bits().saturating_sub(LEADING_BITS).max(1);
        // A carry is at most the sum of the magnitudes, and an equation has it times the base.
        let carry = terms.iter().map(|term| magnitude(term.1)).sum::<i128>() + 1;
        let widest = (i128::from(LIMIT) / 8 / carry).checked_ilog2().filter(|&bits| bits > 0);
        let count = lower_bits.div_ceil(widest.ok_or(Invalid::TooLarge)?.min(WIDEST_DIGIT).into());
        if count > MOST_DIGITS {
            return Err(Invalid::TooLarge);
        }
        Ok((lower_bits.div_ceil(count), count as usize))
    }

    fn digit_and_carry(
        &mut self,
        mut sum: Vec<(i64, Int)>,
        base: i64,
    ) -> Result<(Int, Int), Invalid> {
        let (mut least, mut most) = (0, 0);
        for &(coefficient, x) in &sum {
            let (min, max) = self.bounds(x);
            least += (coefficient * min).min(coefficient * max);
            most += (coefficient * min).max(coefficient * max);
        }
        let digit = self.variable(Domain::range(0, base - 1))?;
        let carry = self.variable(Domain::range(least.div_euclid(base), most.div_euclid(base)))?;
        sum.extend([(-1, digit), (-base, carry)]);
        self.add(Constraint::linear(sum, Relation::Equal, 0))?;
        // A reader that meets variables without bounds derives these domains anew, from the
        // constraints alone.
        self.add(Constraint::linear([(-1, digit)], Relation::AtMost, 0))?;
        self.add(Constraint::linear([(1, digit)], Relation::AtMost, base - 1))?;
        Ok((digit, carry))
    }
}
