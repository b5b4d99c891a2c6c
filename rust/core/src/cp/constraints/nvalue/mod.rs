//! The number of different values.

mod bounds;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Constraint, ConstraintKind, Definitions, Function, Gaps, Gauge, Narrowed, Relation,
    Unordered, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned};
use crate::cp::variables::{Int, Interval, Limits};

/// Up to so many pairs of an integer and a value, each value gets a literal that says if it is
/// taken.
const MOST_PAIRS: i64 = 1 << 20;

/// The integers take as many different values as the count says.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NValue {
    pub count: Int,
    pub of: Vec<Int>,
}

impl WireForm for NValue {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.count).put(&self.of);
    }
}

impl ConstraintKind for NValue {
    fn scope(&self) -> Vec<Int> {
        [&[self.count], &self.of[..]].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { count: view(self.count), of: self.of.iter().copied().map(view).collect() }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let values: std::collections::BTreeSet<_> = self.of.iter().map(|&x| value(x)).collect();
        value(self.count) == values.len() as i64
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        let ((min, max), length) = (definitions.hull(&self.of), self.of.len() as i64);
        let affords_pairs = definitions.afford(self.of.len().pow(2) / 2);
        let mut equals_any = |x, others: &[Int]| {
            let equalities: Vec<_> = others.iter().map(|&y| definitions.equal(y, x)).collect();
            definitions.any(equalities)
        };
        // The decomposition counts the values that are taken, or else the integers that repeat no
        // earlier one.
        let counted: Vec<_> = if max - min < 8 * length && (max - min) * length <= MOST_PAIRS {
            (min..=max).map(|value| equals_any(Int::constant(value), &self.of)).collect()
        } else {
            affords_pairs?;
            self.of
                .iter()
                .enumerate()
                .map(|(place, &x)| !equals_any(x, &self.of[..place]))
                .collect()
        };
        let terms = counted.into_iter().map(|literal| (1, literal)).chain([(-1, self.count)]);
        Some(definitions.truth(Constraint::linear(terms, Relation::Equal, 0)))
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        builder.install_if(guard, self.clone());
        builder.post_decomposed(self, guard)
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        encoder.propagate(&self, guard, self.clone());
        encoder.encode_decomposed(self, guard);
    }

    fn results(&self) -> Vec<Int> {
        vec![self.count]
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        gauge.read(&self.of, value);
        gauge.numbers.sort_unstable();
        gauge.numbers.dedup();
        gauge.define(self.count, Some(gauge.numbers.len() as i64))
    }

    fn violation_cost(&self) -> usize {
        2 * self.of.len()
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        bounds.narrow(self.count, Interval::new(0, self.of.len() as i64))
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.scope(), &[self.of.len() as i64])
    }

    fn unordered(&self) -> Option<Unordered> {
        Some(Unordered::of(Self { of: Vec::new(), ..*self }, &self.of))
    }
}

impl Function for NValue {
    fn extremes(&self, _: Limits<'_>) -> impl IntoIterator<Item = i128> {
        [self.of.len().min(1) as i128, self.of.len() as i128]
    }
}
