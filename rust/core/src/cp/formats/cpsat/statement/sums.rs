//! A sum that must lie in a domain.

use super::{Made, Statement};
use crate::cp::constraints::{Constraint, Linear, Member, Relation, Strength};
use crate::cp::formats::cpsat::ranges;
use crate::cp::variables::{Domain, LIMIT, Term};

impl Statement {
    /// The terms that vary, and the sum of the others.
    pub(super) fn terms(&self, vars: &[i32], coeffs: &[i64]) -> (Vec<Term>, i64) {
        let (mut terms, mut constant) = (Vec::with_capacity(vars.len()), 0);
        for (&index, &coefficient) in vars.iter().zip(coeffs) {
            match self.variable(index) {
                x if x.variable() == 0 || coefficient == 0 => constant += coefficient * x.offset,
                x => terms.push(Term { coefficient, x }),
            }
        }
        (terms, constant)
    }

    pub(super) fn linear(&mut self, vars: &[i32], coeffs: &[i64], domain: &[i64]) -> Made {
        let (terms, constant) = self.terms(vars, coeffs);
        let (mut min, mut max, mut magnitude) = (constant, constant, 0);
        for term in &terms {
            let [a, b] = <[_; 2]>::from(self.bounds(term.x)).map(|end| end * term.coefficient);
            (min, max) = (min + a.min(b), max + a.max(b));
            magnitude += a.abs().max(b.abs());
        }
        // A domain may reach the ends of 64 bits, so only its values that the sum can have count.
        let reached = ranges(domain).map(|(first, last)| (first.max(min), last.min(max)));
        let reached = reached.filter(|(first, last)| first <= last);
        let reached: Vec<_> = reached.map(|(a, b)| (a - constant, b - constant)).collect();
        let (Some(&(first, _)), Some(&(_, last))) = (reached.first(), reached.last()) else {
            return self.clause([]);
        };
        let (has_floor, has_ceiling) = (first + constant > min, last + constant < max);
        let is_large = magnitude > LIMIT;
        match reached[..] {
            [_] if !has_floor && !has_ceiling => Ok(()),
            [_] if first == last => self.compare(terms, Relation::Equal, first, is_large),
            [_] if !has_floor => self.compare(terms, Relation::AtMost, last, is_large),
            [_] => {
                if has_ceiling {
                    self.compare(terms.clone(), Relation::AtMost, last, is_large)?;
                }
                let negated = |term: Term| Term { coefficient: -term.coefficient, ..term };
                let terms = terms.into_iter().map(negated).collect();
                self.compare(terms, Relation::AtMost, -first, is_large)
            }
            [(_, below), (above, _)] if !has_floor && !has_ceiling && below + 2 == above => {
                self.compare(terms, Relation::NotEqual, below + 1, is_large)
            }
            _ => {
                let x = self.model().sum(terms, 0)?;
                self.require(Member { x, set: Domain::union(&reached) })
            }
        }
    }

    /// A large sum passes the limit of a plain one, which is below CP-SAT's.
    fn compare(
        &mut self,
        terms: Vec<Term>,
        relation: Relation,
        bound: i64,
        is_large: bool,
    ) -> Made {
        let constraint: Constraint = if is_large {
            let terms: Vec<_> = terms.iter().map(|t| (t.coefficient.into(), t.x)).collect();
            self.model().exact_linear(&terms, relation, &bound.into())?
        } else {
            Linear { terms, relation, bound, strength: Strength::Bounds }.into()
        };
        self.require(constraint)
    }
}
