//! What a search can make use of in a constraint, without knowing its kind.

use std::sync::Arc;

use crate::cp::constraints::{Constraint, Cumulative, Dimension, Edge, NoOverlap, Setups};
use crate::cp::variables::{Int, Task};

/// Integers that a constraint makes pairwise different.
pub struct Distinct<'a> {
    pub of: &'a [Int],
    /// Whether the constraint says nothing else.
    pub is_equivalent: bool,
}

/// The result is the array's item at the index.
#[derive(Clone, Copy)]
pub struct Indexing<'a> {
    pub result: Int,
    pub index: Int,
    pub array: &'a [Int],
}

/// A constraint that means the same in any order of some items, such as the tasks of a machine.
pub struct Unordered {
    /// The constraint without them. It need not be valid.
    pub rest: Constraint,
    /// The integers of each item.
    pub items: Vec<Vec<Int>>,
}

impl Unordered {
    pub(super) fn new<T: Into<Vec<Int>>>(
        rest: impl Into<Constraint>,
        items: impl Iterator<Item = T>,
    ) -> Self {
        Self { rest: rest.into(), items: items.map(Into::into).collect() }
    }

    /// Each item is one integer.
    pub(super) fn of(rest: impl Into<Constraint>, items: &[Int]) -> Self {
        Self::new(rest, items.iter().map(|&x| [x]))
    }
}

/// Tasks that share a capacity, or else a *machine*, which does one at a time.
#[derive(Clone, Copy)]
pub struct Resource<'a> {
    pub tasks: &'a [Task],
    /// The demand of each task. A machine has none.
    pub(super) demands: &'a [Int],
    /// The capacity, or `None` for a machine.
    pub capacity: Option<Int>,
    /// What a machine needs between its tasks, if anything.
    pub setups: Option<&'a Arc<Setups>>,
}

/// The graph in which a constraint lays routes. It has either arcs or successors.
#[derive(Clone, Copy, Default)]
pub struct Routing<'a> {
    pub nodes: usize,
    /// So many of the first nodes are depots. With successors one route leaves each, and with arcs
    /// any number. Without a depot there is one cycle.
    pub depots: usize,
    pub arcs: &'a [Edge],
    /// The successor of each node. In a solution each of them is a node.
    pub successors: &'a [Int],
    pub dimensions: &'a [Dimension],
}

impl Resource<'_> {
    pub fn is_machine(self) -> bool {
        self.capacity.is_none()
    }

    /// Each task with its demand, which on a machine is 1.
    pub fn loads(self) -> impl Iterator<Item = (Task, Int)> {
        let demands = self.demands.iter().copied().chain(std::iter::repeat(Int::constant(1)));
        self.tasks.iter().copied().zip(demands)
    }
}

impl Constraint {
    /// The tasks with their demands share the capacity, or without one a machine.
    pub(crate) fn sharing(loads: Vec<(Task, Int)>, capacity: Option<Int>) -> Self {
        let (tasks, demands) = loads.into_iter().unzip();
        match capacity {
            Some(capacity) => Cumulative { tasks, demands, capacity }.into(),
            None => NoOverlap { tasks }.into(),
        }
    }
}
