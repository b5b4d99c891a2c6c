//! A propagator removes values that its constraint rules out, and fails once all its variables are
//! fixed against it. It never changes: what it remembers is in the store's cells.

use std::any::Any;

use crate::cp::kernel::{Context, Failed, Store};
use crate::cp::variables::Int;

/// What a propagator is woken by.
#[derive(Clone, Copy)]
pub enum Event {
    /// The lower bound rose.
    Min,
    Bounds,
    /// One value is left.
    Value,
    /// Any value has gone.
    Any,
    /// As `Any`, for a propagator that asks only whether the integer `contains` some values.
    Removal,
    /// No change wakes the propagator, which only reads the integer.
    Never,
    /// The engine takes each rise of the lower bound, so many times, from the slack in the cell.
    /// The event is that the slack falls below the next cell.
    Slack {
        coefficient: i64,
        cell: u32,
    },
}

/// How long a run takes. Cheaper propagators run first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cost {
    Constant,
    Linear,
    Quadratic,
    Dear,
}

pub const COSTS: usize = 4;

/// What a propagator knows of itself after a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// The propagator's own changes may give it more to do.
    Unfinished,
    Fixpoint,
    /// The propagator has nothing more to do in this subtree.
    Subsumed,
}

/// The result of one run of a propagator.
pub type Propagated = Result<Status, Failed>;

/// The callback by which a propagator subscribes to an event on an integer.
pub type Watch<'a> = &'a mut dyn FnMut(Int, Event);

/// Prunes for one constraint. A propagator that is implemented for every [`Context`] explains
/// itself, and serves clause learning too. One for the [`Store`] alone belongs to a constraint that
/// clause learning states as clauses.
pub trait Propagator<C = Store>: Send + Sync {
    fn watch(&self, watch: Watch<'_>);

    fn cost(&self) -> Cost;

    fn propagate(&self, context: &mut C, scratch: &mut Scratch) -> Propagated;
}

/// Buffers whose contents mean nothing between calls.
#[derive(Default)]
pub struct Scratch {
    pub words: Vec<u64>,
    pub indices: Vec<u32>,
    pub numbers: Vec<i64>,
    others: Vec<Box<dyn Any + Send + Sync>>,
}

impl Scratch {
    /// The buffers of a propagator's own type.
    pub fn buffers<T: Default + Send + Sync + 'static>(&mut self) -> &mut T {
        let place = self.others.iter().position(|buffers| buffers.is::<T>()).unwrap_or_else(|| {
            self.others.push(Box::<T>::default());
            self.others.len() - 1
        });
        self.others[place].downcast_mut().expect("it has that type")
    }
}

impl Clone for Scratch {
    fn clone(&self) -> Self {
        Self::default()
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

pub fn watch_all<'a>(watch: Watch<'_>, ints: impl IntoIterator<Item = &'a Int>, event: Event) {
    ints.into_iter().for_each(|&x| watch(x, event));
}

/// `Subsumed` if `is_subsumed`, and otherwise `status`.
pub fn subsumed_or(is_subsumed: bool, status: Status) -> Status {
    if is_subsumed { Status::Subsumed } else { status }
}

/// The status of a propagator that is at its fixpoint if nothing has changed since the count
/// `changes`.
pub fn status_since(changes: u64, context: &impl Context) -> Status {
    if context.changes() == changes { Status::Fixpoint } else { Status::Unfinished }
}
