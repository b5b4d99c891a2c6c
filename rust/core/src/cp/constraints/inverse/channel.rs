//! `forward[i] = j` exactly if `backward[j] = i`. What one side has lost is taken from the other.

use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Scratch, Status, Store, Watch, watch_all,
};
use crate::cp::variables::{Int, bits};

/// The propagator of an inverse constraint.
pub struct Channel {
    sides: [Vec<Int>; 2],
    /// The first of the cells that hold the values that each variable had at the last run.
    cells: usize,
}

impl Channel {
    /// The sides are equally long.
    pub fn new(sides: [Vec<Int>; 2], store: &mut Store) -> Self {
        let (count, words) = (sides[0].len(), bits::words_for(sides[0].len()));
        let full = |cell: usize| (u64::MAX >> (64 - (count - cell % words * 64).min(64))) as i64;
        Self { sides, cells: store.allocate((0..2 * count * words).map(full)) }
    }
}

impl Propagator for Channel {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, self.sides.iter().flatten(), Event::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let ([forward, backward], mut cell) = (&self.sides, self.cells);
        for (side, others) in [(forward, backward), (backward, forward)] {
            for (&x, index) in side.iter().zip(0..) {
                store.set_bounds(x, 0, side.len() as i64 - 1)?;
                for from in (0..side.len()).step_by(64) {
                    let (had, has) = (store.cell(cell) as u64, store.window(x, from as i64));
                    store.set_cell(cell, has as i64);
                    bits::ones(had & !has)
                        .try_for_each(|v| store.remove(others[from + v], index))?;
                    cell += 1;
                }
                if let Some(value) = store.value(x) {
                    store.assign(others[value as usize], index)?;
                }
            }
        }
        Ok(Status::Unfinished)
    }
}
