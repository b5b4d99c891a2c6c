//! An inverse that is too long for a literal on each pair: a fixed integer fixes its counterpart,
//! and no bound rests on a place that does not lead back.

use super::Inverse;
use crate::cp::constraints::element::item;
use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Scratch, Watch, status_since, watch_all,
};

impl<C: Context> Propagator<C> for Inverse {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, self.forward.iter().chain(&self.backward), Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        let changes = context.changes();
        context.spend(2 * self.forward.len());
        for (side, others) in [(&self.forward, &self.backward), (&self.backward, &self.forward)] {
            for (place, &x) in (0..).zip(side) {
                for end in [C::min, C::max] {
                    while let Some(value) = context.end_value(x, end)
                        && let Some(back) = item(others, value)
                        && let Some(beyond) = [back.at_least(place + 1), back.at_most(place - 1)]
                            .into_iter()
                            .find(|&beyond| context.is_true(beyond))
                    {
                        context.exclude(x, value, |_, reason| reason.push(beyond))?;
                    }
                }
                if let Some(value) = context.value(x)
                    && let Some(back) = item(others, value)
                {
                    for end in [back.at_least(place), back.at_most(place)] {
                        context.infer(end, |_, reason| reason.push_equal(x, value))?;
                    }
                }
            }
        }
        Ok(status_since(changes, context))
    }
}
