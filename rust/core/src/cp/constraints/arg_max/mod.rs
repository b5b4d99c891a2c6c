//! The place of the greatest of several integers. That of the least is the same over their
//! negations.

mod candidates;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Constraint, ConstraintKind, Definitions, Function, Gaps, Gauge, Maximum, Narrowed,
    Relation, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned, Role, TRUE};
use crate::cp::variables::{Int, Interval, Invalid, Limits, Term};

/// The most integers for which the relaxation has a row for each pair.
const MOST_LINEARISED: usize = 16;

/// The index is that of the first of the greatest integers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ArgMax {
    pub index: Int,
    pub of: Vec<Int>,
}

impl WireForm for ArgMax {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.index).put(&self.of);
    }
}

impl ConstraintKind for ArgMax {
    fn scope(&self) -> Vec<Int> {
        [&[self.index], &self.of[..]].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { index: view(self.index), of: self.of.iter().copied().map(view).collect() }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.first_greatest(value) == Some(value(self.index))
    }

    fn validate(&self, _: Limits<'_>) -> Result<(), Invalid> {
        Invalid::unless(!self.of.is_empty(), "it needs at least one value")
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        // The index counts the places by which the maximum has yet to come.
        let greatest = definitions
            .define(definitions.hull(&self.of), |result| Maximum { result, of: self.of.clone() });
        let (mut terms, mut has_come) = (vec![(-1, self.index)], Int::FALSE);
        for &x in &self.of {
            let is_greatest = definitions.at_most(&[greatest, -x], 0);
            has_come = definitions.any([has_come, is_greatest]);
            terms.push((1, !has_come));
        }
        Some(definitions.truth(Constraint::linear(terms, Relation::Equal, 0)))
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        builder.install_if(guard, self);
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        cast(self.index, Role::Central);
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let is_linearised = guard == TRUE && self.of.len() <= MOST_LINEARISED;
        for (place, &x) in self.of.iter().enumerate() {
            // Only a value that has a literal can be removed from between the bounds.
            let is_chosen = encoder.equals(self.index, place as i64);
            let rivals =
                self.of.iter().enumerate().filter(|rival| is_linearised && rival.0 != place);
            for (rival, &other) in rivals {
                let lead = [(1, x), (-1, other)].map(|(coefficient, x)| Term { coefficient, x });
                encoder.linearise(&lead, ((rival < place).into(), i64::MAX), is_chosen);
            }
        }
        encoder.propagate(&self, guard, self.clone());
    }

    fn results(&self) -> Vec<Int> {
        vec![self.index]
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        gauge.define(self.index, self.first_greatest(value))
    }

    fn violation_cost(&self) -> usize {
        self.of.len() / 4
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        bounds.narrow(self.index, Interval::new(0, self.of.len() as i64 - 1))
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.scope(), &[self.of.len() as i64])
    }
}

impl Function for ArgMax {
    fn extremes(&self, _: Limits<'_>) -> impl IntoIterator<Item = i128> {
        [0, self.of.len().saturating_sub(1) as i128]
    }
}

impl ArgMax {
    fn first_greatest(&self, value: &impl Fn(Int) -> i64) -> Option<i64> {
        (0..).zip(&self.of).min_by_key(|&(_, &x)| Reverse(value(x))).map(|(place, _)| place)
    }
}
