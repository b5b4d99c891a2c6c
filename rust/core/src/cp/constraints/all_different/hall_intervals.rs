//! All different, by bounds.
//!
//! In order of their upper bounds, each variable takes the least free value from its lower bound
//! on. If that fills every value up to its upper bound, the block of taken values that ends there
//! is a Hall interval: no later variable can lie in it. The values that are ever taken do not
//! depend on the order, so they are listed first, and a union-find skips those that are.

use crate::cp::kernel::{
    Context, Cost, Event, Failed, Propagated, Propagator, Pruned, Scratch, Status, Store, Watch,
    watch_all,
};
use crate::cp::variables::Int;

/// The moves allowed for each variable before an insertion sort gives up.
const MOST_MOVES: usize = 16;

/// The propagator that makes an all-different bounds consistent.
pub struct HallIntervals {
    ints: Vec<Int>,
    /// The first of the cells that hold the integers' positions by lower bound, and then by upper
    /// bound, as last sorted.
    cells: usize,
}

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
    /// This slot while it is free, and then a later slot.
    next: u32,
    /// While this slot is free, the first of the taken slots just before it.
    block: u32,
}

/// The working memory of [`HallIntervals`], which is reused between calls.
#[derive(Clone, Default)]
pub struct Buffers {
    entries: Vec<Entry>,
    by_min: Vec<u32>,
    by_max: Vec<u32>,
    slots: Vec<Slot>,
    /// The Hall intervals, disjoint and ascending.
    halls: Vec<(i64, i64)>,
}

impl HallIntervals {
    pub fn new(ints: Vec<Int>, store: &mut Store) -> Self {
        let cells = store.allocate((0..2 * ints.len()).map(|index| (index % ints.len()) as i64));
        Self { ints, cells }
    }
}

impl Propagator for HallIntervals {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.ints, Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        let buffers = scratch.buffers::<Buffers>();
        let entry = |&x: &Int| Entry { min: store.min(x), max: store.max(x), x, first_slot: 0 };
        buffers.entries.clear();
        buffers.entries.extend(self.ints.iter().map(entry));
        let orders = &mut store.cells_mut()[self.cells..][..2 * self.ints.len()];
        let (by_min, by_max) = orders.split_at_mut(self.ints.len());
        sort_again(by_min, &mut buffers.by_min, |position| buffers.entries[position].min);
        sort_again(by_max, &mut buffers.by_max, |position| buffers.entries[position].max);
        buffers.raise(store)?;
        buffers.mirror();
        buffers.raise(store)?;
        Ok(Status::Unfinished)
    }
}

/// Few bounds change between two calls, so most positions are in place.
fn sort_again(order: &mut [i64], copy: &mut Vec<u32>, key: impl Fn(usize) -> i64) {
    let mut moves_left = MOST_MOVES * order.len();
    for next in 1..order.len() {
        let (position, mut place) = (order[next], next);
        let moved_key = key(position as usize);
        while place > 0 && key(order[place - 1] as usize) > moved_key {
            order[place] = order[place - 1];
            place -= 1;
        }
        order[place] = position;
        let Some(left) = moves_left.checked_sub(next - place) else {
            order.sort_unstable_by_key(|&position| key(position as usize));
            break;
        };
        moves_left = left;
    }
    copy.clear();
    copy.extend(order.iter().map(|&position| position as u32));
}

impl Buffers {
    /// Turns upper bounds into lower ones.
    fn mirror(&mut self) {
        for entry in &mut self.entries {
            (entry.min, entry.max, entry.x) = (-entry.max, -entry.min, -entry.x);
        }
        std::mem::swap(&mut self.by_min, &mut self.by_max);
        self.by_min.reverse();
        self.by_max.reverse();
    }

    fn raise(&mut self, store: &mut Store) -> Pruned {
        let Self { entries, by_min, by_max, slots, halls } = self;
        slots.clear();
        let add = |slots: &mut Vec<Slot>, value| {
            slots.push(Slot { value, next: slots.len() as u32, block: slots.len() as u32 });
        };
        for &position in by_min.iter() {
            let entry = &mut entries[position as usize];
            if slots.last().is_none_or(|spare| spare.value < entry.min) {
                add(slots, entry.min);
            }
            let value = slots[slots.len() - 1].value;
            entry.first_slot = (slots.len() as i64 - 1 - (value - entry.min)) as u32;
            add(slots, value + 1);
        }
        halls.clear();
        for &position in by_max.iter() {
            let Entry { min, max, x, first_slot } = entries[position as usize];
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
