//! One sequence comes before another. Only the first position where they may differ can be pruned.

use crate::cp::kernel::{
    Context, Cost, Event, Failed, Propagated, Propagator, Scratch, Status, Store, Watch,
    subsumed_or, watch_all,
};
use crate::cp::variables::Int;

/// The propagator of a lexicographic order.
pub struct FirstDifference {
    pairs: Vec<[Int; 2]>,
    /// Whether the pairs must not all be equal.
    is_strict: bool,
    /// The number of pairs that are known to be.
    cell: usize,
}

impl FirstDifference {
    pub fn new(lesser: &[Int], greater: &[Int], is_strict: bool, store: &mut Store) -> Self {
        Self {
            pairs: lesser
                .iter()
                .zip(greater)
                .map(|(&x, &y)| [x, y])
                .filter(|[x, y]| x != y)
                .collect(),
            is_strict: lesser.len() + usize::from(is_strict) > greater.len(),
            cell: store.allocate([0].into_iter()),
        }
    }
}

impl Propagator for FirstDifference {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, self.pairs.iter().flatten(), Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        for first in store.cell(self.cell) as usize..self.pairs.len() {
            let [x, y] = self.pairs[first];
            if store.value(x).is_some_and(|value| store.value(y) == Some(value)) {
                continue;
            }
            store.set_cell(self.cell, first as i64);
            let mut excesses =
                self.pairs[first + 1..].iter().map(|&[x, y]| store.min(x) - store.max(y));
            let must_differ =
                excesses.find(|&excess| excess != 0).map_or(self.is_strict, |excess| excess > 0);
            store.set_max(x, store.max(y) - i64::from(must_differ))?;
            store.set_min(y, store.min(x) + i64::from(must_differ))?;
            return Ok(subsumed_or(store.max(x) < store.min(y), Status::Unfinished));
        }
        if self.is_strict { Err(Failed) } else { Ok(Status::Subsumed) }
    }
}
