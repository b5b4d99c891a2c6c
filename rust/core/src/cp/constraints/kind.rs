//! What each kind of constraint provides, and what it falls back on.

use super::reified::Checker;
use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Change, Constraint, Definitions, Distinct, Export, Gaps, Gauge, Indexing, Narrowed,
    Relaxation, Relaxed, Repair, Resource, Routing, Unordered, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, FALSE, Pruned, Role, TRUE};
use crate::cp::variables::{Int, Invalid, Limits};

/// A kind must give its scope, its check, its decomposition and its wire form, and `validate` if
/// some operands will not do. The rest only makes the search faster, or lets it prove more about
/// unbounded variables.
///
/// The methods that take a builder or an encoder are called on a copy that is `mapped` to their
/// variables. Their *guard* is the enforcement literal: the constraint binds only while it is true.
pub(crate) trait ConstraintKind:
    Clone + Into<Constraint> + WireForm + Send + Sync + 'static
{
    /// All the integers that the constraint is about.
    fn scope(&self) -> Vec<Int>;

    /// The same constraint over other integers.
    #[must_use]
    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self;

    /// Whether the values satisfy the constraint, in plain code that shares nothing with its
    /// propagators.
    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool;

    /// What the model ensures by other constraints, and its propagators rely on.
    fn presumes(&self, _value: &impl Fn(Int) -> i64) -> bool {
        true
    }

    /// Refuses the constraint if it is malformed, or if its arithmetic could overflow.
    fn validate(&self, _limits: Limits<'_>) -> Result<(), Invalid> {
        Ok(())
    }

    /// A literal that is true exactly if it holds, defined by simpler constraints. That is how its
    /// negation propagates. Nothing, and no definition, if that would be too large.
    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int>;

    /// States for a file that the literal is true exactly if it holds, by forms and by other
    /// constraints. `None` leaves that to the decomposition, so a kind must do it wherever its
    /// decomposition has the kind itself.
    fn export(&self, _export: &mut Export<'_>, _literal: Int) -> Option<()> {
        None
    }

    // Depth-first search and clause learning

    /// Calls `lower` with each integer that the constraint may push down.
    fn press(&self, lower: &mut impl FnMut(Int)) {
        self.scope().into_iter().flat_map(|x| [x, -x]).for_each(lower);
    }

    /// Whether the constraint is so cheap to post that the stop flag need not be polled first.
    fn is_quick(&self) -> bool {
        false
    }

    /// Posts the constraint's propagators for depth-first search.
    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        builder.post_decomposed(self, guard)
    }

    /// Posts propagators that make the literal true exactly if the constraint holds.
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

    /// Tells the encoder what the constraint's variables are for, unless they only carry numbers.
    fn cast(&self, _cast: &mut impl FnMut(Int, Role)) {}

    /// Encodes the constraint for clause learning.
    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        encoder.encode_decomposed(self, guard);
    }

    /// Encodes that the literal is true exactly if the constraint holds.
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

    // Local search

    /// The integers that the constraint defines as functions of the others.
    fn results(&self) -> Vec<Int> {
        Vec::new()
    }

    /// How far the constraint is from holding, once its results have the values that it gives the
    /// gauge.
    fn violation(&self, _gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        (!self.holds(value)).into()
    }

    /// The steps that `violation` takes, beyond a few.
    fn violation_cost(&self) -> usize {
        0
    }

    /// An input whose change may make it hold, or move its result as wished. Nothing if any may.
    fn repair(&self, _repair: &mut Repair<'_>) -> Option<Change> {
        None
    }

    // The structure that a search can use

    /// The integers that the constraint makes pairwise different.
    fn distinct(&self) -> Option<Distinct<'_>> {
        None
    }

    /// The array from which the constraint takes an item, if that is all that it says.
    fn indexing(&self) -> Option<Indexing<'_>> {
        None
    }

    /// The constraint apart from those of its operands that may come in any order, if it has such.
    fn unordered(&self) -> Option<Unordered> {
        None
    }

    /// Sums, perhaps enforced, that follow from the constraint.
    fn implied_sums(&self) -> Vec<Constraint> {
        Vec::new()
    }

    /// The graph in which the constraint lays routes, if it does.
    fn routing(&self) -> Option<Routing<'_>> {
        None
    }

    /// The nodes of each cycle that it lays in a solution, each from its depot or its least node.
    fn routes(&self, _value: &impl Fn(Int) -> i64) -> Vec<Vec<usize>> {
        Vec::new()
    }

    /// The resource that the constraint's tasks share, if it says no more and no less than that.
    fn resource(&self) -> Option<Resource<'_>> {
        None
    }

    // Variables that are declared without bounds

    /// Narrows the bounds, which may be infinite, and loses none of its solutions.
    fn infer_bounds(&self, _bounds: &mut Bounds) -> Narrowed {
        Ok(())
    }

    /// The constraint's [gap](super::gaps), which must also serve for its negation, or `None` if it
    /// does more with cut variables than compare them.
    fn gap(&self, _gaps: &Gaps<'_>) -> Option<i128> {
        None
    }

    /// Adds what is left, beyond the cut, of the statement that the literal is its truth.
    fn relax(&self, _relaxation: &mut Relaxation, _literal: Int) -> Relaxed {
        Ok(())
    }
}

/// A kind with one result, for which a model can make a new variable.
pub trait Function: Into<Constraint> {
    /// Some values between which the result lies, as far as the domains of the others tell.
    fn extremes(&self, limits: Limits<'_>) -> impl IntoIterator<Item = i128>;
}
