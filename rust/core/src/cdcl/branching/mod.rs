//! Which variable to decide next, and which value to give it.

mod bandit;
mod clause_order;
mod distance;
mod heap;
mod phases;
mod queue;
mod rewards;
mod rule;

pub(super) use heap::{Heap, UNBUMPED};
pub(super) use phases::Phases;
pub(super) use queue::Queue;
pub(super) use rule::{Alternatives, Rule};
