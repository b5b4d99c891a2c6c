//! What the portfolio needs of a search that takes turns with others.

use super::{Engine, SharedState};
use crate::cp::kernel::Decision;
use crate::run::split::Tally;

/// A subsolver's place on its worker thread, from which it works out its share of that thread.
#[derive(Clone, Copy)]
pub struct Standing {
    /// Whether the worker is one of those that the subsolver mainly runs on.
    pub is_leading: bool,
    /// The part of the time for proofs that goes to depth-first search. Clause learning has the
    /// rest.
    pub searching: f64,
    /// From 0 to 1, how far the run is one that will be judged by its best solution: it has gone on
    /// for a while, and the incumbent has improved lately.
    pub improving: f64,
    /// From 0 to 1, as it becomes unlikely that the run will end with a proof.
    pub lasting: f64,
    /// The shares of the subsolvers that raise the lower bound, where that for proofs is 1.
    pub cores: f64,
    pub branch_and_cut: f64,
}

/// A search that runs for so much counted work, and trades only through the [`SharedState`].
///
/// Work is counted in units of about a nanosecond, and does not depend on the clock, so that a lone
/// worker repeats its run.
pub trait Subsolver: Send {
    fn engine(&self) -> Engine;

    /// Works for about the budget, and gives how much it did: 0 if it had nothing to do. Nothing if
    /// it cannot go on, and is to be dropped.
    fn take_turn(&mut self, shared: &SharedState, budget: u64) -> Option<u64>;

    /// Its time on this thread, in proportion to that of the others.
    fn share(&self, standing: Standing) -> f64;

    /// The memory that it holds alone.
    fn bytes(&mut self) -> usize;

    /// Whether it has long made no progress, and can prove nothing.
    fn is_stuck(&self) -> bool {
        false
    }

    /// It gets no turn for now, so it leaves what it has taken on to the other workers.
    fn pause(&mut self) {}

    /// The nodes that it has visited, if it walks a tree.
    fn tally(&self) -> Option<Tally> {
        None
    }

    /// From now on it need prove only that these bounds leave no better solution.
    fn confine(&mut self, _cube: &[Decision]) {}

    /// Those bounds of the cube that it has proved to leave no better solution.
    fn refutation(&self) -> Option<Vec<Decision>> {
        None
    }
}
