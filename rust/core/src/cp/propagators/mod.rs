//! A propagator removes values that its constraint rules out, and fails once all its variables are
//! fixed against it. It never changes: what it remembers is in the store's cells.

mod arithmetic;
mod cardinality;
mod circuit;
mod element;
mod equation;
mod hall_intervals;
mod inverse;
mod lexicographic;
mod logic;
mod matching;
mod narrow_table;
mod regular;
mod scheduling;
mod sum;
mod table;

#[cfg(test)]
mod reasons;

pub use arithmetic::{Absolute, Maximum, Power, Product};
pub use cardinality::Cardinality;
pub use circuit::Circuit;
pub use element::{Element, Lookup};
pub use equation::{Equation, SameValue, SumOfThree};
pub use hall_intervals::HallIntervals;
pub use inverse::Inverse;
pub use lexicographic::Lexicographic;
pub use logic::{Guarded, Member, Parity, Verdict};
pub use matching::Matching;
pub use narrow_table::NarrowTable;
pub use regular::Regular;
pub use scheduling::{Cumulative, NoOverlap};
pub use sum::{Sum, Summand};
pub use table::Table;

use super::Int;
use super::store::{Failed, Store};

#[derive(Clone, Copy)]
pub enum Event {
    /// The lower bound rose.
    Min,
    Bounds,
    /// One value is left.
    Value,
    Any,
    /// The engine takes each rise of the lower bound, so many times, from the slack in the cell. The
    /// event is that the slack falls below the next cell.
    Slack {
        coefficient: i64,
        cell: u32,
    },
}

#[derive(Clone, Copy)]
pub enum Cost {
    Constant,
    Linear,
    Quadratic,
    Dear,
}

pub const COSTS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// Its own changes may give it more to do.
    Unfinished,
    Fixpoint,
    /// It has nothing more to do in this subtree.
    Subsumed,
}

pub type Propagated = Result<Status, Failed>;

pub type Watch<'a> = &'a mut dyn FnMut(Int, Event);

pub trait Propagator: Send + Sync {
    fn watch(&self, watch: Watch<'_>);

    fn cost(&self) -> Cost;

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated;
}

/// Buffers whose contents mean nothing between calls.
#[derive(Clone, Default)]
pub struct Scratch {
    pub words: Vec<u64>,
    pub indices: Vec<u32>,
    numbers: Vec<i64>,
    hall: hall_intervals::Buffers,
    scheduling: scheduling::Buffers,
}

fn watch_all<'a>(watch: Watch<'_>, ints: impl IntoIterator<Item = &'a Int>, event: Event) {
    ints.into_iter().for_each(|&x| watch(x, event));
}

/// `Subsumed` if it is, and otherwise this.
fn subsumed_or(is_subsumed: bool, status: Status) -> Status {
    if is_subsumed { Status::Subsumed } else { status }
}
