//! The count is at least the number of ranges that lie apart, and at most the values that can be
//! shared out among the ranges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::NValue;
use crate::cp::kernel::{
    ByBounds, Context, Cost, Event, Propagated, Propagator, Scratch, Watch, status_since, watch_all,
};

#[derive(Default)]
struct Buffers {
    ranges: Vec<(i64, i64)>,
    ends: BinaryHeap<Reverse<i64>>,
}

impl<C: Context> Propagator<C> for NValue {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.of, Event::Bounds);
        watch(self.count, Event::Never);
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, context: &mut C, scratch: &mut Scratch) -> Propagated {
        let (changes, Buffers { ranges, ends }) = (context.changes(), scratch.buffers());
        ranges.clear();
        ranges.extend(self.of.iter().map(|&x| (context.min(x), context.max(x))));
        ranges.sort_unstable();
        context.spend(4 * ranges.len());
        let (least, most) = (fewest_values(ranges), most_values(ranges, ends));
        ByBounds { context, premises: &self.of }.set_bounds(self.count, least, most)?;
        Ok(status_since(changes, context))
    }
}

/// The fewest values that meet all ranges. From the right, it takes the start of each range that
/// holds no value that was taken before.
fn fewest_values(ranges: &[(i64, i64)]) -> i64 {
    let take = |(count, last), &(min, max): &(i64, i64)| {
        if max < last { (count + 1, min) } else { (count, last) }
    };
    ranges.iter().rev().fold((0, i64::MAX), take).0
}

/// The most different values that the ranges can take. From the left, it gives each value to the
/// range that ends first.
fn most_values(ranges: &[(i64, i64)], ends: &mut BinaryHeap<Reverse<i64>>) -> i64 {
    let (mut count, mut value) = (0, i64::MIN);
    let mut share_below = |limit, ends: &mut BinaryHeap<Reverse<i64>>| {
        while value < limit
            && let Some(Reverse(end)) = ends.pop()
        {
            count += i64::from(value <= end);
            value += i64::from(value <= end);
        }
        value = limit;
    };
    ends.clear();
    for &(min, max) in ranges {
        share_below(min, ends);
        ends.push(Reverse(max));
    }
    share_below(i64::MAX, ends);
    count
}
