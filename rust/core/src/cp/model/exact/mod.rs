//! Linear constraints and objectives whose coefficients are fractions, or are too large for a plain
//! sum. Nothing is rounded.

mod digits;
mod rational;

use num_bigint::BigInt;

use crate::cp::constraints::{Constraint, Relation};
use crate::cp::model::Model;
use crate::cp::variables::{Int, Invalid, Term};
use digits::Digits;

pub use rational::Rational;

/// A coefficient of any size, and the integer that it multiplies.
pub type ExactTerm = (Rational, Int);

/// An objective in its own units, as integers that are minimised one after another.
///
/// Its value is `offset + scale * n`, where `n` has these digits in this base.
#[derive(Clone, Debug)]
pub struct Objective {
    /// The most significant comes first, and may have any value. The others are from 0 to below the
    /// base. An objective that fits the limit on magnitudes has only the first.
    pub digits: Vec<Int>,
    pub base: i64,
    /// It is negative if the objective is maximised, and never 0.
    pub scale: Rational,
    pub offset: Rational,
}

impl Model {
    /// A constraint that holds exactly if the sum has this relation to the bound. It can be added,
    /// enforced or reified. The digits that it may need are added here.
    pub fn exact_linear(
        &mut self,
        terms: &[ExactTerm],
        relation: Relation,
        bound: &Rational,
    ) -> Result<Constraint, Invalid> {
        let unit = unit_of(terms);
        let bound = bound / &unit;
        if relation != Relation::AtMost && !bound.is_integer() {
            return Ok(Constraint::linear([], relation, 1));
        }
        let bound = bound.floor();
        let plain = small_multiples(terms, &unit).zip(bound.to_i64());
        let plain = plain.map(|(terms, bound)| Constraint::linear(terms, relation, bound));
        if let Some(plain) = plain.filter(|plain| self.validate(plain).is_ok()) {
            return Ok(plain);
        }
        // A number is negative exactly if its leading part is.
        let excluded = bound.parts().0 + i32::from(relation == Relation::AtMost);
        let mut difference = big_multiples(terms, &unit);
        difference.push((-excluded, Int::constant(1)));
        let Digits { leading, lower, .. } = self.digits(difference)?;
        if relation == Relation::AtMost {
            return Ok(Constraint::linear(leading, relation, -1));
        }
        let leads_with_zero = self.truth(Constraint::linear(leading, Relation::Equal, 0))?;
        let nonzero = lower.into_iter().chain([!leads_with_zero]);
        Ok(if relation == Relation::Equal {
            Constraint::linear(nonzero.map(|digit| (1, digit)), Relation::AtMost, 0)
        } else {
            Constraint::linear(nonzero.map(|digit| (-1, digit)), Relation::AtMost, -1)
        })
    }

    /// States the integers of the objective `offset + terms`. The model's own objective stays as it
    /// is.
    pub fn exact_objective(
        &mut self,
        terms: &[ExactTerm],
        offset: Rational,
        maximizes: bool,
    ) -> Result<Objective, Invalid> {
        let scale = if maximizes { -&unit_of(terms) } else { unit_of(terms) };
        let size = self.size();
        if let Some(Ok(cost)) = small_multiples(terms, &scale).map(|terms| self.sum_of(terms)) {
            return Ok(Objective { digits: vec![cost], base: 1, scale, offset });
        }
        self.truncate(size);
        let Digits { leading, lower, base } = self.digits(big_multiples(terms, &scale))?;
        let digits = [self.sum_of(leading)?].into_iter().chain(lower).collect();
        Ok(Objective { digits, base, scale, offset })
    }

    fn sum_of(&mut self, terms: Vec<(i64, Int)>) -> Result<Int, Invalid> {
        self.sum(terms.into_iter().map(|(coefficient, x)| Term { coefficient, x }).collect(), 0)
    }
}

/// The largest positive number of which all the coefficients are whole multiples.
fn unit_of(terms: &[ExactTerm]) -> Rational {
    let unit = terms.iter().fold(Rational::ZERO, |unit, term| unit.gcd(&term.0));
    if unit.is_zero() { Rational::ONE } else { unit }
}

/// The terms with their coefficients counted in this unit, if each fits 64 bits.
fn small_multiples(terms: &[ExactTerm], unit: &Rational) -> Option<Vec<(i64, Int)>> {
    let mut multiples = Vec::with_capacity(terms.len());
    for (coefficient, x) in terms.iter().filter(|term| !term.0.is_zero()) {
        multiples.push(((coefficient / unit).to_i64()?, *x));
    }
    Some(multiples)
}

fn big_multiples(terms: &[ExactTerm], unit: &Rational) -> Vec<(BigInt, Int)> {
    terms.iter().map(|(coefficient, x)| ((coefficient / unit).parts().0, *x)).collect()
}
