//! Raising an integer to a power.

mod bounds;
mod export;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::table::MOST_TABULATED;
use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, ConstraintKind, Definitions, Export, Function, Gauge, Narrowed, Relaxation, Relaxed,
    Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned};
use crate::cp::variables::{INFINITY, Int, Interval, LIMIT, Limits};

/// The result is the base to the exponent. A negative one divides 1 by the power, rounding towards
/// zero.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Power {
    pub result: Int,
    pub base: Int,
    pub exponent: Int,
}

impl WireForm for Power {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.result).put(&self.base).put(&self.exponent);
    }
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

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required(literal).map(|()| self.state_by_products(export))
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

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        let Self { result, base, exponent } = *self;
        let exponents = bounds.of(exponent);
        let is_odd = exponents.value().map(|value| value % 2 != 0);
        if is_odd == Some(false) || bounds.of(base).min >= 0 {
            bounds.narrow(result, Interval::NATURAL)?;
        }
        // An odd power has the sign of its base, so that each side is bounded apart from the other.
        let top = |values: Interval| {
            if is_odd == Some(true) { values.max } else { values.magnitudes().max }.max(1)
        };
        for (result, base) in [(result, base), (-result, -base)] {
            let highest = top(bounds.of(base)).saturating_pow(exponents.max.clamp(0, 64) as u32);
            bounds.narrow(result, Interval::at_most(highest))?;
            let highest = top(bounds.of(result));
            if exponents.min >= 1 && highest < INFINITY {
                let root = if exponents.min == 1 { highest } else { highest.isqrt() };
                bounds.narrow(base, Interval::at_most(root))?;
            }
        }
        let highest = bounds.of(result).magnitudes().max.max(1);
        if bounds.of(base).magnitudes().min >= 2 && highest < INFINITY {
            bounds.narrow(exponent, Interval::at_most(highest.ilog2().into()))?;
        }
        // Only a base of 1 or -1 gives more than 0 with a negative exponent, and then no more than
        // 1.
        if bounds.of(result).magnitudes().min >= 2 {
            bounds.narrow(exponent, Interval::at_least(1))?;
        }
        Ok(())
    }

    fn relax(&self, relaxation: &mut Relaxation, literal: Int) -> Relaxed {
        if relaxation.end(self.exponent).is_some() {
            return Ok(());
        }
        let degree = relaxation.max(self.exponent).clamp(1, 64) as u32;
        relaxation.function(self.result, &[self.base], degree, literal)
    }
}

impl Function for Power {
    /// The extreme results for exponents that are not negative.
    fn extremes(&self, limits: Limits<'_>) -> impl IntoIterator<Item = i128> {
        let (lowest, highest) = limits.bounds(self.exponent);
        let highest = highest.max(0);
        // The last two exponents give a negative base both its signs.
        let exponents = [lowest.max(highest - 1).clamp(0, highest), highest];
        let powers =
            move |base| exponents.map(|exponent| power(base, exponent).unwrap_or(0).into());
        <[i64; 2]>::from(limits.bounds(self.base)).into_iter().flat_map(powers).chain([0, 1])
    }
}

/// The power, or `None` for a division by zero. A result beyond the limit stays just beyond it.
fn power(base: i64, exponent: i64) -> Option<i64> {
    let sign = if base < 0 && exponent % 2 != 0 { -1 } else { 1 };
    let magnitude = match (base.abs(), exponent) {
        (0, ..0) => return None,
        (1, _) | (_, 0) => 1,
        (0, _) | (_, ..0) => 0,
        (base, _) => base.saturating_pow(exponent.min(64) as u32).min(LIMIT + 1),
    };
    Some(sign * magnitude)
}
