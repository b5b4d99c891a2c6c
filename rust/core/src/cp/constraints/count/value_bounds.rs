//! The counted value cannot be one that too few integers may take, or that too many have taken.
//! The decomposition prunes all else, but sees this only once the value is fixed.

use std::ops::Neg;

use super::Count;
use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Pruned, Scratch, Watch, status_since, watch_all,
};
use crate::cp::variables::Int;

impl<C: Context> Propagator<C> for Count {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, self.of.iter().chain([&self.count, &self.value]), Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        let changes = context.changes();
        context.spend(2 * self.of.len());
        self.raise_value(context, |x| x)?;
        self.raise_value(context, Int::neg)?;
        Ok(status_since(changes, context))
    }
}

impl Count {
    /// Raises the value's lower bound, or with negated integers lowers its upper one.
    fn raise_value<C: Context>(&self, context: &mut C, signed: fn(Int) -> Int) -> Pruned {
        let (value, items) = (signed(self.value), self.of.iter().copied().map(signed));
        let low = context.min(value);
        // `next` is the first higher value that a further integer may take.
        let (mut may, mut must, mut next) = (0, 0, context.max(value) + 1);
        for x in items.clone() {
            let (min, max) = (context.min(x), context.max(x));
            may += i64::from((min..=max).contains(&low));
            must += i64::from((min, max) == (low, low));
            next = if min > low { next.min(min) } else { next };
        }
        if may < context.min(self.count) {
            context.infer(value.at_least(next), |context, reason| {
                reason.extend([value.at_least(low), self.count.at_least(may + 1)]);
                let outside = items.flat_map(|x| [x.at_most(low - 1), x.at_least(next)]);
                reason.extend(outside.filter(|&literal| context.is_true(literal)));
            })
        } else if must > context.max(self.count) {
            context.infer(value.at_least(low + 1), |context, reason| {
                reason.extend([value.at_least(low), self.count.at_most(must - 1)]);
                let takers = items.filter(|&x| context.value(x) == Some(low));
                takers.for_each(|x| reason.push_equal(x, low));
            })
        } else {
            Ok(())
        }
    }
}
