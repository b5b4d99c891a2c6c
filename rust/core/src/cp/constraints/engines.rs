//! How the engines take a constraint by its decomposition, or by a propagator that it gives them.

use super::reified::Checker;
use crate::cnf::Lit;
use crate::cp::constraints::{Constraint, ConstraintKind, Definitions, Reified};
use crate::cp::kernel::trail::{Inference, Installed};
use crate::cp::kernel::{Builder, Context, Encoder, Failed, Meaning, Propagator, Pruned, TRUE};
use crate::cp::variables::Int;

impl Builder {
    /// Posts the definitions of the constraint's decomposition, if it has one, and gives the
    /// literal that says whether the constraint holds.
    pub(super) fn decompose(
        &mut self,
        constraint: &impl ConstraintKind,
    ) -> Result<Option<Int>, Failed> {
        let Some((truth, definitions)) = Definitions::of(constraint, &mut self.store) else {
            return Ok(None);
        };
        definitions.into_iter().try_for_each(|definition| definition.post(self, Int::TRUE))?;
        Ok(Some(truth))
    }

    /// A checker stands beside the decomposition, since no decision is made on what that defines.
    pub(super) fn post_decomposed(
        &mut self,
        constraint: impl ConstraintKind,
        guard: Int,
    ) -> Pruned {
        let truth = self.decompose(&constraint)?.unwrap_or_else(|| self.store.variable(0, 1));
        self.install(Checker::new(constraint.into(), truth));
        self.imply(guard, truth)
    }

    /// Posts a constraint whose kind has only reified propagators.
    pub(super) fn post_by_truth(&mut self, constraint: impl ConstraintKind, guard: Int) -> Pruned {
        let truth = if self.store.is_true(guard) { guard } else { self.store.variable(0, 1) };
        constraint.post_reified(self, truth)?;
        self.imply(guard, truth)
    }
}

impl Encoder {
    /// Encodes the definitions of the constraint's decomposition, if it has one, and gives the
    /// literal that says whether the constraint holds.
    pub(super) fn decompose(&mut self, constraint: &impl ConstraintKind) -> Option<Lit> {
        let (truth, definitions) = Definitions::of(constraint, &mut self.store)?;
        self.adopt_variables();
        definitions.into_iter().for_each(|definition| definition.encode(self, TRUE));
        Some(self.literal(truth))
    }

    pub(super) fn encode_decomposed(&mut self, constraint: impl ConstraintKind, guard: Lit) {
        let truth = self.decompose(&constraint).unwrap_or_else(|| {
            let truth = self.integer(0, 1);
            self.check(constraint.into(), truth);
            self.literal(truth)
        });
        self.add([!guard, truth]);
        self.linearise_count(&[guard], &[truth], (i64::MIN, 0), TRUE);
    }

    pub(super) fn check(&mut self, constraint: Constraint, literal: Int) {
        let checker = Checker::new(constraint.clone(), literal);
        self.propagate(&Reified { literal, constraint: constraint.into() }, TRUE, checker);
    }

    /// Installs a propagator, all of whose inferences follow from this constraint.
    pub(crate) fn propagate(
        &mut self,
        constraint: &impl ConstraintKind,
        guard: Lit,
        propagator: impl for<'a, 'solver> Propagator<Inference<'a, 'solver>> + 'static,
    ) {
        let meaning = self.meaning(constraint);
        self.install(Installed {
            propagator: Box::new(propagator),
            guard,
            is_optional: false,
            meaning,
        });
    }

    /// What a debug build checks the reasons of its propagators against.
    pub(super) fn meaning<K: ConstraintKind>(&self, constraint: &K) -> Option<Box<Meaning>> {
        if !cfg!(debug_assertions) {
            return None;
        }
        let (name, scope, constraint) =
            (std::any::type_name::<K>(), constraint.scope(), constraint.clone());
        let holds = move |value: &dyn Fn(Int) -> i64| {
            constraint.presumes(&value) && constraint.holds(&value)
        };
        Some(Box::new(Meaning::new(name, &scope, &self.store, Box::new(holds))))
    }
}
