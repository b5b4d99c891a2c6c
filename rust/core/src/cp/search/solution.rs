//! What a search gives: solutions, and counters.

use std::sync::{Mutex, PoisonError};

use crate::cp::Model;
use crate::cp::network::Network;
use crate::cp::store::{Bounds, Store};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    /// Of each variable of the model.
    pub values: Vec<i64>,
    /// The objective's value, or 0.
    pub cost: i64,
}

impl Solution {
    /// From a store in which all is fixed.
    pub(in crate::cp) fn read(model: &Model, network: &Network, store: &Store) -> Self {
        let values: Vec<_> = network.views.iter().map(|&x| store.min(x)).collect();
        assert!(model.is_satisfied_by(&values), "a solution breaks a constraint");
        Self { cost: model.objective.map_or(0, |x| x.value(&values)), values }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub failures: u64,
    pub propagations: u64,
    /// The nodes that were passed again on the way to a stolen subtree.
    pub recomputed: u64,
    pub restarts: u64,
}

/// The sum over all workers.
#[derive(Default)]
pub struct Totals(Mutex<Statistics>);

impl Totals {
    pub fn add(&self, more: &Statistics) {
        let mut sum = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        sum.failures += more.failures;
        sum.propagations += more.propagations;
        sum.recomputed += more.recomputed;
        sum.restarts += more.restarts;
    }

    pub fn get(&self) -> Statistics {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
