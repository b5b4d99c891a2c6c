//! A compiled model: for each event, what follows from it and whom it wakes.

mod builder;
mod ordering;
mod state;

use crate::cp::kernel::Propagator;
use crate::cp::variables::{Int, Views};
use crate::lists::Lists;

pub use builder::Builder;
pub use state::{Culprit, Halt, State};

/// A bit for each kind of list that a signed view, or its variable, has.
pub mod interest {
    pub const SLACK: u8 = 1;
    pub const IMPLICATIONS: u8 = 2;
    pub const EXCLUSIONS: u8 = 4;
    pub const FOLLOWERS: u8 = 8;
    pub const BOUND: u8 = 16;
    pub const CHANGE: u8 = 32;
    pub const VALUE: u8 = 64;
    pub const PARTNERS: u8 = 128;
}

/// A term of a sum. Its slack is in `cell`, and wakes it by falling below the next cell.
#[derive(Clone, Copy)]
pub struct SlackTerm {
    pub coefficient: i64,
    pub cell: u32,
    pub propagator: u32,
}

/// A propagator in a network.
pub struct Installed {
    pub propagator: Box<dyn Propagator>,
    /// The variables that a run is counted as reading.
    pub arity: u32,
    /// Whether a variable occurs in it twice.
    pub repeats: bool,
}

/// A compiled model. It never changes, so that all workers share it.
pub struct Network {
    pub views: Views,
    pub propagators: Vec<Installed>,
    /// The variables of each propagator.
    pub scopes: Lists<u32>,
    /// The number of constraints on each variable.
    pub degrees: Vec<u32>,
    /// The groups of integers that are all different.
    pub groups: Vec<Vec<Int>>,
    pub bytes: usize,

    // For each signed view:
    pub interests: Vec<u8>,
    pub slack_terms: Lists<SlackTerm>,
    /// Pairs of a bound and a literal that is true from that bound on, by ascending bound.
    pub implications: Lists<(i64, Int)>,
    /// Pairs of a bound and an integer that is not 0 from that bound on.
    pub exclusions: Lists<(i64, Int)>,
    /// What is at least as large.
    pub followers: Lists<Int>,
    /// Two that add up with it to at most 0.
    pub partners: Lists<[Int; 2]>,
    pub on_bound: Lists<u32>,

    // For each variable:
    pub unequal: Lists<Int>,
    /// A group, and the position in it.
    pub memberships: Lists<(u32, u32)>,
    /// A value, and a literal that says that it has it. Ascending.
    equalities: Lists<(i64, Int)>,
    pub on_change: Lists<u32>,
    pub on_value: Lists<u32>,
}

impl Network {
    /// What a part of the model has become.
    #[inline]
    pub fn view(&self, x: Int) -> Int {
        self.views.of(x)
    }

    #[inline]
    pub fn equalities_within(&self, variable: u32, first: i64, last: i64) -> &[(i64, Int)] {
        let all = self.equalities.of(variable);
        let later = &all[all.partition_point(|equality| equality.0 < first)..];
        &later[..later.iter().take_while(|equality| equality.0 <= last).count()]
    }
}
