//! The bounds that follow from a sum whose terms may be unbounded.

use crate::cp::constraints::{Bounds, Contradiction, Linear, Narrowed, Relation};
use crate::cp::kernel::gcd;
use crate::cp::variables::{Int, Interval, Term};

/// A term with a positive coefficient, and its least value if it has one.
type Summand = (i128, Int, Option<i128>);

impl Linear {
    /// Narrows the bounds, given a literal that is true exactly if the sum holds.
    pub(in crate::cp::constraints) fn infer_bounds_reified(
        &self,
        bounds: &mut Bounds,
        literal: Int,
    ) -> Narrowed {
        if let Some(truth) = bounds.of(literal).value() {
            return self.narrow(bounds, truth == 1);
        }
        let Self { ref terms, relation, bound, .. } = *self;
        let product = |term: &Term| Interval::point(term.coefficient) * bounds.of(term.x);
        let excess = terms.iter().map(product).fold(Interval::point(-bound), |a, b| a + b);
        let holds = match relation {
            Relation::AtMost if excess.max <= 0 || excess.min > 0 => excess.max <= 0,
            Relation::Equal | Relation::NotEqual if !excess.contains(0) => {
                relation == Relation::NotEqual
            }
            Relation::AtMost | Relation::Equal | Relation::NotEqual => return Ok(()),
        };
        bounds.narrow(literal, Interval::point(holds.into()))
    }

    /// Enforces the relation if it `holds`, and otherwise its opposite.
    pub(super) fn narrow(&self, bounds: &mut Bounds, holds: bool) -> Narrowed {
        let bound = i128::from(self.bound);
        match (self.relation, holds) {
            (Relation::AtMost, true) => self.at_most(bounds, 1, bound),
            (Relation::AtMost, false) => self.at_most(bounds, -1, -bound - 1),
            (Relation::Equal, true) | (Relation::NotEqual, false) => {
                self.check_divisibility(bounds)?;
                self.at_most(bounds, 1, bound)?;
                self.at_most(bounds, -1, -bound)
            }
            (Relation::Equal, false) | (Relation::NotEqual, true) => Ok(()),
        }
    }

    /// An equation such as `2x - 2y = 1` has no solution, however wide its ranges.
    fn check_divisibility(&self, bounds: &Bounds) -> Narrowed {
        let (mut divisor, mut rest) = (0, i128::from(self.bound));
        for term in &self.terms {
            match bounds.of(term.x).value() {
                Some(value) => rest -= i128::from(term.coefficient) * value,
                None => divisor = gcd(divisor, term.coefficient.abs()),
            }
        }
        if divisor > 0 && rest % i128::from(divisor) != 0 { Err(Contradiction) } else { Ok(()) }
    }

    /// The sum, multiplied by the sign, is at most the bound.
    fn at_most(&self, bounds: &mut Bounds, sign: i64, bound: i128) -> Narrowed {
        let summand = |term: &Term| -> Summand {
            let x = if sign * term.coefficient < 0 { -term.x } else { term.x };
            let coefficient = i128::from(term.coefficient.abs());
            (coefficient, x, bounds.least(x).map(|least| coefficient * least))
        };
        let summands: Vec<_> =
            self.terms.iter().filter(|term| term.coefficient != 0).map(summand).collect();
        let slack = bound - summands.iter().filter_map(|summand| summand.2).sum::<i128>();
        let infinite = summands.iter().filter(|summand| summand.2.is_none()).count();
        if infinite == 0 && slack < 0 {
            return Err(Contradiction);
        }
        // A term has an upper bound if all the others have a lower one.
        let mut bounded =
            summands.iter().filter(|summand| infinite == usize::from(summand.2.is_none()));
        bounded.try_for_each(|&(coefficient, x, least)| {
            bounds
                .narrow(x, Interval::at_most((slack + least.unwrap_or(0)).div_euclid(coefficient)))
        })
    }
}
