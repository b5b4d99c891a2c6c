//! How often each of some values is taken.

mod counting;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, ConstraintKind, Count, Definitions, Export, Gaps, Gauge, Narrowed, Unordered, Wire,
    WireForm,
};
use crate::cp::kernel::{Builder, Encoder, FALSE, Pruned};
use crate::cp::variables::{Int, Interval, Invalid, Limits};
use counting::Counting;

/// Each of the values is taken as often as its count says.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cardinality {
    pub of: Vec<Int>,
    pub values: Vec<i64>,
    pub counts: Vec<Int>,
}

impl WireForm for Cardinality {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.of).put(&self.values).put(&self.counts);
    }
}

impl ConstraintKind for Cardinality {
    fn scope(&self) -> Vec<Int> {
        [&self.of[..], &self.counts].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self {
            of: self.of.iter().copied().map(view).collect(),
            values: self.values.clone(),
            counts: self.counts.iter().copied().map(view).collect(),
        }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let mut gauge = Gauge::default();
        self.violation(&mut gauge, value);
        gauge.results.into_iter().all(|(count, wanted)| value(count) == wanted)
    }

    fn validate(&self, _: Limits<'_>) -> Result<(), Invalid> {
        Invalid::unless(self.values.len() == self.counts.len(), "it needs a count for each value")?;
        Limits::check_values(&self.values)
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        let counts: Vec<_> =
            self.values.iter().map(|_| definitions.variable((0, self.of.len() as i64))).collect();
        let parts: Vec<_> =
            counts.iter().zip(&self.counts).map(|(&a, &b)| definitions.equal(a, b)).collect();
        definitions.require(Self { counts, ..self.clone() });
        Some(definitions.all(parts))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required(literal)?;
        export.afford(self.of.len() * self.values.len())?;
        for (&value, &count) in self.values.iter().zip(&self.counts) {
            export.require(Count { count, of: self.of.clone(), value: Int::constant(value) });
        }
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        builder.install_if(guard, Counting::new(self.of, &self.values, &self.counts));
        Ok(())
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let Self { of, values, counts } = &self;
        for (&value, &count) in values.iter().zip(counts) {
            let mut ints = vec![-count];
            for &x in of {
                let lit = encoder.equals(x, value);
                ints.extend((lit != FALSE).then(|| encoder.indicator(lit)));
            }
            encoder.balance(&ints, guard);
        }
        let mut distinct = values.clone();
        distinct.sort_unstable();
        if distinct.is_sorted_by(|a, b| a < b) && counts.iter().all(|&x| encoder.is_narrow(x)) {
            let is_counted = |&&x: &&Int| {
                values.iter().filter(|&&value| encoder.store.contains(x, value)).count() as i64
                    == encoder.store.size(x)
            };
            let surely = of.iter().filter(is_counted).count() as i64;
            encoder.limit(counts, of.len() as i64, guard);
            encoder.limit(&counts.iter().map(|&x| -x).collect::<Vec<_>>(), -surely, guard);
        }
    }

    fn results(&self) -> Vec<Int> {
        self.counts.clone()
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        gauge.read(&self.of, value);
        gauge.numbers.sort_unstable();
        let below = |bound: i64| gauge.numbers.partition_point(|&number| number < bound) as i64;
        let counted = self.values.iter().zip(&self.counts);
        gauge
            .results
            .extend(counted.map(|(&value, &count)| (count, below(value + 1) - below(value))));
        0.0
    }

    fn violation_cost(&self) -> usize {
        2 * self.of.len()
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        let Self { of, values, counts } = self;
        bounds.narrow_all(counts, Interval::new(0, of.len() as i128))?;
        let least = values.iter().zip(counts).map(|(&value, &count)| (value, bounds.of(count).min));
        let once_each: FxHashMap<_, _> = least.collect();
        if once_each.values().sum::<i128>() < of.len() as i128 {
            return Ok(());
        }
        bounds.narrow_all(of, Interval::around(values.iter().copied()))
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.scope(), &[&self.values[..], &[self.of.len() as i64]].concat())
    }

    fn unordered(&self) -> Option<Unordered> {
        Some(Unordered::of(Self { of: Vec::new(), ..self.clone() }, &self.of))
    }
}
