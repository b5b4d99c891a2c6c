//! The value of a fixed integer is lost to all others, unless it is an exception.

use super::AllDifferentExcept;
use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Scratch, Watch, status_since, watch_all,
};

impl<C: Context> Propagator<C> for AllDifferentExcept {
    fn watch(&self, watch: Watch<'_>) {
        // A value between the bounds may stay until a bound reaches it.
        watch_all(watch, &self.of, Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, context: &mut C, scratch: &mut Scratch) -> Propagated {
        let (changes, taken) = (context.changes(), scratch.buffers::<Vec<(i64, usize)>>());
        let fixed =
            self.of.iter().zip(0..).filter_map(|(&x, place)| Some((context.value(x)?, place)));
        taken.clear();
        taken.extend(fixed.filter(|entry| !self.exceptions.contains(entry.0)));
        taken.sort_unstable();
        context.spend(2 * self.of.len());
        for (place, &x) in self.of.iter().enumerate() {
            let first = taken.partition_point(|entry| entry.0 < context.min(x));
            let end = taken.partition_point(|entry| entry.0 <= context.max(x));
            context.spend(end - first);
            for &(value, taker) in taken[first..end].iter().filter(|entry| entry.1 != place) {
                let taker = self.of[taker];
                context
                    .exclude(x, value, |context, reason| reason.push_bounds(context, &[taker]))?;
            }
        }
        Ok(status_since(changes, context))
    }
}
