//! Linear constraints, which include clauses, take the cheapest form that loses no pruning.

use super::at_most_one::AtMostOne;
use super::equation::{Equation, SameValue, SumOfThree};
use super::sum::SumPropagator;
use crate::cp::constraints::{Relation, Strength};
use crate::cp::kernel::{Builder, Context, MOST_BITS, Normal, Pruned};
use crate::cp::variables::{Int, Term};

/// Two variables whose equality is in question are compared value by value up to this span.
const MOST_COMPARED: i64 = 512;

impl Builder {
    /// The literal is true exactly if the constraint holds.
    pub fn linear(
        &mut self,
        terms: Vec<Term>,
        (relation, bound): (Relation, i64),
        literal: Int,
        strength: Strength,
    ) -> Pruned {
        let sum = Normal::new(terms, bound, &self.store);
        match relation {
            Relation::AtMost if self.store.is_true(literal) => self.at_most(sum, literal),
            Relation::AtMost => {
                self.at_most(sum.at_least(sum.bound + 1, &self.store), !literal)?;
                self.at_most(sum, literal)
            }
            Relation::Equal => self.equal(sum, literal, strength),
            Relation::NotEqual => self.equal(sum, !literal, Strength::Bounds),
        }
    }

    /// If the guard is true, they add up to at most the bound.
    pub fn limit(&mut self, ints: &[Int], bound: i64, guard: Int) -> Pruned {
        self.at_most_if(guard, ints.iter().map(|&x| Term { coefficient: 1, x }).collect(), bound)
    }

    /// If the literal is true, the terms add up to at most the bound.
    pub fn at_most_if(&mut self, literal: Int, terms: Vec<Term>, bound: i64) -> Pruned {
        self.at_most(Normal::new(terms, bound, &self.store), literal)
    }

    fn at_most(&mut self, Normal { mut terms, bound, .. }: Normal, condition: Int) -> Pruned {
        if bound < 0 || self.store.is_false(condition) {
            return self.store.set_max(condition, 0);
        }
        for term in terms.iter().filter(|term| term.coefficient > bound) {
            self.imply(condition, term.x.at_most(0))?;
        }
        terms.retain(|term| term.coefficient <= bound);
        if terms.iter().map(|term| term.coefficient * self.store.max(term.x)).sum::<i64>() <= bound
        {
            return Ok(());
        }
        match terms[..] {
            [Term { coefficient, x }] => self.imply(condition, x.at_most(bound / coefficient)),
            [Term { coefficient: 1, x }, Term { coefficient: 1, x: y }]
                if self.store.is_true(condition) =>
            {
                self.precede(x, -y + bound)
            }
            // Nearly every change of a wide term would wake a `SumPropagator`, so its slack saves
            // nothing.
            [a, b, c]
                if self.store.is_true(condition)
                    && terms.iter().all(|term| term.coefficient == 1)
                    && terms.iter().any(|term| self.store.span(term.x) > 2) =>
            {
                self.limit_three([a.x, b.x, c.x - bound])
            }
            _ => {
                if bound == 1
                    && self.store.is_true(condition)
                    && let Some(group) = AtMostOne::of(&terms, &self.store)
                {
                    self.install(group);
                } else {
                    let sum = SumPropagator::new(&terms, bound, condition, &mut self.store);
                    self.install(sum);
                }
                Ok(())
            }
        }
    }

    fn equal(&mut self, sum: Normal, literal: Int, strength: Strength) -> Pruned {
        let (is_true, is_false) = (self.store.is_true(literal), self.store.is_false(literal));
        let span = |x| self.store.span(x);
        match sum.terms[..] {
            _ if !sum.is_exact => return self.store.set_max(literal, 0),
            [] => return self.store.assign(literal, (sum.bound == 0).into()),
            [Term { x, .. }] => return self.name_value(literal, x, sum.bound),
            [Term { coefficient: 1, x }, Term { coefficient: 1, x: y }] => {
                if is_false {
                    self.differ(x, -y + sum.bound);
                    return Ok(());
                }
                if span(x).max(span(y)) <= MOST_COMPARED {
                    self.install(SameValue { x, y: -y + sum.bound, literal });
                    return Ok(());
                }
            }
            _ => {}
        }
        if is_true
            && strength == Strength::Domain
            && sum.terms.iter().all(|term| span(term.x) <= MOST_BITS)
            && let Some(propagator) = SumOfThree::new(&sum.terms, sum.bound, &self.store)
        {
            self.install(propagator);
            return Ok(());
        }
        if !is_true {
            if is_false {
                sum.terms.iter().for_each(|term| self.store.prefer_bits(term.x));
            }
            self.install(Equation { terms: sum.terms.clone(), bound: sum.bound, literal });
        }
        self.at_most(sum.at_least(sum.bound, &self.store), literal)?;
        self.at_most(sum, literal)
    }
}
