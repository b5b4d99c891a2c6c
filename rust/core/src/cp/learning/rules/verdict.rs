//! Once all of a constraint is fixed, a literal says whether it holds.

use std::sync::Arc;

use super::{Rule, Wake};
use crate::cnf::Lit;
use crate::cp::learning::inference::Inference;
use crate::cp::learning::integer_trail::Premise;
use crate::cp::propagators::Scratch;
use crate::cp::store::{Bounds, Pruned};
use crate::cp::{Constraint, Int};

pub struct Verdict {
    pub constraint: Arc<Constraint>,
    /// What its variables have become.
    pub scope: Vec<Int>,
    pub literal: Lit,
}

impl Rule for Verdict {
    fn watch(&self, watch: &mut dyn FnMut(Wake)) {
        self.scope.iter().for_each(|&x| watch(Wake::Fixed(x)));
    }

    fn propagate(&self, own: &mut Inference<'_, '_>, _: &mut Scratch) -> Pruned {
        own.context.spend(1 + self.scope.len() / 8);
        if !self.scope.iter().all(|&x| own.is_fixed(x)) {
            return Ok(());
        }
        let holds = self.constraint.holds(&|x| own.min(own.encoded.view(x)));
        let signed_views = self.scope.iter().flat_map(|&x| [x, -x]);
        let premises: Vec<Premise> = signed_views.map(|x| x.at_least(own.min(x)).into()).collect();
        let cause = own.list(premises);
        own.imply(self.literal.negated_if(!holds), cause)
    }
}
