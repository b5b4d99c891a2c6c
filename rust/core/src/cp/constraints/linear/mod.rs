//! Weighted sums, which include clauses.

mod at_most_one;
mod bounds;
mod encoding;
mod equation;
mod export;
mod posting;
mod relaxation;
mod sum;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Constraint, ConstraintKind, Definitions, Export, Gaps, Narrowed, Relaxation, Relaxed,
    Strength, Unordered, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned, Role};
use crate::cp::variables::{Int, Invalid, Limits, Term};

/// How a sum compares with its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Relation {
    AtMost,
    Equal,
    NotEqual,
}

/// The terms add up to at most, exactly, or anything but the bound.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Linear {
    pub terms: Vec<Term>,
    pub relation: Relation,
    pub bound: i64,
    pub strength: Strength,
}

impl WireForm for Linear {
    fn write(&self, wire: &mut Wire) {
        let relation = match self.relation {
            Relation::AtMost => 0,
            Relation::Equal => 1,
            Relation::NotEqual => 2,
        };
        wire.put(&self.terms).code(relation).put(&self.bound).put(&self.strength);
    }
}

impl ConstraintKind for Linear {
    fn scope(&self) -> Vec<Int> {
        self.terms.iter().map(|term| term.x).collect()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self {
            terms: self.terms.iter().map(|&term| Term { x: view(term.x), ..term }).collect(),
            relation: self.relation,
            bound: self.bound,
            strength: self.strength,
        }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let sum: i128 = self
            .terms
            .iter()
            .map(|term| i128::from(term.coefficient) * i128::from(value(term.x)))
            .sum();
        match self.relation {
            Relation::AtMost => sum <= self.bound.into(),
            Relation::Equal => sum == self.bound.into(),
            Relation::NotEqual => sum != self.bound.into(),
        }
    }

    fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
        self.terms.iter().for_each(|term| limits.prefetch(term.x));
        let size = |term: &Term| i128::from(term.coefficient).abs() * limits.magnitude(term.x);
        Limits::check_values(&[self.bound]).and(Limits::check_total(self.terms.iter().map(size)))
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        Some(definitions.truth(self.clone()))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        self.over_variables(export).map(|sum| sum.state(export, literal))
    }

    fn press(&self, lower: &mut impl FnMut(Int)) {
        for &Term { coefficient, x } in &self.terms {
            let x = if coefficient < 0 { -x } else { x };
            lower(x);
            if self.relation != Relation::AtMost {
                lower(-x);
            }
        }
    }

    fn is_quick(&self) -> bool {
        self.terms.len() < 64
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        if self.relation == Relation::AtMost {
            builder.at_most_if(guard, self.terms, self.bound)
        } else {
            builder.post_by_truth(self, guard)
        }
    }

    fn post_reified(self, builder: &mut Builder, literal: Int) -> Pruned {
        builder.linear(self.terms, (self.relation, self.bound), literal, self.strength)
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        if self.relation == Relation::NotEqual {
            self.terms.iter().for_each(|term| cast(term.x, Role::Central));
        }
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        encoder.linear(self.terms, (self.relation, self.bound), self.strength, guard);
    }

    fn encode_reified(self, encoder: &mut Encoder, literal: Int) {
        encoder.reify_linear(self.terms, self.relation, self.bound, literal);
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        self.narrow(bounds, true)
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        // The cut variables must come as one term, or as the difference of two.
        let signed = self.terms.iter().filter(|term| gaps.is_cut(term.x));
        let signed: Vec<_> = signed.map(|term| term.coefficient * term.x.sign()).collect();
        let is_difference = signed.len() < 2 || signed == [signed[0], -signed[0]];
        let rest = |term: &Term| i128::from(term.coefficient).abs() * gaps.rest(term.x);
        is_difference
            .then(|| i128::from(self.bound).abs() + self.terms.iter().map(rest).sum::<i128>())
    }

    fn relax(&self, relaxation: &mut Relaxation, literal: Int) -> Relaxed {
        relaxation.linear(&self.terms, self.relation, self.bound, literal)
    }

    fn unordered(&self) -> Option<Unordered> {
        let terms = self.terms.iter().map(|term| [Int::constant(term.coefficient), term.x]);
        Some(Unordered::new(Self { terms: Vec::new(), ..*self }, terms))
    }
}

impl Constraint {
    pub fn linear(
        terms: impl IntoIterator<Item = (i64, Int)>,
        relation: Relation,
        bound: i64,
    ) -> Self {
        let terms = terms.into_iter().map(|(coefficient, x)| Term { coefficient, x }).collect();
        Linear { terms, relation, bound, strength: Strength::Bounds }.into()
    }

    pub(crate) fn as_linear(&self) -> Option<&Linear> {
        if let Self::Linear(sum) = self { Some(sum) } else { None }
    }

    pub(crate) fn at_most(lesser: Int, greater: Int) -> Self {
        Self::linear([(1, lesser), (-1, greater)], Relation::AtMost, 0)
    }

    /// The constraint that at least `count` of the literals are true.
    pub fn at_least(count: usize, literals: impl IntoIterator<Item = Int>) -> Self {
        let terms = literals.into_iter().map(|literal| (-1, literal));
        Self::linear(terms, Relation::AtMost, -(count as i64))
    }
}
