//! Parity, membership, and the two halves that reify any constraint.

use std::sync::Arc;

use super::{Cost, Event, Propagated, Propagator, Scratch, Status, Watch, watch_all};
use crate::cp::store::{Bounds, Store};
use crate::cp::views::Views;
use crate::cp::{Constraint, Domain, Int};

/// An odd number of the literals is true.
pub struct Parity(pub Vec<Int>);

impl Propagator for Parity {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.0, Event::Value);
    }

    fn cost(&self) -> Cost {
        if self.0.len() <= 4 { Cost::Constant } else { Cost::Linear }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let (mut needed, mut open) = (1, None);
        for &literal in &self.0 {
            match store.value(literal) {
                Some(value) => needed ^= value,
                None if open.replace(literal).is_some() => return Ok(Status::Fixpoint),
                None => {}
            }
        }
        store.assign(open.unwrap_or(Int::FALSE), needed)?;
        Ok(Status::Subsumed)
    }
}

/// The literal is true exactly if `x` is in the set.
pub struct Member {
    pub x: Int,
    pub set: Domain,
    pub literal: Int,
}

impl Propagator for Member {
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

/// Propagates only once the guard is true.
pub struct Guarded {
    pub guard: Int,
    pub propagator: Box<dyn Propagator>,
}

impl Propagator for Guarded {
    fn watch(&self, watch: Watch<'_>) {
        self.propagator.watch(watch);
        watch(self.guard, Event::Value);
    }

    fn cost(&self) -> Cost {
        self.propagator.cost()
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        match store.value(self.guard) {
            Some(1) => self.propagator.propagate(store, scratch),
            Some(_) => Ok(Status::Subsumed),
            None => Ok(Status::Fixpoint),
        }
    }
}

/// Once all of a constraint is fixed, the literal says whether it holds.
pub struct Verdict {
    constraint: Arc<Constraint>,
    views: Views,
    scope: Vec<Int>,
    literal: Int,
}

impl Verdict {
    pub fn new(constraint: &Arc<Constraint>, views: &Views, literal: Int) -> Self {
        let scope = constraint.scope().iter().map(|x| views[x.variable() as usize]).collect();
        Self { constraint: Arc::clone(constraint), views: views.clone(), scope, literal }
    }
}

impl Propagator for Verdict {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.scope, Event::Value);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        if !self.scope.iter().rev().all(|&x| store.is_fixed(x)) {
            return Ok(Status::Fixpoint);
        }
        let holds = self.constraint.holds(&|x| store.min(self.views.of(x)));
        store.assign(self.literal, holds.into())?;
        Ok(Status::Subsumed)
    }
}
