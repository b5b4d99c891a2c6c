//! Pairwise different values.

mod hall_intervals;
mod matching;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Constraint, ConstraintKind, Definitions, Distinct, Export, Gaps, Global, Unordered, Wire,
    WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, Pruned, Role};
use crate::cp::variables::{Int, Task};
use hall_intervals::HallIntervals;
use matching::Matching;

/// Clause learning takes some 200 bytes for each, so beyond this it reasons on bounds alone.
const MOST_VALUE_LITERALS: i64 = 500_000;

/// How hard to propagate. It never changes the solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Strength {
    Value,
    Bounds,
    Domain,
}

/// No two of the integers are equal.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AllDifferent {
    pub of: Vec<Int>,
    pub strength: Strength,
}

impl WireForm for Strength {
    fn write(&self, wire: &mut Wire) {
        wire.code(match self {
            Self::Value => 0,
            Self::Bounds => 1,
            Self::Domain => 2,
        });
    }
}

impl WireForm for AllDifferent {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.of).put(&self.strength);
    }
}

impl Constraint {
    pub(crate) fn all_different(of: Vec<Int>) -> Self {
        AllDifferent { of, strength: Strength::Value }.into()
    }
}

impl ConstraintKind for AllDifferent {
    fn scope(&self) -> Vec<Int> {
        self.of.clone()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { of: self.of.iter().copied().map(view).collect(), strength: self.strength }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let mut values: Vec<_> = self.of.iter().map(|&x| value(x)).collect();
        values.sort_unstable();
        values.is_sorted_by(|a, b| a < b)
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        definitions.afford(self.of.len().pow(2) / 2)?;
        let pairs = self
            .of
            .iter()
            .enumerate()
            .flat_map(|(place, &x)| self.of[..place].iter().map(move |&y| (x, y)));
        let clashes: Vec<_> = pairs.map(|(x, y)| definitions.equal(x, y)).collect();
        Some(!definitions.any(clashes))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required_global(literal, self.of.len())?;
        export.push(Global::AllDifferent(self.of.clone()));
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        let Self { of, strength } = self;
        if builder.store.is_true(guard) {
            builder.all_differ(&of)?;
            if strength == Strength::Value {
                return Ok(());
            }
        }
        if strength != Strength::Bounds
            && let Some(matching) = Matching::new(&of, &mut builder.store)
        {
            builder.install_if(guard, matching);
        } else {
            let intervals = HallIntervals::new(of, &mut builder.store);
            builder.install_if(guard, intervals);
        }
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        self.of.iter().for_each(|&x| cast(x, Role::Central));
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let of = &self.of;
        let total = of.iter().map(|&x| encoder.store.size(x)).fold(0, i64::saturating_add);
        // With about as many values as variables, bounds say little.
        let worthwhile = (2 * (of.len() as i64).pow(2)).min(MOST_VALUE_LITERALS);
        if total > worthwhile && !of.iter().all(|&x| encoder.is_narrow(x)) {
            let task =
                |&x| Task { start: x, duration: Int::constant(1), end: x + 1, present: Int::TRUE };
            return encoder.exclusive(of.iter().map(task).collect(), guard);
        }
        encoder.claim(total as usize * size_of::<(i64, Lit)>());
        let mut takers = Vec::new();
        for &x in of {
            takers.extend(
                encoder.values(x).into_iter().map(|value| (value, encoder.equals(x, value))),
            );
        }
        takers.sort_by_key(|taker| taker.0);
        let is_permutation = takers.chunk_by(|a, b| a.0 == b.0).count() <= of.len();
        for alike in takers.chunk_by(|a, b| a.0 == b.0) {
            let lits = alike.iter().map(|taker| taker.1);
            if is_permutation {
                encoder.add(lits.clone().chain([!guard]));
            }
            let lits: Vec<_> = lits.collect();
            encoder.linearise_count(&lits, &[], (is_permutation.into(), 1), guard);
            encoder.at_most_one(lits, guard);
        }
    }

    fn violation_cost(&self) -> usize {
        2 * self.of.len()
    }

    fn distinct(&self) -> Option<Distinct<'_>> {
        Some(Distinct { of: &self.of, is_equivalent: true })
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.of, &[])
    }

    fn unordered(&self) -> Option<Unordered> {
        Some(Unordered::of(Self { of: Vec::new(), ..*self }, &self.of))
    }
}
