//! Raising an integer to a power.

mod bounds;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::table::MOST_TABULATED;
use crate::cnf::Lit;
use crate::cp::constraints::{ConstraintKind, Definitions, Gauge};
use crate::cp::kernel::{Builder, Encoder, Pruned};
use crate::cp::variables::{Int, LIMIT};

/// The result is the base to the exponent. A negative one divides 1 by the power, rounding towards zero.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Power {
    pub result: Int,
    pub base: Int,
    pub exponent: Int,
}

impl ConstraintKind for Power {
    fn scope(&self) -> Vec<Int> {
        vec![self.result, self.base, self.exponent]
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { result: view(self.result), base: view(self.base), exponent: view(self.exponent) }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        power(value(self.base), value(self.exponent)) == Some(value(self.result))
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        let highest = definitions.bounds(self.exponent).1.max(0);
        let reach = power(definitions.magnitude(self.base).max(1), highest)
            .filter(|&reach| reach <= LIMIT / 2)?;
        let faults = [
            definitions.equal(self.base, Int::constant(0)),
            definitions.at_most(&[self.exponent], -1),
        ];
        let is_defined = !definitions.all(faults);
        let (base, exponent) = (definitions.or_else(self.base, is_defined, 1), self.exponent);
        let raised = definitions.define((-reach, reach), |result| Self { result, base, exponent });
        let is_right = definitions.equal(raised, self.result);
        Some(definitions.all([is_defined, is_right]))
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        builder.install_if(guard, self);
        Ok(())
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let raised = |[base, exponent]: [i64; 2]| power(base, exponent).map(|result| [result]);
        if !encoder.tabulate(
            [self.base, self.exponent],
            [self.result],
            4 * MOST_TABULATED,
            guard,
            raised,
        ) {
            encoder.propagate(&self, guard, self.clone());
        }
    }

    fn results(&self) -> Vec<Int> {
        vec![self.result]
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        gauge.define(self.result, power(value(self.base), value(self.exponent)))
    }
}

/// Beyond the limit it stays just beyond it. Nothing for a division by zero.
pub fn power(base: i64, exponent: i64) -> Option<i64> {
    let sign = if base < 0 && exponent % 2 != 0 { -1 } else { 1 };
    let magnitude = match (base.abs(), exponent) {
        (0, ..0) => return None,
        (1, _) | (_, 0) => 1,
        (0, _) | (_, ..0) => 0,
        (base, _) => base.saturating_pow(exponent.min(64) as u32).min(LIMIT + 1),
    };
    Some(sign * magnitude)
}
