//! How a propagator reads the domains, prunes them, and says why.

use crate::cnf::Lit;
use crate::cp::variables::Int;

/// A domain has run out of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failed;

/// The result of pruning, which fails if a domain becomes empty.
pub type Pruned = Result<(), Failed>;

/// True facts from which, together with its constraint, a propagator's inference follows.
#[derive(Default)]
pub struct Reason {
    pub(super) bounds: Vec<Int>,
    /// An integer, a value, and whether the integer has that value or has lost it.
    pub(super) values: Vec<(Int, i64, bool)>,
}

impl Reason {
    /// The literal is true.
    #[inline]
    pub fn push(&mut self, literal: Int) {
        self.bounds.push(literal);
    }

    #[inline]
    pub fn extend(&mut self, literals: impl IntoIterator<Item = Int>) {
        self.bounds.extend(literals);
    }

    #[inline]
    pub fn push_equal(&mut self, x: Int, value: i64) {
        self.values.push((x, value, true));
    }

    #[inline]
    pub fn push_unequal(&mut self, x: Int, value: i64) {
        self.values.push((x, value, false));
    }

    /// Adds both current bounds of each integer to the reason.
    pub fn push_bounds(&mut self, context: &impl Context, ints: &[Int]) {
        self.extend(ints.iter().flat_map(|&x| [x, -x]).map(|x| x.at_least(context.min(x))));
    }
}

/// The domains, as a propagator sees them.
///
/// The domains as a propagator reads and prunes them. Each inference comes with a closure that
/// lists its [`Reason`]. The plain store never calls it, so that the compiler removes it there.
pub trait Context: Sized {
    fn min(&self, x: Int) -> i64;

    /// Whether `x` may take the value. The answer may be yes for a value that has gone from between
    /// the bounds.
    fn contains(&self, x: Int, value: i64) -> bool;

    /// Whether the literal holds wherever the search goes, so that a reason gets it for free.
    fn is_fact(&self, literal: Int) -> bool;

    /// A number that grows with each pruning.
    fn changes(&self) -> u64;

    /// Makes the literal true.
    fn infer(&mut self, literal: Int, reason: impl FnOnce(&Self, &mut Reason)) -> Pruned;

    /// Removes a value. One between the bounds may stay, if nothing can record that it has gone.
    fn exclude(&mut self, x: Int, value: i64, reason: impl FnOnce(&Self, &mut Reason)) -> Pruned;

    /// Counts work in the clause learner's ticks.
    fn spend(&mut self, ticks: usize);

    /// As `contains`, given clause learning's literal for the value, which spares it a search.
    #[inline]
    fn contains_by(&self, x: Int, value: i64, _is_taken: Lit) -> bool {
        self.contains(x, value)
    }

    #[inline]
    fn max(&self, x: Int) -> i64 {
        -self.min(-x)
    }

    #[inline]
    fn is_true(&self, literal: Int) -> bool {
        self.min(literal) >= 1
    }

    #[inline]
    fn is_false(&self, literal: Int) -> bool {
        self.is_true(!literal)
    }

    #[inline]
    fn value(&self, x: Int) -> Option<i64> {
        Some(self.min(x)).filter(|&min| min == self.max(x))
    }

    #[inline]
    fn is_fixed(&self, x: Int) -> bool {
        self.value(x).is_some()
    }

    /// `min` or `max`, unless that value has been excluded and the bound has yet to follow.
    #[inline]
    fn end_value(&self, x: Int, end: fn(&Self, Int) -> i64) -> Option<i64> {
        Some(end(self, x)).filter(|&value| self.contains(x, value))
    }

    /// The number of values from the least to the greatest.
    #[inline]
    fn span(&self, x: Int) -> i64 {
        self.max(x) - self.min(x) + 1
    }
}

/// A context in which the reason for each pruning is all bounds of a few integers.
pub struct ByBounds<'a, C> {
    pub context: &'a mut C,
    pub premises: &'a [Int],
}

impl<C: Context> ByBounds<'_, C> {
    #[inline]
    pub fn set_min(&mut self, x: Int, min: i64) -> Pruned {
        let premises = self.premises;
        self.context.infer(x.at_least(min), |context, reason| reason.push_bounds(context, premises))
    }

    #[inline]
    pub fn set_max(&mut self, x: Int, max: i64) -> Pruned {
        self.set_min(-x, -max)
    }

    #[inline]
    pub fn set_bounds(&mut self, x: Int, min: i64, max: i64) -> Pruned {
        self.set_min(x, min)?;
        self.set_max(x, max)
    }

    pub fn fail(&mut self) -> Pruned {
        self.set_min(Int::FALSE, 1)
    }
}

impl<C> std::ops::Deref for ByBounds<'_, C> {
    type Target = C;

    #[inline]
    fn deref(&self) -> &C {
        self.context
    }
}
