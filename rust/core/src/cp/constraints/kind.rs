//! What each kind of constraint provides, and what it falls back on.

use super::reified::Checker;
use crate::cnf::Lit;
use crate::cp::constraints::{Constraint, Definitions, Gauge, Reified};
use crate::cp::kernel::trail::{Inference, Installed};
use crate::cp::kernel::{
    Builder, Context, Encoder, FALSE, Failed, Meaning, Propagator, Pruned, Role, TRUE,
};
use crate::cp::variables::{Int, Invalid, Limits};

/// A kind must give its scope, its check and its decomposition. The rest makes it faster.
///
/// The methods that take a builder or an encoder are called on a copy that is `mapped` to their
/// variables. Their *guard* is the enforcement literal: the constraint binds only while it is true.
pub(crate) trait ConstraintKind: Clone + Into<Constraint> + Send + Sync + 'static {
    /// All the integers that it is about.
    fn scope(&self) -> Vec<Int>;

    /// The same constraint over other integers.
    #[must_use]
    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self;

    /// What it means, in plain code that shares nothing with its propagators.
    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool;

    /// What the model ensures by other constraints, and its propagators rely on.
    fn presumes(&self, _value: &impl Fn(Int) -> i64) -> bool {
        true
    }

    /// Refuses it if it is malformed, or if its arithmetic could overflow.
    fn validate(&self, _limits: Limits<'_>) -> Result<(), Invalid> {
        Ok(())
    }

    /// A literal that is true exactly if it holds, defined by simpler constraints. That is how its
    /// negation propagates. Nothing, and no definition, if that would be too large.
    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int>;

    /// Shows each integer that it may push down.
    fn press(&self, lower: &mut impl FnMut(Int)) {
        self.scope().into_iter().flat_map(|x| [x, -x]).for_each(lower);
    }

    /// Whether it is so cheap to post that the stop flag need not be polled first.
    fn is_quick(&self) -> bool {
        false
    }

    /// Gives it to depth-first search.
    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        builder.post_decomposed(self, guard)
    }

    /// The same, so that the literal is true exactly if it holds.
    fn post_reified(self, builder: &mut Builder, literal: Int) -> Pruned {
        if !builder.store.is_true(literal) {
            builder.install(Checker::new(self.clone().into(), literal));
            if builder.polarity.may_be_denied(literal)
                && let Some(truth) = builder.decompose(&self)?
            {
                builder.imply(truth, literal)?;
            }
        }
        if builder.store.is_false(literal) { Ok(()) } else { self.post(builder, literal) }
    }

    /// Shows what its variables are for, unless they only carry numbers.
    fn cast(&self, _cast: &mut impl FnMut(Int, Role)) {}

    /// Gives it to clause learning.
    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        encoder.encode_decomposed(self, guard);
    }

    /// The same, so that the literal is true exactly if it holds.
    fn encode_reified(self, encoder: &mut Encoder, literal: Int) {
        let lit = encoder.literal(literal);
        if lit != FALSE {
            self.clone().encode(encoder, lit);
        }
        if lit == TRUE {
            return;
        }
        let may_be_denied = encoder.polarity.may_be_denied(literal);
        if let Some(truth) = may_be_denied.then(|| encoder.decompose(&self)).flatten() {
            encoder.add([!truth, lit]);
        } else {
            encoder.check(self.into(), literal);
        }
    }

    /// The integers that it defines as functions of the others, for local search.
    fn results(&self) -> Vec<Int> {
        Vec::new()
    }

    /// How far it is from holding, once its results have the values that it gives the gauge.
    fn violation(&self, _gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        (!self.holds(value)).into()
    }

    /// The steps that `violation` takes, beyond a few.
    fn violation_cost(&self) -> usize {
        0
    }
}

impl Builder {
    /// Posts the definitions of its decomposition, if it has one, and gives that literal.
    fn decompose(&mut self, constraint: &impl ConstraintKind) -> Result<Option<Int>, Failed> {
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

    /// For a kind whose propagators are reified ones.
    pub(super) fn post_by_truth(&mut self, constraint: impl ConstraintKind, guard: Int) -> Pruned {
        let truth = if self.store.is_true(guard) { guard } else { self.store.variable(0, 1) };
        constraint.post_reified(self, truth)?;
        self.imply(guard, truth)
    }
}

impl Encoder {
    /// Encodes the definitions of its decomposition, if it has one, and gives that literal.
    fn decompose(&mut self, constraint: &impl ConstraintKind) -> Option<Lit> {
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
    }

    fn check(&mut self, constraint: Constraint, literal: Int) {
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
