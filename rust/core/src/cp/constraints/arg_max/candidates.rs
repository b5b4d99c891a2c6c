//! A *candidate* is a place that the index may still have. It must be able to beat the *leader*, the
//! first integer with the highest lower bound, and nothing else may beat all candidates.

use std::cmp::Reverse;

use super::ArgMax;
use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Pruned, Scratch, Watch, status_since, watch_all,
};
use crate::cp::variables::Int;

impl<C: Context> Propagator<C> for ArgMax {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.of, Event::Bounds);
        watch(self.index, Event::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        let changes = context.changes();
        context.spend(3 * self.of.len());
        context.infer(self.index.at_least(0), |_, _| {})?;
        context.infer(self.index.at_most(self.of.len() as i64 - 1), |_, _| {})?;
        self.compare_with_leader(context)?;
        self.limit_the_others(context)?;
        Ok(status_since(changes, context))
    }
}

impl ArgMax {
    fn places(&self) -> impl Iterator<Item = (i64, Int)> {
        (0..).zip(self.of.iter().copied())
    }

    fn compare_with_leader(&self, context: &mut impl Context) -> Pruned {
        let first_highest = self.places().min_by_key(|&(_, x)| Reverse(context.min(x)));
        let (lead, leader) = first_highest.expect("there is an integer");
        let low = context.min(leader);
        for (place, x) in self.places().filter(|&(place, _)| place != lead) {
            let wins = x.at_least(low + i64::from(place > lead));
            if context.is_false(wins) {
                context.exclude(self.index, place, |_, reason| {
                    reason.extend([leader.at_least(low), !wins]);
                })?;
            } else if context.value(self.index) == Some(place) {
                context.infer(wins, |_, reason| {
                    reason.push(leader.at_least(low));
                    reason.push_equal(self.index, place);
                })?;
            }
        }
        Ok(())
    }

    fn limit_the_others<C: Context>(&self, context: &mut C) -> Pruned {
        let candidates = self.places().filter(|&(place, _)| context.contains(self.index, place));
        let first_highest = candidates.min_by_key(|&(_, x)| Reverse(context.max(x)));
        // Without a candidate, the bounds of the index are about to cross.
        let Some((best, high)) = first_highest.map(|(place, x)| (place, context.max(x))) else {
            return Ok(());
        };
        let loses = |place: i64, x: Int| x.at_most(high - i64::from(place < best));
        for (place, x) in self.places() {
            context.infer(loses(place, x), |context, reason| {
                for (other, y) in self.places() {
                    if context.contains(self.index, other) {
                        reason.push(loses(other, y));
                    } else {
                        reason.push_unequal(self.index, other);
                    }
                }
            })?;
        }
        Ok(())
    }
}
