//! Pairwise different values, apart from some that any number may share.

mod clashes;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Cardinality, ConstraintKind, Definitions, Gaps, Gauge, Member, Unordered, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, Pruned, Store};
use crate::cp::variables::{Domain, Int, Invalid, Limits};

/// Values are counted while they number at most so many for each integer.
const MOST_VALUES_EACH: i64 = 8;

/// No two of the integers are equal, unless their value is one of the exceptions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AllDifferentExcept {
    pub of: Vec<Int>,
    pub exceptions: Domain,
}

impl WireForm for AllDifferentExcept {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.of).put(&self.exceptions);
    }
}

impl ConstraintKind for AllDifferentExcept {
    fn scope(&self) -> Vec<Int> {
        self.of.clone()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self {
            of: self.of.iter().copied().map(view).collect(),
            exceptions: self.exceptions.clone(),
        }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let mut values: Vec<_> = self.of.iter().map(|&x| value(x)).collect();
        values.retain(|&value| !self.exceptions.contains(value));
        values.sort_unstable();
        values.is_sorted_by(|a, b| a < b)
    }

    fn validate(&self, _: Limits<'_>) -> Result<(), Invalid> {
        Limits::check_values(&[self.exceptions.min, self.exceptions.max])
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        definitions.afford(self.of.len().pow(2) / 2)?;
        let mut clashes = Vec::new();
        for (place, &x) in self.of.iter().enumerate() {
            let repeats: Vec<_> =
                self.of[..place].iter().map(|&y| definitions.equal(x, y)).collect();
            let is_repeated = definitions.any(repeats);
            let is_exception = definitions.truth(Member { x, set: self.exceptions.clone() });
            clashes.push(definitions.all([is_repeated, !is_exception]));
        }
        Some(!definitions.any(clashes))
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        let Some(values) = self.scarce_values(&builder.store) else {
            builder.install_if(guard, self);
            return Ok(());
        };
        let counts = values.iter().map(|_| builder.store.variable(0, 1)).collect();
        Cardinality { of: self.of, values, counts }.post(builder, guard)
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let Some(values) = self.scarce_values(&encoder.store) else {
            return encoder.propagate(&self, guard, self.clone());
        };
        let counts = values.iter().map(|_| encoder.integer(0, 1)).collect();
        Cardinality { of: self.of, values, counts }.encode(encoder, guard);
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        gauge.read(&self.of, value);
        gauge.numbers.sort_unstable();
        let is_clash = |two: &&[i64]| two[0] == two[1] && !self.exceptions.contains(two[0]);
        gauge.numbers.windows(2).filter(is_clash).count() as f64
    }

    fn violation_cost(&self) -> usize {
        2 * self.of.len()
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.of, &[self.exceptions.min, self.exceptions.max])
    }

    fn unordered(&self) -> Option<Unordered> {
        Some(Unordered::of(Self { of: Vec::new(), ..self.clone() }, &self.of))
    }
}

impl AllDifferentExcept {
    /// The values that may be taken only once, if they are so few that counting them pays.
    fn scarce_values(&self, store: &Store) -> Option<Vec<i64>> {
        let min = self.of.iter().map(|&x| store.min(x)).min()?;
        let max = self.of.iter().map(|&x| store.max(x)).max()?;
        let is_wanted = |&value: &i64| {
            !self.exceptions.contains(value) && self.of.iter().any(|&x| store.contains(x, value))
        };
        (max - min < MOST_VALUES_EACH * self.of.len() as i64)
            .then(|| (min..=max).filter(is_wanted).collect())
    }
}
