//! Enforcement literals, which any constraint can take.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Constraint, ConstraintKind, Definitions, Dialect, Export, Form, Gaps, Gauge, Narrowed,
    Unordered, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, FALSE, Pruned};
use crate::cp::variables::{Int, Invalid, Limits};

/// The constraint holds if all the literals are true.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Enforced {
    pub literals: Vec<Int>,
    pub constraint: Arc<Constraint>,
}

impl WireForm for Enforced {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.literals).put(&self.constraint);
    }
}

impl ConstraintKind for Enforced {
    fn scope(&self) -> Vec<Int> {
        [self.constraint.scope(), self.literals.clone()].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self {
            literals: self.literals.iter().copied().map(view).collect(),
            constraint: self.constraint.mapped(view).into(),
        }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        !self.is_on(value) || self.constraint.holds(value)
    }

    fn presumes(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.constraint.presumes(value)
    }

    fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
        self.constraint.validate(limits)
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        let truth = definitions.truth((*self.constraint).clone());
        Some(definitions.any(self.literals.iter().map(|&literal| !literal).chain([truth])))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required(literal)?;
        let mut literals = self.literals.clone();
        literals.retain(|&x| export.required(x).is_none());
        if literals.is_empty() {
            export.require((*self.constraint).clone());
        } else if literals.iter().all(|&x| export.value(x).is_none()) {
            let sum = self.constraint.as_linear().filter(|_| export.dialect == Dialect::CpSat)?;
            let sum = sum.over_variables(export)?;
            export.push(Form::SumIf { sum, literals });
        }
        Some(())
    }

    fn press(&self, lower: &mut impl FnMut(Int)) {
        self.literals.iter().for_each(|&literal| lower(literal));
        self.constraint.press(lower);
    }

    fn is_quick(&self) -> bool {
        self.constraint.is_quick()
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        let mut literals = self.literals;
        literals.push(guard);
        literals.retain(|&literal| !builder.store.is_true(literal));
        let guard = match literals[..] {
            _ if literals.iter().any(|&literal| builder.store.is_false(literal)) => return Ok(()),
            [] => Int::TRUE,
            [literal] => literal,
            _ => {
                let all = builder.store.variable(0, 1);
                Constraint::at_least(literals.len(), literals).post_reified(builder, all)?;
                all
            }
        };
        Arc::unwrap_or_clone(self.constraint).post(builder, guard)
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let lits: Vec<_> = self.literals.iter().map(|&literal| encoder.literal(literal)).collect();
        let guard = encoder.and(lits.into_iter().chain([guard]));
        if guard != FALSE {
            Arc::unwrap_or_clone(self.constraint).encode(encoder, guard);
        }
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        if self.is_on(value) { self.constraint.violation(gauge, value) } else { 0.0 }
    }

    fn violation_cost(&self) -> usize {
        self.literals.len() + self.constraint.violation_cost()
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        let is_on = self.literals.iter().all(|&literal| bounds.of(literal).value() == Some(1));
        if is_on { self.constraint.infer_bounds(bounds) } else { Ok(()) }
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        self.constraint.gap(gaps)
    }

    fn unordered(&self) -> Option<Unordered> {
        let Unordered { rest, items } = self.constraint.unordered()?;
        Some(Unordered {
            rest: Self { constraint: rest.into(), literals: self.literals.clone() }.into(),
            items,
        })
    }
}

impl Enforced {
    fn is_on(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.literals.iter().all(|&literal| value(literal) == 1)
    }
}

impl Constraint {
    /// The literals that enforce it, if any do, and what they enforce.
    pub(crate) fn as_enforced(&self) -> (&[Int], &Self) {
        if let Self::Enforced(enforced) = self {
            (&enforced.literals, &enforced.constraint)
        } else {
            (&[], self)
        }
    }

    /// Makes the constraint bind only while all the literals are true.
    #[must_use]
    pub fn only_if(self, literals: Vec<Int>) -> Self {
        Enforced { literals, constraint: Arc::new(self) }.into()
    }
}
