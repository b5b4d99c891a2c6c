//! Which variable to decide next, and which value to give it.

mod heap;
mod phases;
mod queue;

pub(super) use heap::Heap;
pub(super) use phases::Phases;
pub(super) use queue::Queue;
