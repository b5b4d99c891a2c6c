//! The order of two sequences.

mod first_difference;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Constraint, ConstraintKind, Definitions, Gaps, Narrowed, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned};
use crate::cp::variables::Int;
use first_difference::FirstDifference;

/// The lesser sequence comes before the greater one, or unless `is_strict` equals it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lexicographic {
    pub lesser: Vec<Int>,
    pub greater: Vec<Int>,
    pub is_strict: bool,
}

impl WireForm for Lexicographic {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.lesser).put(&self.greater).put(&self.is_strict);
    }
}

impl ConstraintKind for Lexicographic {
    fn scope(&self) -> Vec<Int> {
        [&self.lesser[..], &self.greater].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self {
            lesser: self.lesser.iter().copied().map(view).collect(),
            greater: self.greater.iter().copied().map(view).collect(),
            is_strict: self.is_strict,
        }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let order =
            self.lesser.iter().map(|&x| value(x)).cmp(self.greater.iter().map(|&x| value(x)));
        order.is_lt() || (order.is_eq() && !self.is_strict)
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        // From the end: whether the rest of the lesser sequence is in order with the rest of the
        // other.
        let mut is_in_order = Int::constant(
            (self.lesser.len() + usize::from(self.is_strict) <= self.greater.len()).into(),
        );
        for (&x, &y) in self.lesser.iter().zip(&self.greater).rev() {
            is_in_order = definitions.at_most(&[x, -y, -is_in_order], -1);
        }
        Some(is_in_order)
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        let order =
            FirstDifference::new(&self.lesser, &self.greater, self.is_strict, &mut builder.store);
        builder.install_if(guard, order);
        Ok(())
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        // Each place has a literal that says that none before it has decided the order.
        let (lesser, greater, is_strict) = (&self.lesser, &self.greater, self.is_strict);
        let mut is_open = guard;
        for (&x, &y) in lesser.iter().zip(greater) {
            encoder.limit(&[x, -y], 0, is_open);
            let [is_less, stays_open] = encoder.either(is_open);
            encoder.limit(&[x, -y], -1, is_less);
            encoder.limit(&[y, -x], 0, stays_open);
            is_open = stays_open;
        }
        if lesser.len() + usize::from(is_strict) > greater.len() {
            encoder.add([!is_open]);
        }
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        self.lesser.first().zip(self.greater.first()).map_or(Ok(()), |(&a, &b)| bounds.order(a, b))
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.scope(), &[])
    }
}

impl Constraint {
    /// The first list comes no later than the second.
    pub(crate) fn lexicographic(lesser: Vec<Int>, greater: Vec<Int>) -> Self {
        Lexicographic { lesser, greater, is_strict: false }.into()
    }
}
