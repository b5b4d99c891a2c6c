//! What a search of a tree has done.

use crate::run::{Control, WorkerContext};

/// A share of the tree is reported in so many parts.
const PARTS: f64 = (1_u64 << 40) as f64;

/// The counters of a tree search.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub nodes: u64,
    pub solutions: u128,
    /// The nodes at the threshold that are not dead.
    pub at_threshold: u64,
    pub steals: u64,
    pub idle_microseconds: u64,
    /// The nodes of work that was cancelled, as another worker's result made it needless.
    pub wasted_nodes: u64,
    /// The share of the tree, if the children of each node were equally large.
    pub done: f64,
}

impl Tally {
    /// The sum over the run's workers.
    pub fn of(control: &Control) -> Self {
        let tallies: Vec<_> =
            control.contexts().iter().map(|context| Self::read(context)).collect();
        let sum = |counter: fn(&Self) -> u64| tallies.iter().map(counter).sum();
        Self {
            nodes: sum(|tally| tally.nodes),
            solutions: tallies.iter().map(|tally| tally.solutions).sum(),
            at_threshold: sum(|tally| tally.at_threshold),
            steals: sum(|tally| tally.steals),
            idle_microseconds: sum(|tally| tally.idle_microseconds),
            wasted_nodes: sum(|tally| tally.wasted_nodes),
            done: tallies.iter().map(|tally| tally.done).sum(),
        }
    }

    /// All but the solutions, which need more bits. `done` is in parts of 2⁴⁰.
    pub fn by_name(&self) -> [(&'static str, u64); 6] {
        [
            ("nodes", self.nodes),
            ("at_threshold", self.at_threshold),
            ("steals", self.steals),
            ("idle_microseconds", self.idle_microseconds),
            ("wasted_nodes", self.wasted_nodes),
            ("done", (self.done * PARTS).round() as u64),
        ]
    }

    pub(super) fn read(context: &WorkerContext) -> Self {
        let [nodes, at_threshold, steals, idle_microseconds, wasted_nodes, done, low, high] =
            std::array::from_fn(|index| context.counter(index));
        let (solutions, done) = (u128::from(high) << 64 | u128::from(low), done as f64 / PARTS);
        Self { nodes, solutions, at_threshold, steals, idle_microseconds, wasted_nodes, done }
    }

    pub(crate) fn report(&self, context: &WorkerContext, bytes: usize) {
        let mut counters = [0; 8];
        counters[..6].copy_from_slice(&self.by_name().map(|(_, counter)| counter));
        counters[6..].copy_from_slice(&[self.solutions as u64, (self.solutions >> 64) as u64]);
        context.report(counters, bytes);
        if let Some(trace) = &context.trace {
            trace.follow(&[("nodes", self.nodes as f64)]);
        }
    }
}

/// The run's counters so far, by name.
pub fn statistics(control: &Control) -> Vec<(&'static str, u64)> {
    Tally::of(control).by_name().into()
}
