//! Once all of a constraint is fixed, a literal says whether it holds.

use crate::cp::constraints::{Constraint, ConstraintKind};
use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Scratch, Status, Watch, watch_all,
};
use crate::cp::variables::Int;

/// The propagator that judges any constraint by its plain check, once its integers are fixed.
pub struct Checker {
    constraint: Constraint,
    scope: Vec<Int>,
    literal: Int,
}

impl Checker {
    pub fn new(constraint: Constraint, literal: Int) -> Self {
        Self { scope: constraint.scope(), constraint, literal }
    }
}

impl<C: Context> Propagator<C> for Checker {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.scope, Event::Value);
        watch(self.literal, Event::Never);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        context.spend(1 + self.scope.len() / 8);
        if !self.scope.iter().rev().all(|&x| context.is_fixed(x)) {
            return Ok(Status::Fixpoint);
        }
        let holds = self.constraint.holds(&|x| context.min(x));
        let truth = if holds { self.literal } else { !self.literal };
        context.infer(truth, |context, reason| reason.push_bounds(context, &self.scope))?;
        Ok(Status::Subsumed)
    }
}
