//! New variables that stand for functions of others, with bounds that lose no value.

use std::sync::Arc;

use crate::cp::constraints::{
    Constraint, Division, Element, Function, Linear, Power, Relation, Rounding, Sequence, Strength,
};
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int, Invalid, Limits, Task, Term, within_limit};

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
        self.add(Linear { terms, relation: Relation::Equal, bound, strength }.into())?;
        Ok(result)
    }

    /// A new variable for the result of the function.
    pub fn define<F: Function>(&mut self, function: impl FnOnce(Int) -> F) -> Defined {
        let function = function(Int::of(self.domains.len() as u32));
        let result = self.variable(domain_around(function.extremes(Limits(&self.domains)))?)?;
        self.add(function.into())?;
        Ok(result)
    }

    /// The literal that says whether it holds.
    pub fn truth(&mut self, constraint: Constraint) -> Defined {
        let literal = self.variable(Domain::range(0, 1))?;
        self.add(constraint.reified(literal))?;
        Ok(literal)
    }

    /// The quotient and the remainder. The divisor loses the value 0.
    pub fn divide(
        &mut self,
        dividend: Int,
        divisor: Int,
        rounding: Rounding,
    ) -> Result<(Int, Int), Invalid> {
        let extremes = Division::extremes(dividend, divisor, Limits(&self.domains));
        let [quotient, remainder] = extremes.map(|ends| self.variable(domain_around(ends)?));
        let (quotient, remainder) = (quotient?, remainder?);
        self.add(Division { dividend, divisor, quotient, remainder, rounding }.into())?;
        Ok((quotient, remainder))
    }

    /// A variable for the power. The exponent loses its negative values.
    pub fn power(&mut self, base: Int, exponent: Int) -> Defined {
        self.add(Constraint::linear([(-1, exponent)], Relation::AtMost, 0))?;
        self.define(|result| Power { result, base, exponent })
    }

    /// `x` while the literal is true, and otherwise 0.
    pub fn or_zero(&mut self, x: Int, literal: Int) -> Defined {
        if literal == Int::TRUE {
            return Ok(x);
        }
        self.define(|result| Element {
            result,
            index: literal,
            array: [Int::constant(0), x].into(),
        })
    }

    /// The place of a value in an array of different ones. The value loses all others.
    pub fn position(&mut self, array: Arc<[Int]>, value: Int) -> Defined {
        let index = self.variable(domain_around([0, array.len() as i128 - 1])?)?;
        self.add(Element { result: value, index, array }.into())?;
        Ok(index)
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

    /// A machine with setup times, which `times` gives for each two of the tasks' families.
    pub fn sequence(
        &self,
        tasks: Vec<Task>,
        families: Vec<u32>,
        times: Vec<i64>,
    ) -> Result<Sequence, Invalid> {
        Sequence::new(tasks, families, times, Limits(&self.domains))
    }

    fn task(&mut self, start: Int, duration: Int, present: Int) -> Result<Task, Invalid> {
        let term = |x| Term { coefficient: 1, x };
        let end = match self.bounds(duration) {
            (least, most) if least == most => self.sum(vec![term(start)], least)?,
            _ => self.sum(vec![term(start), term(duration)], 0)?,
        };
        Ok(Task { start, duration, end, present })
    }
}

/// The least range that holds all these values.
fn domain_around(values: impl IntoIterator<Item = i128>) -> Result<Domain, Invalid> {
    let hull = values.into_iter().map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (min, max) = hull.unwrap_or_default();
    Ok(Domain::range(within_limit(min)?, within_limit(max)?))
}
