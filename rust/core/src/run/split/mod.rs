//! A tree is cut into subtrees, each named by its path from the root.
//!
//! An engine is a [`Tree`]: a cursor that moves along edges and judges the node that it is on. An
//! [`Explorer`] walks it depth first, for so much fuel, and workers divide it among them. A
//! [`Split`] gives each worker a thread, while a portfolio runs its workers in turns with other
//! searches.

mod discrepancy;
mod explorer;
mod search;
mod stack;
mod tally;
mod thread;
mod time_slices;
mod work_pool;
mod worker;

pub use discrepancy::{first_by_discrepancies, wave};
pub use explorer::{Explorer, Pause};
pub use search::{Plan, Split, Stream, Yield};
pub use tally::{Tally, statistics};
pub use time_slices::{Named, TimeSlices, runner, runner_of_wave};
pub(crate) use worker::{SharedWork, Worker};

/// Why a subtree has no solution, in terms of the steps above it.
pub trait ConflictSet: Default {
    /// Adds that of a sibling.
    fn absorb(&mut self, other: Self);
}

impl ConflictSet for () {
    fn absorb(&mut self, (): Self) {}
}

/// What a tree finds at a node.
pub enum Node<B> {
    Dead(B),
    Solved,
    Inner,
    /// The tree has searched the whole subtree by its own means, and found so many solutions.
    Counted(u128),
    /// The tree cannot go on, and the search has no answer.
    Abandoned,
}

/// A cursor, which starts at the root. The same steps must lead every copy to the same node.
pub trait Tree {
    /// A decision, which means the same whatever else the search has learned meanwhile.
    type Step: Clone + PartialEq + std::hash::Hash;
    type Solution;
    type ConflictSet: ConflictSet;

    /// Moves to a child. On the way to a stolen subtree, nodes are passed without a visit.
    fn descend(&mut self, step: &Self::Step);

    fn ascend(&mut self);

    /// Judges this node. An inner one appends the steps to its children, the first to try first.
    fn visit(&mut self, children: &mut Vec<Self::Step>) -> Node<Self::ConflictSet>;

    /// At a node that is solved.
    fn solution(&self) -> Self::Solution;

    /// Restates this node's conflict set for its parent, and says whether it rests on the step
    /// between them. If not, it refutes the parent too. It is also called for the root, which has
    /// no step.
    fn lift(&mut self, _conflict_set: &mut Self::ConflictSet) -> bool {
        true
    }

    /// For [`Goal::Best`]. Lower is better.
    fn cost(_solution: &Self::Solution) -> i64 {
        0
    }

    /// From now on only solutions that cost less than `bound` are of use.
    fn tighten(&mut self, _bound: i64) {}
}

/// Which solutions a search is to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    First,
    All,
    Count,
    /// Each solution that costs less than all before it.
    Best,
}

impl Goal {
    pub fn enumerates(self) -> bool {
        matches!(self, Self::All | Self::Count)
    }
}

/// A conflict set of `None` is unknown, or that of a subtree with a solution. It rests on every
/// step.
fn merge<B: ConflictSet>(sum: &mut Option<B>, part: Option<B>) {
    match (sum.as_mut(), part) {
        (Some(sum), Some(part)) => sum.absorb(part),
        _ => *sum = None,
    }
}
