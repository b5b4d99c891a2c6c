//! A deterministic finite automaton.

use serde::{Deserialize, Serialize};

use crate::cp::constraints::{Wire, WireForm};

use crate::cp::variables::{Invalid, Limits};

/// A deterministic finite automaton, which rejects a word where it has no transition.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Automaton {
    /// The state, the symbol and the next state, in ascending order.
    pub(in crate::cp) transitions: Vec<(u32, i64, u32)>,
    pub(in crate::cp) start: u32,
    pub(in crate::cp) accepting: Vec<u32>,
}

impl Automaton {
    /// The states should be numbered densely.
    pub fn new(mut transitions: Vec<(u32, i64, u32)>, start: u32, mut accepting: Vec<u32>) -> Self {
        transitions.sort_unstable();
        transitions.dedup();
        accepting.sort_unstable();
        Self { transitions, start, accepting }
    }

    pub(in crate::cp) fn leaving(&self, state: u32) -> &[(u32, i64, u32)] {
        let rest = &self.transitions[self.transitions.partition_point(|edge| edge.0 < state)..];
        &rest[..rest.partition_point(|edge| edge.0 == state)]
    }

    pub(in crate::cp) fn accepts_in(&self, state: u32) -> bool {
        self.accepting.binary_search(&state).is_ok()
    }

    /// The least and the greatest symbol, unless it has no transition.
    pub(in crate::cp) fn symbols(&self) -> Option<(i64, i64)> {
        let symbols = self.transitions.iter().map(|edge| edge.1);
        symbols.clone().min().zip(symbols.max())
    }

    /// The number of its states, but for those that only accept.
    pub(in crate::cp) fn states(&self) -> u32 {
        self.transitions.iter().map(|edge| edge.0.max(edge.2)).fold(self.start, u32::max) + 1
    }

    pub(in crate::cp::constraints) fn validate(&self) -> Result<(), Invalid> {
        if self.transitions.windows(2).any(|two| (two[0].0, two[0].1) == (two[1].0, two[1].1)) {
            return Err(Invalid::Malformed("a state has two transitions for one symbol"));
        }
        self.transitions.iter().try_for_each(|edge| Limits::check_values(&[edge.1]))
    }
}

impl WireForm for Automaton {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.transitions.len());
        for (from, symbol, to) in &self.transitions {
            wire.put(from).put(symbol).put(to);
        }
        wire.put(&self.start).put(&self.accepting);
    }
}
