//! What local search asks a constraint with, when it looks for an integer to change.

use crate::cp::kernel::{Context, Store};
use crate::cp::variables::{Int, Views};
use crate::run::Random;

/// An integer of the store, and a change to it that may help, or 0 if any may.
pub type Change = (Int, i64);

/// The state of the search. Its integers are those of the store, to which `view` leads.
pub struct Repair<'a> {
    pub views: &'a Views,
    pub store: &'a Store,
    pub values: &'a [i64],
    pub random: &'a mut Random,
    /// The constraint's open integers, without those that it defines.
    pub inputs: &'a [Int],
    /// A random place among the inputs.
    pub first: usize,
    /// The change that is wanted of the variable that it defines, or 0 if it is only to hold.
    pub wish: i64,
}

impl Repair<'_> {
    pub(super) fn view(&self, x: Int) -> Int {
        self.views.of(x)
    }

    pub(super) fn value(&self, x: Int) -> i64 {
        x.value(self.values)
    }

    pub(super) fn is_open(&self, x: Int) -> bool {
        !self.store.is_fixed(x)
    }

    /// The change that is wanted of the constraint's result.
    pub(super) fn wish_for(&self, result: Int) -> i64 {
        self.wish * result.sign()
    }

    /// The inputs from the random place on, so that ties fall at random.
    pub(super) fn rotated_inputs(&self) -> impl Iterator<Item = Int> {
        let (before, after) = self.inputs.split_at(self.first);
        after.iter().chain(before).copied()
    }
}
