//! The sums and propagators that wait to run, and why the last run failed.

use std::collections::VecDeque;

use super::checker::ReasonChecker;
use crate::cp::kernel::trail::{Encoding, Premise};
use crate::cp::kernel::{Cost, Reason};

/// A first-in, first-out queue in which each item waits at most once.
#[derive(Default)]
pub struct Queue {
    waiting: VecDeque<u32>,
    is_waiting: Vec<bool>,
}

impl Queue {
    pub fn new(len: usize) -> Self {
        Self { waiting: VecDeque::new(), is_waiting: vec![false; len] }
    }

    #[inline]
    pub fn push(&mut self, item: u32) {
        if !std::mem::replace(&mut self.is_waiting[item as usize], true) {
            self.waiting.push_back(item);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        self.waiting.pop_front().inspect(|&item| self.is_waiting[item as usize] = false)
    }
}

/// Why the last failure came.
#[derive(Default)]
pub struct Failure {
    /// An entry that was not carried out, and the least bound that would have failed.
    pub entry: Option<(u32, i64)>,
    pub premises: Vec<Premise>,
}

/// What waits to run.
#[derive(Default)]
pub struct PropagationQueue {
    pub sums: Queue,
    /// The cheap propagators, and the dear ones.
    pub propagators: [Queue; 2],
    is_dear: Vec<bool>,
    pub failure: Failure,
    /// A buffer for the reason that a propagator gives.
    pub reason: Reason,
    pub checker: ReasonChecker,
}

impl PropagationQueue {
    pub fn new(encoding: &Encoding) -> Self {
        Self {
            sums: Queue::new(encoding.sums.len()),
            propagators: [(); 2].map(|()| Queue::new(encoding.propagators.len())),
            is_dear: encoding
                .propagators
                .iter()
                .map(|installed| installed.propagator.cost() > Cost::Linear)
                .collect(),
            ..Self::default()
        }
    }

    #[inline]
    pub fn wake(&mut self, propagator: u32) {
        self.propagators[usize::from(self.is_dear[propagator as usize])].push(propagator);
    }
}
