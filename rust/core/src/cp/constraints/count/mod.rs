//! How often a value is taken, where the value may itself be a variable.

#[cfg(test)]
mod tests;
mod value_bounds;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Constraint, ConstraintKind, Definitions, Function, Gaps, Gauge, Narrowed, Relation,
    Unordered, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, Pruned};
use crate::cp::variables::{Int, Interval, Limits};

/// So many of the integers equal the value.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Count {
    pub count: Int,
    pub of: Vec<Int>,
    pub value: Int,
}

impl WireForm for Count {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.count).put(&self.of).put(&self.value);
    }
}

impl ConstraintKind for Count {
    fn scope(&self) -> Vec<Int> {
        [&[self.count, self.value], &self.of[..]].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        let of = self.of.iter().copied().map(view).collect();
        Self { count: view(self.count), of, value: view(self.value) }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        value(self.count) == self.occurrences(value)
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        let matches = self.of.iter().map(|&x| (1, definitions.equal(x, self.value)));
        let terms: Vec<_> = matches.chain([(-1, self.count)]).collect();
        Some(definitions.truth(Constraint::linear(terms, Relation::Equal, 0)))
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        if !builder.store.is_fixed(self.value) {
            builder.install_if(guard, self.clone());
        }
        builder.post_decomposed(self, guard)
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        if !encoder.store.is_fixed(self.value) {
            encoder.propagate(&self, guard, self.clone());
        }
        encoder.encode_decomposed(self, guard);
    }

    fn results(&self) -> Vec<Int> {
        vec![self.count]
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        gauge.define(self.count, Some(self.occurrences(value)))
    }

    fn violation_cost(&self) -> usize {
        self.of.len() / 4
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        bounds.narrow(self.count, Interval::new(0, self.of.len() as i64))?;
        if bounds.of(self.count).min > 0 {
            bounds.equal_to_one(self.value, &self.of)
        } else {
            Ok(())
        }
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.scope(), &[self.of.len() as i64])
    }

    fn unordered(&self) -> Option<Unordered> {
        Some(Unordered::of(Self { of: Vec::new(), ..*self }, &self.of))
    }
}

impl Function for Count {
    fn extremes(&self, _: Limits<'_>) -> impl IntoIterator<Item = i128> {
        [0, self.of.len() as i128]
    }
}

impl Count {
    fn occurrences(&self, value: &impl Fn(Int) -> i64) -> i64 {
        self.of.iter().filter(|&&x| value(x) == value(self.value)).count() as i64
    }
}
