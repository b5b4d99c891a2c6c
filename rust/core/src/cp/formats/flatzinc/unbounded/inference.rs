//! The bounds that follow from each kind of constraint.

use super::bounds::{Bounds, Contradiction, Narrowed};
use super::interval::{INFINITY, Interval};
use crate::cp::constraints::{
    Absolute, Cardinality, Circuit, Constraint, Cumulative, Division, Element, Enforced, Inverse,
    Lexicographic, Linear, Maximum, Member, NValue, NoOverlap, Power, Product, Regular, Reified,
    Relation, Rounding, Table,
};
use crate::cp::kernel::gcd;
use crate::cp::variables::{Int, Task, Term};

const NATURAL: Interval = Interval { min: 0, max: INFINITY };
const BOOLEAN: Interval = Interval { min: 0, max: 1 };

/// A term with a positive coefficient, and its least value if it has one.
type Summand = (i128, Int, Option<i128>);

fn hull(values: impl Iterator<Item = i64>) -> Interval {
    Interval::hull(values.map(Interval::point))
}

fn indices(length: usize) -> Interval {
    Interval::new(0, length as i128 - 1)
}

impl Bounds {
    pub fn enforce(&mut self, constraint: &Constraint) -> Narrowed {
        match constraint {
            Constraint::Linear(Linear { terms, relation, bound, .. }) => {
                self.linear(terms, *relation, *bound, true)
            }
            Constraint::Member(Member { x, set }) => {
                self.narrow(*x, Interval::new(set.min, set.max))
            }
            Constraint::Parity(_)
            | Constraint::AllDifferent(_)
            | Constraint::AllDifferentExcept(_) => Ok(()),
            Constraint::NValue(NValue { count, of }) => {
                self.narrow(*count, Interval::new(0, of.len() as i64))
            }
            Constraint::Maximum(Maximum { result, of }) => self.maximum(*result, of),
            Constraint::Absolute(Absolute { result, of }) => {
                self.narrow(*result, self.of(*of).magnitudes())?;
                self.narrow(*of, Interval::within(self.of(*result).max))
            }
            Constraint::Product(Product { result, factors: [a, b] }) if a == b => {
                self.power(*result, *a, Int::constant(2))
            }
            Constraint::Product(Product { result, factors }) => self.product(*result, *factors),
            Constraint::Division(Division { dividend, divisor, quotient, remainder, rounding }) => {
                self.division([*dividend, *divisor, *quotient, *remainder], *rounding)
            }
            Constraint::Power(Power { result, base, exponent }) => {
                self.power(*result, *base, *exponent)
            }
            Constraint::Element(Element { result, index, array }) => {
                self.element(*result, *index, array)
            }
            Constraint::Table(Table { of, rows }) => {
                of.iter().enumerate().try_for_each(|(column, &x)| {
                    self.narrow(x, hull(rows.chunks(of.len()).map(|row| row[column])))
                })
            }
            Constraint::Regular(Regular { of, automaton }) => {
                self.narrow_all(of, hull(automaton.transitions.iter().map(|edge| edge.1)))
            }
            Constraint::Circuit(Circuit { successors }) => {
                self.narrow_all(successors, indices(successors.len()))
            }
            Constraint::Inverse(Inverse { forward, backward }) => {
                self.narrow_all(forward, indices(backward.len()))?;
                self.narrow_all(backward, indices(forward.len()))
            }
            Constraint::Cardinality(Cardinality { of, values, counts }) => {
                self.cardinality(of, values, counts)
            }
            Constraint::Lexicographic(Lexicographic { lesser, greater, .. }) => {
                lesser.first().zip(greater.first()).map_or(Ok(()), |(&a, &b)| self.order(a, b))
            }
            Constraint::NoOverlap(NoOverlap { tasks }) => self.durations(tasks),
            Constraint::Cumulative(Cumulative { tasks, demands, capacity }) => {
                self.cumulative(tasks, demands, *capacity)
            }
            Constraint::Enforced(Enforced { literals, constraint }) => {
                let is_on = literals.iter().all(|&literal| self.of(literal).value() == Some(1));
                if is_on { self.enforce(constraint) } else { Ok(()) }
            }
            Constraint::Reified(Reified { literal, constraint }) => {
                self.reified(*literal, constraint)
            }
        }
    }

    fn narrow_all(&mut self, of: &[Int], allowed: Interval) -> Narrowed {
        of.iter().try_for_each(|&x| self.narrow(x, allowed))
    }

    fn order(&mut self, lesser: Int, greater: Int) -> Narrowed {
        self.narrow(lesser, Interval::at_most(self.of(greater).max))?;
        self.narrow(greater, Interval::at_least(self.of(lesser).min))
    }

    fn reified(&mut self, literal: Int, constraint: &Constraint) -> Narrowed {
        self.narrow(literal, BOOLEAN)?;
        let truth = self.of(literal).value().map(|value| value == 1);
        let &Constraint::Linear(Linear { ref terms, relation, bound, .. }) = constraint else {
            return if truth == Some(true) { self.enforce(constraint) } else { Ok(()) };
        };
        if let Some(holds) = truth {
            return self.linear(terms, relation, bound, holds);
        }
        let product = |term: &Term| Interval::point(term.coefficient) * self.of(term.x);
        let excess = terms.iter().map(product).fold(Interval::point(-bound), |a, b| a + b);
        let holds = match relation {
            Relation::AtMost if excess.max <= 0 || excess.min > 0 => excess.max <= 0,
            Relation::Equal | Relation::NotEqual if !excess.contains(0) => {
                relation == Relation::NotEqual
            }
            Relation::AtMost | Relation::Equal | Relation::NotEqual => return Ok(()),
        };
        self.narrow(literal, Interval::point(holds.into()))
    }

    /// Enforces the relation if it `holds`, and otherwise its opposite.
    fn linear(&mut self, terms: &[Term], relation: Relation, bound: i64, holds: bool) -> Narrowed {
        let bound = i128::from(bound);
        match (relation, holds) {
            (Relation::AtMost, true) => self.at_most(terms, 1, bound),
            (Relation::AtMost, false) => self.at_most(terms, -1, -bound - 1),
            (Relation::Equal, true) | (Relation::NotEqual, false) => {
                self.check_divisibility(terms, bound)?;
                self.at_most(terms, 1, bound)?;
                self.at_most(terms, -1, -bound)
            }
            (Relation::Equal, false) | (Relation::NotEqual, true) => Ok(()),
        }
    }

    /// An equation such as `2x - 2y = 1` has no solution, however wide its ranges.
    fn check_divisibility(&self, terms: &[Term], mut rest: i128) -> Narrowed {
        let mut divisor = 0;
        for term in terms {
            match self.of(term.x).value() {
                Some(value) => rest -= i128::from(term.coefficient) * value,
                None => divisor = gcd(divisor, term.coefficient.abs()),
            }
        }
        if divisor > 0 && rest % i128::from(divisor) != 0 { Err(Contradiction) } else { Ok(()) }
    }

    /// The sum, multiplied by the sign, is at most the bound.
    fn at_most(&mut self, terms: &[Term], sign: i64, bound: i128) -> Narrowed {
        let summand = |term: &Term| -> Summand {
            let x = if sign * term.coefficient < 0 { -term.x } else { term.x };
            let coefficient = i128::from(term.coefficient.abs());
            (coefficient, x, self.least(x).map(|least| coefficient * least))
        };
        let summands: Vec<_> =
            terms.iter().filter(|term| term.coefficient != 0).map(summand).collect();
        let slack = bound - summands.iter().filter_map(|summand| summand.2).sum::<i128>();
        let infinite = summands.iter().filter(|summand| summand.2.is_none()).count();
        if infinite == 0 && slack < 0 {
            return Err(Contradiction);
        }
        // A term has an upper bound if all the others have a lower one.
        let mut bounded =
            summands.iter().filter(|summand| infinite == usize::from(summand.2.is_none()));
        bounded.try_for_each(|&(coefficient, x, least)| {
            self.narrow(x, Interval::at_most((slack + least.unwrap_or(0)).div_euclid(coefficient)))
        })
    }

    fn maximum(&mut self, result: Int, of: &[Int]) -> Narrowed {
        of.iter().try_for_each(|&x| self.order(x, result))?;
        self.equal_to_one(result, of)
    }

    fn element(&mut self, result: Int, index: Int, array: &[Int]) -> Narrowed {
        self.narrow(index, indices(array.len()))?;
        let Interval { min, max } = self.of(index);
        self.equal_to_one(result, &array[min as usize..=max as usize])
    }

    fn equal_to_one(&mut self, result: Int, of: &[Int]) -> Narrowed {
        let shared = |x: Int| self.of(x).intersection(self.of(result));
        let candidates: Vec<_> = of.iter().copied().filter(|&x| !shared(x).is_empty()).collect();
        let values = Interval::hull(candidates.iter().copied().map(shared));
        self.narrow(result, values)?;
        if let [only] = candidates[..] { self.narrow(only, values) } else { Ok(()) }
    }

    fn product(&mut self, result: Int, [a, b]: [Int; 2]) -> Narrowed {
        self.narrow(result, self.of(a) * self.of(b))?;
        for (factor, other) in [(a, b), (b, a)] {
            if !(self.of(result).contains(0) && self.of(other).contains(0)) {
                self.narrow(factor, self.of(result).quotients(self.of(other)))?;
            }
        }
        Ok(())
    }

    fn division(&mut self, operands: [Int; 4], rounding: Rounding) -> Narrowed {
        let [dividend, divisor, quotient, remainder] = operands;
        let below_divisor = self.of(divisor).magnitudes() - Interval::point(1);
        self.narrow(remainder, Interval::within(below_divisor.max))?;
        // The remainder lies between 0 and the operand whose sign it takes.
        let signed_like = if rounding == Rounding::Down { divisor } else { dividend };
        self.narrow(remainder, Interval::hull([self.of(signed_like), Interval::point(0)]))?;
        self.narrow(quotient, Interval::within(self.of(dividend).magnitudes().max))?;
        // Rounded towards zero, so does the multiple of the divisor.
        let mut multiple = self.of(dividend) - self.of(remainder);
        if rounding == Rounding::TowardsZero {
            multiple =
                multiple.intersection(Interval::hull([self.of(dividend), Interval::point(0)]));
        }
        self.narrow(quotient, multiple.quotients(self.of(divisor)))?;
        if !self.of(quotient).contains(0) {
            self.narrow(divisor, multiple.quotients(self.of(quotient)))?;
        }
        self.narrow(dividend, self.of(quotient) * self.of(divisor) + self.of(remainder))
    }

    fn power(&mut self, result: Int, base: Int, exponent: Int) -> Narrowed {
        let exponents = self.of(exponent);
        let is_odd = exponents.value().map(|value| value % 2 != 0);
        if is_odd == Some(false) || self.of(base).min >= 0 {
            self.narrow(result, NATURAL)?;
        }
        // An odd power has the sign of its base, so that each side is bounded apart from the other.
        let top = |values: Interval| {
            if is_odd == Some(true) { values.max } else { values.magnitudes().max }.max(1)
        };
        for (result, base) in [(result, base), (-result, -base)] {
            let highest = top(self.of(base)).saturating_pow(exponents.max.clamp(0, 64) as u32);
            self.narrow(result, Interval::at_most(highest))?;
            let highest = top(self.of(result));
            if exponents.min >= 1 && highest < INFINITY {
                let root = if exponents.min == 1 { highest } else { highest.isqrt() };
                self.narrow(base, Interval::at_most(root))?;
            }
        }
        let highest = self.of(result).magnitudes().max.max(1);
        if self.of(base).magnitudes().min >= 2 && highest < INFINITY {
            self.narrow(exponent, Interval::at_most(highest.ilog2().into()))?;
        }
        // Only a base of 1 or -1 gives more than 0 with a negative exponent, and then no more than 1.
        if self.of(result).magnitudes().min >= 2 {
            self.narrow(exponent, Interval::at_least(1))?;
        }
        Ok(())
    }

    fn cardinality(&mut self, of: &[Int], values: &[i64], counts: &[Int]) -> Narrowed {
        self.narrow_all(counts, Interval::new(0, of.len() as i128))?;
        let least = values.iter().zip(counts).map(|(&value, &count)| (value, self.of(count).min));
        let once_each: rustc_hash::FxHashMap<_, _> = least.collect();
        if once_each.values().sum::<i128>() < of.len() as i128 {
            return Ok(());
        }
        self.narrow_all(of, hull(values.iter().copied()))
    }

    /// Nothing else about a task has a bound, since all tasks may shift together.
    fn durations(&mut self, tasks: &[Task]) -> Narrowed {
        tasks.iter().try_for_each(|task| self.narrow(task.duration, NATURAL))
    }

    fn cumulative(&mut self, tasks: &[Task], demands: &[Int], capacity: Int) -> Narrowed {
        self.durations(tasks)?;
        self.narrow_all(demands, NATURAL)?;
        self.narrow(capacity, NATURAL)?;
        for (task, &demand) in tasks.iter().zip(demands) {
            if self.of(task.present).min > 0 && self.of(task.duration).min > 0 {
                self.order(demand, capacity)?;
            }
        }
        Ok(())
    }
}
