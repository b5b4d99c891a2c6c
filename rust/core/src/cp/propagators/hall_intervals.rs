//! All different, by bounds.
//!
//! In order of their upper bounds, each variable takes the least free value from its lower bound on.
//! If that fills every value up to its upper bound, the block of taken values that ends there is a
//! Hall interval: no later variable can lie in it. The values that are ever taken do not depend on
//! the order, so they are listed first, and a union-find skips those that are.

use super::{Cost, Event, Propagated, Propagator, Scratch, Status, Watch, watch_all};
use crate::cp::Int;
use crate::cp::store::{Bounds, Failed, Pruned, Store};

pub struct HallIntervals(pub Vec<Int>);

#[derive(Clone, Copy)]
struct Entry {
    min: i64,
    max: i64,
    x: Int,
    first_slot: u32,
}

/// A value that will be taken, or the one after a run of such.
#[derive(Clone, Copy)]
struct Slot {
    value: i64,
    /// Itself while it is free, and then a later one.
    next: u32,
    /// While it is free, the first of the taken ones just before it.
    block: u32,
}

#[derive(Clone, Default)]
pub struct Buffers {
    entries: Vec<Entry>,
    slots: Vec<Slot>,
    /// Disjoint and ascending.
    halls: Vec<(i64, i64)>,
}

impl Propagator for HallIntervals {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.0, Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        scratch.hall.raise(store, self.0.iter().copied())?;
        scratch.hall.raise(store, self.0.iter().map(|&x| -x))?;
        Ok(Status::Unfinished)
    }
}

impl Buffers {
    fn raise(&mut self, store: &mut Store, ints: impl Iterator<Item = Int>) -> Pruned {
        let Self { entries, slots, halls } = self;
        entries.clear();
        entries.extend(ints.map(|x| Entry {
            min: store.min(x),
            max: store.max(x),
            x,
            first_slot: 0,
        }));
        entries.sort_unstable_by_key(|entry| entry.min);
        slots.clear();
        let add = |slots: &mut Vec<Slot>, value| {
            slots.push(Slot { value, next: slots.len() as u32, block: slots.len() as u32 });
        };
        for entry in entries.iter_mut() {
            if slots.last().is_none_or(|spare| spare.value < entry.min) {
                add(slots, entry.min);
            }
            let value = slots[slots.len() - 1].value;
            entry.first_slot = (slots.len() as i64 - 1 - (value - entry.min)) as u32;
            add(slots, value + 1);
        }
        entries.sort_unstable_by_key(|entry| entry.max);
        halls.clear();
        for &Entry { min, max, x, first_slot } in entries.iter() {
            let taken = free_from(slots, first_slot);
            if slots[taken].value > max {
                return Err(Failed);
            }
            let hall = halls.get(halls.partition_point(|hall| hall.1 < min));
            if let Some(&(_, last)) = hall.filter(|hall| hall.0 <= min) {
                store.set_min(x, last + 1)?;
            }
            slots[taken].next += 1;
            let (after, block) = (free_from(slots, taken as u32), slots[taken].block);
            slots[after].block = block;
            if slots[after].value == max + 1 {
                let first = slots[block as usize].value;
                halls.truncate(halls.partition_point(|hall| hall.0 < first));
                halls.push((first, max));
            }
        }
        Ok(())
    }
}

fn free_from(slots: &mut [Slot], slot: u32) -> usize {
    let mut slot = slot as usize;
    while slots[slot].next as usize != slot {
        let next = slots[slots[slot].next as usize].next;
        slots[slot].next = next;
        slot = next as usize;
    }
    slot
}
