//! Propagators beyond sums and differences. They list the premises of each inference at once.

mod arithmetic;
mod circuit;
mod disequation;
mod hull;
mod verdict;

pub use arithmetic::{NaturalProduct, Plain};
pub use circuit::Circuit;
pub use disequation::Disequation;
pub use hull::Hull;
pub use verdict::Verdict;

use super::inference::Inference;
use crate::cnf::Lit;
use crate::cp::Int;
use crate::cp::propagators::{Cumulative, Event, NoOverlap, Propagator, Scratch};
use crate::cp::store::Pruned;

#[derive(Clone, Copy)]
pub enum Wake {
    /// Its lower bound has risen.
    Min(Int),
    Fixed(Int),
    Literal(Lit),
    /// It is only read.
    Never(Int),
}

pub trait Rule: Send + Sync {
    fn watch(&self, watch: &mut dyn FnMut(Wake));

    /// It runs when the literals and the bounds agree, and fails once all is fixed against it.
    fn propagate(&self, inference: &mut Inference<'_, '_>, scratch: &mut Scratch) -> Pruned;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cost {
    Cheap,
    Dear,
    /// Dear, and others enforce its constraint, so it may be skipped.
    Optional,
}

pub struct Installed {
    pub rule: Box<dyn Rule>,
    /// It runs only while this is true.
    pub guard: Lit,
    pub cost: Cost,
}

fn watch_bounds(watch: &mut dyn FnMut(Wake), ints: impl IntoIterator<Item = Int>) {
    ints.into_iter().flat_map(|x| [x, -x]).for_each(|x| watch(Wake::Min(x)));
}

macro_rules! scheduling_rule {
    ($($propagator:ty),+) => {$(
        impl Rule for $propagator {
            fn watch(&self, watch: &mut dyn FnMut(Wake)) {
                Propagator::watch(self, &mut |x, event| match event {
                    Event::Min => watch(Wake::Min(x)),
                    _ => watch_bounds(watch, [x]),
                });
            }

            fn propagate(&self, inference: &mut Inference<'_, '_>, scratch: &mut Scratch) -> Pruned {
                inference.context.spend(self.effort());
                self.prune(inference, scratch)
            }
        }
    )+};
}

scheduling_rule!(NoOverlap, Cumulative);
