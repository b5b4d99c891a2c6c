//! Each of some values is taken so many times, by counting who must and who may take it.

use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Pruned, Scratch, Status, Store, Watch, watch_all,
};
use crate::cp::variables::Int;

/// The propagator of a global cardinality constraint.
pub struct Counting {
    of: Vec<Int>,
    /// The values to count, in ascending order.
    values: Vec<i64>,
    counts: Vec<Int>,
}

impl Counting {
    pub fn new(of: Vec<Int>, values: &[i64], counts: &[Int]) -> Self {
        let mut pairs: Vec<_> = values.iter().copied().zip(counts.iter().copied()).collect();
        pairs.sort_by_key(|pair| pair.0);
        let (values, counts) = pairs.into_iter().unzip();
        Self { of, values, counts }
    }

    /// The counts of distinct values add up to something between these.
    fn share(&self, store: &mut Store, least: i64, most: i64) -> Pruned {
        let total =
            |end: fn(&Store, Int) -> i64| self.counts.iter().map(|&c| end(store, c)).sum::<i64>();
        let (room, excess) = (most - total(Store::min), total(Store::max) - least);
        self.counts.iter().try_for_each(|&count| {
            store.set_bounds(count, store.max(count) - excess, store.min(count) + room)
        })
    }
}

impl Propagator for Counting {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.of, Event::Any);
        watch_all(watch, &self.counts, Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        scratch.numbers.clear();
        scratch.numbers.resize(2 * self.values.len() + 2, 0);
        // At first each entry holds how much its count exceeds the one before.
        let (must, may) = scratch.numbers.split_at_mut(self.values.len() + 1);
        let (mut within, mut touching) = (0, 0);
        for &x in &self.of {
            let (min, max, size) = (store.min(x), store.max(x), store.size(x));
            let first = self.values.partition_point(|&value| value < min);
            let end = self.values.partition_point(|&value| value <= max);
            let mut counted = (end - first) as i64;
            may[first] += 1;
            may[end] -= 1;
            if size == 1 {
                must[first] += 1;
                must[end] -= 1;
            } else if size <= max - min {
                for place in first..end {
                    let lacks = i64::from(!store.contains(x, self.values[place]));
                    may[place] -= lacks;
                    may[place + 1] += lacks;
                    counted -= lacks;
                }
            }
            within += i64::from(counted == size);
            touching += i64::from(counted > 0);
        }
        for place in 1..self.values.len() {
            must[place] += must[place - 1];
            may[place] += may[place - 1];
        }
        let changes = store.changes;
        for (place, &count) in self.counts.iter().enumerate() {
            store.set_bounds(count, must[place], may[place])?;
        }
        if self.values.is_sorted_by(|a, b| a < b) {
            self.share(store, within, touching)?;
        }
        // A count may be among the variables, whose tally is then out of date.
        if store.changes != changes {
            return Ok(Status::Unfinished);
        }
        for (place, (&value, &count)) in self.values.iter().zip(&self.counts).enumerate() {
            let (is_full, needs_all) =
                (store.max(count) == must[place], store.min(count) == may[place]);
            if must[place] == may[place] || !(is_full || needs_all) {
                continue;
            }
            for &x in &self.of {
                if needs_all && store.contains(x, value) {
                    store.assign(x, value)?;
                } else if is_full && !store.is_fixed(x) {
                    store.remove(x, value)?;
                }
            }
        }
        Ok(Status::Unfinished)
    }
}
