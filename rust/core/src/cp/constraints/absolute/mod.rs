//! The magnitude of an integer.

#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::table::MOST_TABULATED;
use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Constraint, ConstraintKind, Definitions, Export, Form, Function, Gauge, Maximum,
    Narrowed, Relaxation, Relaxed, Wire, WireForm,
};
use crate::cp::kernel::{
    Builder, ByBounds, Context, Cost, Encoder, Event, Propagated, Propagator, Pruned, Scratch,
    Watch, status_since, subsumed_or, watch_all,
};
use crate::cp::variables::{Int, Interval, Limits, Term};

/// The result is the magnitude of the other.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Absolute {
    pub result: Int,
    pub of: Int,
}

impl WireForm for Absolute {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.result).put(&self.of);
    }
}

impl ConstraintKind for Absolute {
    fn scope(&self) -> Vec<Int> {
        vec![self.result, self.of]
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { result: view(self.result), of: view(self.of) }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        value(self.of).abs() == value(self.result)
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        let magnitude = definitions
            .define((0, definitions.magnitude(self.of)), |result| Self { result, of: self.of });
        Some(definitions.equal(magnitude, self.result))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required(literal)?;
        export.push(Form::Maximum { result: self.result, of: vec![self.of, -self.of] });
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        builder.install_if(guard, self);
        Ok(())
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let Self { result, of } = self;
        for x in [of, -of] {
            encoder.linearise(
                &[x, -result].map(|x| Term { coefficient: 1, x }),
                (i64::MIN, 0),
                guard,
            );
        }
        if !encoder.tabulate([of], [result], 2 * MOST_TABULATED, guard, |[x]| Some([x.abs()])) {
            encoder.limit(&[-result], 0, guard);
            Maximum { result, of: vec![of, -of] }.encode(encoder, guard);
        }
    }

    fn results(&self) -> Vec<Int> {
        vec![self.result]
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        gauge.define(self.result, Some(value(self.of).abs()))
    }

    fn implied_sums(&self) -> Vec<Constraint> {
        [self.of, -self.of].map(|x| Constraint::at_most(x, self.result)).into()
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        bounds.narrow(self.result, bounds.of(self.of).magnitudes())?;
        bounds.narrow(self.of, Interval::within(bounds.of(self.result).max))
    }

    fn relax(&self, relaxation: &mut Relaxation, literal: Int) -> Relaxed {
        relaxation.function(self.result, &[self.of], 1, literal)
    }
}

impl Function for Absolute {
    fn extremes(&self, limits: Limits<'_>) -> impl IntoIterator<Item = i128> {
        [0, limits.magnitude(self.of)]
    }
}

impl<C: Context> Propagator<C> for Absolute {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, [&self.result, &self.of], Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        let (least, most) = magnitudes(context, self.of);
        let bounds = &mut ByBounds { context, premises: &[self.result, self.of] };
        bounds.set_bounds(self.result, least, most)?;
        let changes = bounds.changes();
        set_magnitudes(bounds, self.of, bounds.min(self.result), bounds.max(self.result))?;
        Ok(subsumed_or(least == most && context.is_fixed(self.of), status_since(changes, context)))
    }
}

/// The least and the greatest magnitude within its bounds.
pub(super) fn magnitudes(context: &impl Context, x: Int) -> (i64, i64) {
    let (min, max) = (context.min(x), context.max(x));
    (min.max(-max).max(0), max.max(-min))
}

pub(super) fn set_magnitudes<C: Context>(
    bounds: &mut ByBounds<'_, C>,
    x: Int,
    least: i64,
    most: i64,
) -> Pruned {
    bounds.set_bounds(x, -most, most)?;
    for signed in [x, -x] {
        if bounds.min(signed) > -least {
            bounds.set_min(signed, least)?;
        }
    }
    Ok(())
}
