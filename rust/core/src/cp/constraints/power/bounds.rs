//! A power by its bounds.

use super::{Power, power};
use crate::cp::constraints::absolute::{magnitudes, set_magnitudes};
use crate::cp::kernel::{
    ByBounds, Context, Cost, Event, Propagated, Propagator, Pruned, Scratch, Status, Watch,
    watch_all,
};

impl<C: Context> Propagator<C> for Power {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, [&self.result, &self.base, &self.exponent], Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        let &Self { result, base, exponent } = self;
        context.spend(30);
        let bounds = &mut ByBounds { context, premises: &[result, base, exponent] };
        match (bounds.value(base), bounds.value(exponent)) {
            (Some(base), Some(exponent)) => {
                match power(base, exponent) {
                    Some(raised) => bounds.set_bounds(result, raised, raised)?,
                    None => bounds.fail()?,
                }
                return Ok(Status::Subsumed);
            }
            (_, Some(exponent @ 1..)) => self.with_exponent(bounds, exponent)?,
            _ => {
                let ((least, most), top) =
                    (magnitudes(bounds.context, base), bounds.max(exponent).max(0));
                let reach = power(most, top).unwrap_or(0).max(1);
                bounds.set_bounds(result, if bounds.min(base) >= 0 { 0 } else { -reach }, reach)?;
                if least >= 2 {
                    let highest = magnitudes(bounds.context, result).1.checked_ilog(least);
                    bounds.set_max(exponent, highest.map_or(-1, i64::from))?;
                }
                if bounds.min(base) >= 1 {
                    bounds.set_min(
                        result,
                        power(least, bounds.min(exponent))
                            .unwrap_or(0)
                            .min(power(most, bounds.min(exponent)).unwrap_or(0)),
                    )?;
                }
            }
        }
        Ok(Status::Unfinished)
    }
}

impl Power {
    fn with_exponent<C: Context>(&self, bounds: &mut ByBounds<'_, C>, exponent: i64) -> Pruned {
        let &Self { result, base, .. } = self;
        let raised = |base| power(base, exponent).unwrap_or(0);
        let is_even = exponent % 2 == 0;
        let ends = if is_even {
            magnitudes(bounds.context, base)
        } else {
            (bounds.min(base), bounds.max(base))
        };
        bounds.set_bounds(result, raised(ends.0), raised(ends.1))?;
        // The least base within the ends, or just beyond, whose power is at least so much.
        let first_reaching = |target: i64| {
            let (mut low, mut high) = (ends.0, ends.1 + 1);
            while low < high {
                let middle = low.midpoint(high).min(high - 1);
                (low, high) =
                    if raised(middle) >= target { (low, middle) } else { (middle + 1, high) };
            }
            low
        };
        let least = first_reaching(bounds.min(result));
        let most = first_reaching(bounds.max(result) + 1) - 1;
        if is_even {
            set_magnitudes(bounds, base, least, most)
        } else {
            bounds.set_bounds(base, least, most)
        }
    }
}
