//! A model that has a solution if the file has one beyond the cut.
//!
//! Move each value of such a solution to the nearest in its variable's domain. A variable at a cut
//! end of its domain then stands for that value or any further one. The model here asks only what
//! stays true after that move, and that some variable is at a cut end.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::cut::clamped;
use crate::cp::constraints::{
    Absolute, Constraint, ConstraintKind, Division, Element, Linear, Maximum, Member, Power,
    Product, Reified, Relation,
};
use crate::cp::model::Model;
use crate::cp::variables::{Int, Invalid, Term};

/// Literals of which one is true.
type Clause = Vec<Int>;
type Added = Result<(), Invalid>;

/// For the solutions that cost less than `below`, whose `bounds` these are.
pub fn relaxation(
    searched: &Model,
    bounds: &Bounds,
    cut: &[Int],
    below: Option<i64>,
) -> Result<Model, Invalid> {
    let mut model = searched.without_constraints();
    model.secondaries.clone_from(&searched.secondaries);
    let mut ends = FxHashMap::default();
    for &x in cut {
        let (min, max) = searched.bounds(x);
        model.domains[x.variable() as usize] = clamped(bounds.of(x), min, max);
        for signed_view in
            [x, -x].into_iter().filter(|&signed_view| bounds.passes(searched, signed_view))
        {
            ends.insert(
                signed_view.signed_view,
                model.truth(at_least(signed_view, searched.bounds(signed_view).1))?,
            );
        }
    }
    model.add(Constraint::at_least(1, ends.values().copied()))?;
    let better = searched.objective.zip(below).map(|(x, below)| at_least(-x, 1 - below).into());
    let mut relaxation = Relaxation { model, ends };
    for constraint in searched.constraints.iter().chain(&better) {
        if constraint.scope().iter().any(|&x| bounds.is_cut(searched, x)) {
            relaxation.relax(constraint, Int::TRUE)?;
        } else {
            relaxation.model.constraints.push(Arc::clone(constraint));
        }
    }
    Ok(relaxation.model)
}

fn at_least(x: Int, value: i64) -> Constraint {
    Constraint::linear([(-1, x)], Relation::AtMost, -value)
}

struct Relaxation {
    model: Model,
    /// For each signed view of a variable that is cut, the literal that says that it is at its end.
    ends: FxHashMap<u32, Int>,
}

impl Relaxation {
    /// The literal under which `x` may truly be higher than it seems, if it ever may.
    fn end(&self, x: Int) -> Option<Int> {
        self.ends.get(&x.signed_view).copied()
    }

    fn imply(&mut self, literal: Int, clause: Clause) -> Added {
        self.model.add(Constraint::at_least(1, clause.into_iter().chain([!literal])))
    }

    /// Adds what is left of the statement that the literal is the constraint's truth.
    fn relax(&mut self, constraint: &Constraint, literal: Int) -> Added {
        match constraint {
            Constraint::Linear(Linear { terms, relation, bound, .. }) => {
                self.linear(terms, *relation, *bound, literal)
            }
            Constraint::Member(Member { x, set }) => {
                let is_short = |x: Int, top| self.end(x).is_none() || top < self.model.bounds(x).1;
                if is_short(*x, set.max) && is_short(-*x, -set.min) {
                    self.model.add(constraint.clone().reified(literal))?;
                }
                Ok(())
            }
            Constraint::Maximum(Maximum { result, of }) => self.function(*result, of, 1, literal),
            Constraint::Element(Element { result, array, .. }) => {
                self.function(*result, array, 1, literal)
            }
            Constraint::Absolute(Absolute { result, of }) => {
                self.function(*result, &[*of], 1, literal)
            }
            Constraint::Product(Product { result, factors }) => {
                self.function(*result, factors, 2, literal)
            }
            Constraint::Division(Division { dividend, divisor, quotient, remainder, .. }) => {
                self.function(*quotient, &[*dividend], 1, literal)?;
                self.function(*remainder, &[*divisor], 1, literal)
            }
            Constraint::Power(Power { result, base, exponent })
                if self.end(*exponent).is_none() =>
            {
                let degree = self.model.bounds(*exponent).1.clamp(1, 64) as u32;
                self.function(*result, &[*base], degree, literal)
            }
            Constraint::Reified(Reified { literal: inner, constraint }) if literal == Int::TRUE => {
                self.relax(constraint, *inner)
            }
            Constraint::Reified(_)
            | Constraint::Enforced(_)
            | Constraint::Power(_)
            | Constraint::Parity(_)
            | Constraint::AllDifferent(_)
            | Constraint::AllDifferentExcept(_)
            | Constraint::NValue(_)
            | Constraint::Table(_)
            | Constraint::Regular(_)
            | Constraint::Circuit(_)
            | Constraint::Inverse(_)
            | Constraint::Cardinality(_)
            | Constraint::Lexicographic(_)
            | Constraint::NoOverlap(_)
            | Constraint::Cumulative(_) => Ok(()),
        }
    }

    fn linear(&mut self, terms: &[Term], relation: Relation, bound: i64, literal: Int) -> Added {
        let [at_most, above] = self.inequality(terms, 1, bound)?;
        if relation == Relation::AtMost {
            self.imply(literal, at_most)?;
            return self.imply(!literal, above);
        }
        let [at_least, below] = self.inequality(terms, -1, bound)?;
        let is_equal = if relation == Relation::Equal { literal } else { !literal };
        self.imply(is_equal, at_most)?;
        self.imply(is_equal, at_least)?;
        self.imply(!is_equal, [above, below].concat())
    }

    /// The clauses that hold if the sum is truly at most the bound, and if it is not. Both the sum
    /// and the bound are first multiplied by the sign.
    fn inequality(
        &mut self,
        terms: &[Term],
        sign: i64,
        bound: i64,
    ) -> Result<[Clause; 2], Invalid> {
        let signed = terms.iter().map(|term| (sign * term.coefficient, term.x));
        let seems =
            self.model.truth(Constraint::linear(signed.clone(), Relation::AtMost, sign * bound))?;
        let rising = signed.map(|(coefficient, x)| if coefficient < 0 { -x } else { x });
        let may_be_lower = rising.clone().filter_map(|x| self.end(-x));
        let may_be_higher = rising.filter_map(|x| self.end(x));
        Ok([may_be_lower.chain([seems]).collect(), may_be_higher.chain([!seems]).collect()])
    }

    /// For a result whose magnitude is at most 1, or that of an operand to the power of `degree`.
    /// It comes to an end only if some operand is large.
    fn function(&mut self, result: Int, operands: &[Int], degree: u32, literal: Int) -> Added {
        for signed_view in [result, -result] {
            let (Some(end), top @ 2..) = (self.end(signed_view), self.model.bounds(signed_view).1)
            else {
                continue;
            };
            let (large, mut clause) = (1 << (top.ilog2() / degree), vec![!end]);
            for x in operands.iter().flat_map(|&x| [x, -x]) {
                clause.extend(self.end(x));
                if self.model.bounds(x).1 >= large {
                    clause.push(self.model.truth(at_least(x, large))?);
                }
            }
            self.imply(literal, clause)?;
        }
        Ok(())
    }
}
