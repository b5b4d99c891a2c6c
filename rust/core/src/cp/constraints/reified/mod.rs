//! The truth of another constraint, as a literal.

mod checker;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Constraint, ConstraintKind, Definitions, Gaps, Gauge, Narrowed, Relaxation, Relaxed,
    Unordered, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, Pruned, TRUE};
use crate::cp::variables::{Int, Interval, Invalid, Limits};

pub(super) use checker::Checker;

/// The literal is true exactly if the constraint holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reified {
    pub literal: Int,
    pub constraint: Arc<Constraint>,
}

impl WireForm for Reified {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.literal).put(&self.constraint);
    }
}

impl ConstraintKind for Reified {
    fn scope(&self) -> Vec<Int> {
        [self.constraint.scope(), vec![self.literal]].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { literal: view(self.literal), constraint: self.constraint.mapped(view).into() }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        value(self.literal) == i64::from(self.constraint.holds(value))
    }

    fn presumes(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.constraint.presumes(value)
    }

    fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
        self.constraint.validate(limits)
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        let truth = definitions.truth((*self.constraint).clone());
        Some(definitions.equal(truth, self.literal))
    }

    fn press(&self, lower: &mut impl FnMut(Int)) {
        self.constraint.scope().into_iter().flat_map(|x| [x, -x]).for_each(lower);
    }

    fn is_quick(&self) -> bool {
        self.constraint.is_quick()
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        if builder.store.is_true(guard) {
            Arc::unwrap_or_clone(self.constraint).post_reified(builder, self.literal)
        } else {
            builder.post_decomposed(self, guard)
        }
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        if guard == TRUE {
            Arc::unwrap_or_clone(self.constraint).encode_reified(encoder, self.literal);
        } else {
            encoder.encode_decomposed(self, guard);
        }
    }

    fn results(&self) -> Vec<Int> {
        vec![self.literal]
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        gauge.define(self.literal, Some(self.constraint.holds(value).into()))
    }

    fn violation_cost(&self) -> usize {
        9 + self.constraint.violation_cost()
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        bounds.narrow(self.literal, Interval::new(0, 1))?;
        if let Some(sum) = self.constraint.as_linear() {
            return sum.infer_bounds_reified(bounds, self.literal);
        }
        let is_true = bounds.of(self.literal).value() == Some(1);
        if is_true { self.constraint.infer_bounds(bounds) } else { Ok(()) }
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        self.constraint.gap(gaps)
    }

    fn relax(&self, relaxation: &mut Relaxation, literal: Int) -> Relaxed {
        if literal == Int::TRUE { self.constraint.relax(relaxation, self.literal) } else { Ok(()) }
    }

    fn unordered(&self) -> Option<Unordered> {
        let Unordered { rest, items } = self.constraint.unordered()?;
        Some(Unordered { rest: Self { constraint: rest.into(), ..*self }.into(), items })
    }
}

impl Constraint {
    /// The literal is true exactly if this holds.
    #[must_use]
    pub fn reified(self, literal: Int) -> Self {
        Reified { literal, constraint: Arc::new(self) }.into()
    }

    pub(crate) fn as_reified(&self) -> Option<&Reified> {
        if let Self::Reified(reified) = self { Some(reified) } else { None }
    }
}
