//! The small groups of integers that several kinds of constraint are made of.

use serde::{Deserialize, Serialize};

use crate::cp::variables::Int;

/// One part of a weighted sum.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[repr(Rust, packed(4))]
pub struct Term {
    pub coefficient: i64,
    pub x: Int,
}

/// An activity that takes time if it is present. `Model::tasks` makes it, with a constraint that
/// ties its end to its start and its duration.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Task {
    pub(in crate::cp) start: Int,
    pub(in crate::cp) duration: Int,
    pub(in crate::cp) end: Int,
    pub(in crate::cp) present: Int,
}

impl Task {
    pub(in crate::cp) fn map(&self, change: impl Fn(Int) -> Int) -> Self {
        let [start, duration, end, present] = self.ints().map(change);
        Self { start, duration, end, present }
    }

    pub(in crate::cp) fn ints(&self) -> [Int; 4] {
        [self.start, self.duration, self.end, self.present]
    }

    /// The task with so much more time at its end.
    pub(in crate::cp) fn lengthened(&self, time: i64) -> Self {
        Self { duration: self.duration + time, end: self.end + time, ..*self }
    }

    /// The task with time running backwards.
    pub(in crate::cp) fn mirrored(&self) -> Self {
        Self { start: -self.end, end: -self.start, ..*self }
    }
}
