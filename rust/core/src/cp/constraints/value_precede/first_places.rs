//! For each two values in turn, after Law and Lee: the later cannot come until the earlier may have,
//! and if only one place is left for the earlier before a fixed later one, it comes there.

use super::ValuePrecede;
use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Pruned, Scratch, Store, Watch, status_since,
    watch_all,
};

impl Propagator for ValuePrecede {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.of, Event::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let changes = store.changes;
        self.pairs().try_for_each(|(earlier, later)| self.order(store, earlier, later))?;
        Ok(status_since(changes, store))
    }
}

impl ValuePrecede {
    fn order(&self, store: &mut Store, earlier: i64, later: i64) -> Pruned {
        for (place, &x) in self.of.iter().enumerate() {
            store.remove(x, later)?;
            if store.contains(x, earlier) {
                let rest = self.of[place + 1..].iter();
                let is_needed = rest
                    .take_while(|&&y| !store.contains(y, earlier))
                    .any(|&y| store.value(y) == Some(later));
                return if is_needed { store.assign(x, earlier) } else { Ok(()) };
            }
        }
        Ok(())
    }
}
