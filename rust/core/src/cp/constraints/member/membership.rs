//! Membership, by the whole domain.

use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Scratch, Status, Store, Watch,
};
use crate::cp::variables::{Domain, Int};

/// The literal is true exactly if `x` is in the set.
pub struct Membership {
    pub x: Int,
    pub set: Domain,
    pub literal: Int,
}

impl Propagator for Membership {
    fn watch(&self, watch: Watch<'_>) {
        watch(self.x, Event::Any);
        watch(self.literal, Event::Value);
    }

    fn cost(&self) -> Cost {
        if self.set.gaps.len() <= 2 { Cost::Constant } else { Cost::Linear }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let Self { x, ref set, literal } = *self;
        let meets = |(first, last)| store.next_value(x, first).is_some_and(|value| value <= last);
        let is_within = (set.min..=set.max).contains(&store.min(x)) && store.max(x) <= set.max;
        match store.value(literal) {
            Some(1) => store.restrict(x, set)?,
            Some(_) => set.ranges().try_for_each(|(a, b)| store.remove_range(x, a, b))?,
            None if !set.ranges().any(meets) => store.assign(literal, 0)?,
            None if is_within && !set.gaps.iter().copied().any(meets) => {
                store.assign(literal, 1)?;
            }
            None => return Ok(Status::Fixpoint),
        }
        Ok(Status::Subsumed)
    }
}
