//! Shaw's rules on the loads: an item leaves a bin that it would overfill, and goes into one that
//! cannot reach its load without it. Clause learning has a sum for each bin instead.

use super::BinPacking;
use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Scratch, Store, Watch, status_since, watch_all,
};

impl Propagator for BinPacking {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.bins, if self.is_exact { Event::Any } else { Event::Value });
        watch_all(watch, &self.limits, Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        let changes = store.changes;
        scratch.numbers.clear();
        scratch.numbers.resize(2 * self.limits.len(), 0);
        // The sizes that are in each bin, and those that are or may be.
        let (packed, possible) = scratch.numbers.split_at_mut(self.limits.len());
        self.bins.iter().try_for_each(|&x| store.set_bounds(x, 0, self.last_bin()))?;
        for (x, size) in self.items() {
            if let Some(bin) = store.value(x) {
                packed[bin as usize] += size;
            }
            if self.is_exact {
                let bins = (store.min(x)..=store.max(x)).filter(|&bin| store.contains(x, bin));
                bins.for_each(|bin| possible[bin as usize] += size);
            }
        }
        let largest = self.sizes.iter().copied().max().unwrap_or(0);
        for (bin, &limit) in self.limits.iter().enumerate() {
            store.set_min(limit, packed[bin])?;
            if self.is_exact {
                store.set_max(limit, possible[bin])?;
            }
            let room = store.max(limit) - packed[bin];
            let spare = if self.is_exact { possible[bin] - store.min(limit) } else { largest };
            if room.min(spare) >= largest {
                continue;
            }
            for (x, size) in self.items() {
                if store.is_fixed(x) || !store.contains(x, bin as i64) {
                    continue;
                }
                if size > room {
                    store.remove(x, bin as i64)?;
                } else if size > spare {
                    store.assign(x, bin as i64)?;
                }
            }
        }
        Ok(status_since(changes, store))
    }
}
