//! New variables that stand for functions of others, with bounds that lose no value.

use std::sync::Arc;

use crate::cp::constraints::{
    Absolute, Constraint, Division, Element, Linear, Maximum, NValue, Power, Product, Relation,
    Rounding, Strength, power,
};
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int, Invalid, Task, Term, within_limit};

type Defined = Result<Int, Invalid>;

impl Model {
    pub fn sum(&mut self, terms: Vec<Term>, constant: i64) -> Defined {
        self.sum_with(terms, constant, Strength::Bounds)
    }

    pub fn sum_with(&mut self, mut terms: Vec<Term>, constant: i64, strength: Strength) -> Defined {
        let (mut min, mut max) = (i128::from(constant), i128::from(constant));
        for term in &terms {
            let (least, most) = self.bounds(term.x);
            let [a, b] = [least, most].map(|end| i128::from(term.coefficient) * i128::from(end));
            min += i128::from(within_limit(a.min(b))?);
            max += i128::from(within_limit(a.max(b))?);
        }
        let (min, max) = (within_limit(min)?, within_limit(max)?);
        match terms[..] {
            [] => return Ok(Int::constant(constant)),
            [Term { coefficient: 1, x }] => return Ok(x + constant),
            [Term { coefficient: -1, x }] => return Ok(-x + constant),
            _ => {}
        }
        let result = self.variable(Domain::range(min, max))?;
        terms.push(Term { coefficient: -1, x: result });
        let bound = constant.checked_neg().ok_or(Invalid::TooLarge)?;
        self.add(Constraint::Linear(Linear { terms, relation: Relation::Equal, bound, strength }))?;
        Ok(result)
    }

    /// The literal that says whether it holds.
    pub fn truth(&mut self, constraint: Constraint) -> Defined {
        self.define([0, 1], |literal| constraint.reified(literal))
    }

    pub fn maximum(&mut self, of: Vec<Int>) -> Defined {
        let ends = of.iter().map(|&x| self.bounds(x));
        let (min, max) = ends.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))).unwrap_or_default();
        self.define([min, max].map(i128::from), |result| {
            Constraint::Maximum(Maximum { result, of })
        })
    }

    pub fn minimum(&mut self, of: Vec<Int>) -> Defined {
        Ok(-self.maximum(of.into_iter().map(|x| -x).collect())?)
    }

    pub fn nvalue(&mut self, of: Vec<Int>) -> Defined {
        self.define([of.len().min(1) as i128, of.len() as i128], |count| {
            NValue { count, of }.into()
        })
    }

    pub fn absolute(&mut self, of: Int) -> Defined {
        self.define([0, self.magnitude(of)], |result| Constraint::Absolute(Absolute { result, of }))
    }

    pub fn product(&mut self, a: Int, b: Int) -> Defined {
        let [(a0, a1), (b0, b1)] = [a, b].map(|x| self.bounds(x));
        let corners = [(a0, b0), (a0, b1), (a1, b0), (a1, b1)];
        let corners = corners.map(|(a, b)| i128::from(a) * i128::from(b));
        self.define(corners, |result| Constraint::Product(Product { result, factors: [a, b] }))
    }

    /// The quotient and the remainder. The divisor loses the value 0.
    pub fn divide(
        &mut self,
        dividend: Int,
        divisor: Int,
        rounding: Rounding,
    ) -> Result<(Int, Int), Invalid> {
        let (least, most) = self.bounds(divisor);
        let smallest = i128::from(least.max(-most).max(1));
        let reach = [self.magnitude(dividend) / smallest + 1, self.magnitude(divisor)];
        let is_natural = least >= 0 && self.bounds(dividend).0 >= 0;
        let [quotient, remainder] = reach.map(|reach| {
            let max = within_limit(reach)?;
            self.variable(Domain::range(if is_natural { 0 } else { -max }, max))
        });
        let (quotient, remainder) = (quotient?, remainder?);
        self.add(Constraint::Division(Division {
            dividend,
            divisor,
            quotient,
            remainder,
            rounding,
        }))?;
        Ok((quotient, remainder))
    }

    /// The exponent loses its negative values.
    pub fn power(&mut self, base: Int, exponent: Int) -> Defined {
        self.add(Constraint::linear([(-1, exponent)], Relation::AtMost, 0))?;
        let ((least, most), highest) = (self.bounds(base), self.bounds(exponent).1.max(0));
        let powers = [least, most].into_iter().flat_map(|base| {
            let exponents = [self.bounds(exponent).0.max(highest - 1).clamp(0, highest), highest];
            exponents.map(|exponent| power(base, exponent).unwrap_or(0).into())
        });
        let ends: Vec<_> = powers.chain([0, 1]).collect();
        self.define(ends, |result| Constraint::Power(Power { result, base, exponent }))
    }

    /// The index loses the values that lie outside.
    pub fn element(&mut self, array: Arc<[Int]>, index: Int) -> Defined {
        let ends = array.iter().flat_map(|&x| <[i64; 2]>::from(self.bounds(x)));
        let ends: Vec<_> = ends.map(i128::from).collect();
        self.define(ends, |result| Constraint::Element(Element { result, index, array }))
    }

    /// The place of a value in an array of different ones. The value loses all others.
    pub fn position(&mut self, array: Arc<[Int]>, value: Int) -> Defined {
        let ends = [0, array.len() as i128 - 1];
        self.define(ends, |index| Constraint::Element(Element { result: value, index, array }))
    }

    pub fn tasks(
        &mut self,
        starts: &[Int],
        durations: &[Int],
        present: &[Int],
    ) -> Result<Vec<Task>, Invalid> {
        if starts.len() != durations.len() || starts.len() != present.len() {
            return Err(Invalid::Malformed("each task needs a start, a duration and a presence"));
        }
        (0..starts.len())
            .map(|task| self.task(starts[task], durations[task], present[task]))
            .collect()
    }

    fn task(&mut self, start: Int, duration: Int, present: Int) -> Result<Task, Invalid> {
        let term = |x| Term { coefficient: 1, x };
        let end = match self.bounds(duration) {
            (least, most) if least == most => self.sum(vec![term(start)], least)?,
            _ => self.sum(vec![term(start), term(duration)], 0)?,
        };
        Ok(Task { start, duration, end, present })
    }

    /// A variable whose range holds all these values.
    fn define(
        &mut self,
        values: impl IntoIterator<Item = i128>,
        definition: impl FnOnce(Int) -> Constraint,
    ) -> Defined {
        let hull = values.into_iter().map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (min, max) = hull.unwrap_or_default();
        let result = self.variable(Domain::range(within_limit(min)?, within_limit(max)?))?;
        self.add(definition(result))?;
        Ok(result)
    }
}
