//! Values that first occur in a given order, which breaks the symmetry of interchangeable ones.

mod first_places;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{ConstraintKind, Definitions, Gaps, Gauge, Wire, WireForm};
use crate::cp::kernel::{Builder, Encoder, FALSE, Pruned, Role, TRUE};
use crate::cp::variables::{Int, Invalid, Limits};

/// Before any integer that has one of the values, there is one with the value before it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ValuePrecede {
    pub of: Vec<Int>,
    pub values: Vec<i64>,
}

impl WireForm for ValuePrecede {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.of).put(&self.values);
    }
}

impl ConstraintKind for ValuePrecede {
    fn scope(&self) -> Vec<Int> {
        self.of.clone()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { of: self.of.iter().copied().map(view).collect(), values: self.values.clone() }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.pairs_out_of_order(value) == 0
    }

    fn validate(&self, _: Limits<'_>) -> Result<(), Invalid> {
        Limits::check_values(&self.values)
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        definitions.afford(2 * self.of.len() * self.values.len())?;
        let mut parts = Vec::new();
        for (earlier, later) in self.pairs() {
            let mut has_come = Int::FALSE;
            for &x in &self.of {
                let [is_earlier, is_later] =
                    [earlier, later].map(|value| definitions.equal(x, Int::constant(value)));
                parts.push(definitions.any([has_come, !is_later]));
                has_come = definitions.any([has_come, is_earlier]);
            }
        }
        Some(definitions.all(parts))
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        builder.install_if(guard, self);
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        self.of.iter().for_each(|&x| cast(x, Role::Central));
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        for (earlier, later) in self.pairs() {
            let mut has_come = FALSE;
            for &x in &self.of {
                let [is_earlier, is_later] = [earlier, later].map(|value| encoder.equals(x, value));
                encoder.add_and_linearise(&[!guard, !is_later, has_come]);
                has_come = !encoder.and([!has_come, !is_earlier]);
                if has_come == TRUE {
                    break;
                }
            }
        }
    }

    fn violation(&self, _: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        self.pairs_out_of_order(value) as f64
    }

    fn violation_cost(&self) -> usize {
        self.of.len() * self.values.len() / 8
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.of, &self.values)
    }
}

impl ValuePrecede {
    /// Each value with the next.
    fn pairs(&self) -> impl Iterator<Item = (i64, i64)> {
        self.values.windows(2).map(|two| (two[0], two[1]))
    }

    fn pairs_out_of_order(&self, value: &impl Fn(Int) -> i64) -> usize {
        let is_out_of_order = |&(earlier, later): &(i64, i64)| {
            let mut taken = self.of.iter().map(|&x| value(x));
            taken.find(|&taken| taken == earlier || taken == later) == Some(later)
        };
        self.pairs().filter(is_out_of_order).count()
    }
}
