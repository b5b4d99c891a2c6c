//! The new variables of a decomposition. Each is a function of the old ones, and is always defined.

use std::sync::Arc;

use crate::cp::constraints::{Constraint, ConstraintKind, Element, Member, Relation};
use crate::cp::kernel::{Context, Store};
use crate::cp::variables::{Domain, Int, Limits};

/// A decomposition of more parts would cost more than its propagation gains.
const MOST_PARTS: usize = 50_000;

/// Gathers the constraints that define the new variables, which it makes in an engine's store.
pub struct Definitions<'a> {
    pub(super) store: &'a mut Store,
    pub(super) constraints: Vec<Constraint>,
    most_parts: usize,
}

impl<'a> Definitions<'a> {
    pub(super) fn within(store: &'a mut Store, most_parts: usize) -> Self {
        Self { store, constraints: Vec::new(), most_parts }
    }

    /// The literal that says whether the constraint holds, and the definitions that it needs.
    pub(super) fn of(
        constraint: &impl ConstraintKind,
        store: &'a mut Store,
    ) -> Option<(Int, Vec<Constraint>)> {
        let mut definitions = Self::within(store, MOST_PARTS);
        Some((definitions.decompose(constraint)?, definitions.constraints))
    }

    /// The literal that says whether the constraint holds.
    pub(super) fn decompose(&mut self, constraint: &impl ConstraintKind) -> Option<Int> {
        // Any sum of the constraint's integers, each taken twice, must stay within the limit.
        let size = |x: Int| 2 * i128::from(self.magnitude(x));
        Limits::check_total(constraint.scope().into_iter().map(size)).ok()?;
        constraint.decompose(self)
    }

    /// Gives `None` if a decomposition with this many parts is too large.
    pub fn afford(&self, parts: usize) -> Option<()> {
        (parts <= self.most_parts).then_some(())
    }

    pub fn bounds(&self, x: Int) -> (i64, i64) {
        (self.store.min(x), self.store.max(x))
    }

    pub fn magnitude(&self, x: Int) -> i64 {
        self.store.max(x).max(-self.store.min(x))
    }

    /// The least and the greatest value of any of the integers.
    pub fn hull(&self, ints: &[Int]) -> (i64, i64) {
        let ends = ints.iter().map(|&x| self.bounds(x));
        ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
    }

    /// The caller must go on to define it.
    pub fn variable(&mut self, (min, max): (i64, i64)) -> Int {
        if min == max { Int::constant(min) } else { self.store.variable(min, max) }
    }

    pub fn require(&mut self, definition: impl Into<Constraint>) {
        self.constraints.push(definition.into());
    }

    /// A new variable, within bounds that lose none of its values.
    pub fn define<K: Into<Constraint>>(
        &mut self,
        bounds: (i64, i64),
        definition: impl FnOnce(Int) -> K,
    ) -> Int {
        let x = self.variable(bounds);
        self.require(definition(x));
        x
    }

    pub fn truth(&mut self, constraint: impl Into<Constraint>) -> Int {
        self.define((0, 1), |literal| constraint.into().reified(literal))
    }

    /// The literal that says whether the integers add up to at most the bound.
    pub fn at_most(&mut self, ints: &[Int], bound: i64) -> Int {
        self.truth(Constraint::linear(ints.iter().map(|&x| (1, x)), Relation::AtMost, bound))
    }

    /// The sum of the literals with these weights, none of which is negative.
    pub fn sum(&mut self, terms: impl Iterator<Item = (i64, Int)> + Clone) -> Int {
        self.define((0, terms.clone().map(|term| term.0).sum()), |sum| {
            Constraint::linear(terms.chain([(-1, sum)]), Relation::Equal, 0)
        })
    }

    pub fn equal(&mut self, x: Int, y: Int) -> Int {
        self.truth(Constraint::linear([(1, x), (-1, y)], Relation::Equal, 0))
    }

    /// The literal that says whether `x` is an index into an array of this length.
    pub fn is_index(&mut self, x: Int, length: usize) -> Int {
        self.truth(Member { x, set: Domain::range(0, length as i64 - 1) })
    }

    pub fn any(&mut self, literals: impl IntoIterator<Item = Int>) -> Int {
        self.truth(Constraint::at_least(1, literals))
    }

    pub fn all(&mut self, literals: impl IntoIterator<Item = Int>) -> Int {
        !self.any(literals.into_iter().map(|literal| !literal))
    }

    /// `x` while the condition is true, and otherwise the fallback.
    pub fn or_else(&mut self, x: Int, condition: Int, fallback: i64) -> Int {
        let chosen = self.variable(self.hull(&[x, Int::constant(fallback)]));
        for (literal, source) in [(condition, x), (!condition, Int::constant(fallback))] {
            let equation = Constraint::linear([(1, chosen), (-1, source)], Relation::Equal, 0);
            self.require(equation.only_if(vec![literal]));
        }
        chosen
    }

    /// Whether the index is within the array, which is not empty, and if so the item there.
    pub fn item(&mut self, array: &Arc<[Int]>, index: Int) -> (Int, Int) {
        let is_within = self.is_index(index, array.len());
        let (index, array) = (self.or_else(index, is_within, 0), Arc::clone(array));
        (is_within, self.define(self.hull(&array), |result| Element { result, index, array }))
    }
}
