//! The kinds of constraint. Indices count from 0, and a literal is 0 or 1.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Invalid, Model};
use crate::cp::{Domain, Int};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Term {
    pub coefficient: i64,
    pub x: Int,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Relation {
    AtMost,
    Equal,
    NotEqual,
}

/// How hard to propagate. It never changes the solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Strength {
    Value,
    Bounds,
    Domain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rounding {
    Down,
    TowardsZero,
}

impl Rounding {
    /// The quotient and the remainder, unless the divisor is 0.
    pub(in crate::cp) fn divide(self, dividend: i64, divisor: i64) -> Option<[i64; 2]> {
        let (quotient, remainder) = (dividend.checked_div(divisor)?, dividend % divisor);
        let is_high = self == Self::Down && remainder != 0 && (remainder < 0) != (divisor < 0);
        Some(if is_high { [quotient - 1, remainder + divisor] } else { [quotient, remainder] })
    }
}

/// Made by [`Model::tasks`], which ties the end to the start and the duration.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Task {
    pub(in crate::cp) start: Int,
    pub(in crate::cp) duration: Int,
    pub(in crate::cp) end: Int,
    pub(in crate::cp) present: Int,
}

impl Task {
    pub(in crate::cp) fn map(&self, change: impl Fn(Int) -> Int) -> Self {
        let [start, duration, end, present] =
            [self.start, self.duration, self.end, self.present].map(change);
        Self { start, duration, end, present }
    }

    /// With time running backwards.
    pub(in crate::cp) fn mirrored(&self) -> Self {
        Self { start: -self.end, end: -self.start, ..*self }
    }
}

/// A deterministic one. A word is rejected where it has no transition.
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

    pub(super) fn validate(&self) -> Result<(), Invalid> {
        if self.transitions.windows(2).any(|two| (two[0].0, two[0].1) == (two[1].0, two[1].1)) {
            return Err(Invalid::Malformed("a state has two transitions for one symbol"));
        }
        self.transitions.iter().try_for_each(|edge| Model::constant(edge.1).map(drop))
    }
}

/// Checkpoints tell a model by its serial form, so a new kind goes last.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Constraint {
    Linear {
        terms: Vec<Term>,
        relation: Relation,
        bound: i64,
        strength: Strength,
    },
    Member {
        x: Int,
        set: Domain,
    },
    /// An odd number of them is true.
    Parity {
        literals: Vec<Int>,
    },
    Maximum {
        result: Int,
        of: Vec<Int>,
    },
    Absolute {
        result: Int,
        of: Int,
    },
    Product {
        result: Int,
        factors: [Int; 2],
    },
    Division {
        dividend: Int,
        divisor: Int,
        quotient: Int,
        remainder: Int,
        rounding: Rounding,
    },
    /// A negative exponent divides 1 by the power, rounding towards zero.
    Power {
        result: Int,
        base: Int,
        exponent: Int,
    },
    Element {
        result: Int,
        index: Int,
        array: Arc<[Int]>,
    },
    AllDifferent {
        of: Vec<Int>,
        strength: Strength,
    },
    /// The rows lie one after another.
    Table {
        of: Vec<Int>,
        rows: Vec<i64>,
    },
    Regular {
        of: Vec<Int>,
        automaton: Automaton,
    },
    Circuit {
        successors: Vec<Int>,
    },
    Inverse {
        forward: Vec<Int>,
        backward: Vec<Int>,
    },
    Cardinality {
        of: Vec<Int>,
        values: Vec<i64>,
        counts: Vec<Int>,
    },
    Lexicographic {
        lesser: Vec<Int>,
        greater: Vec<Int>,
        is_strict: bool,
    },
    /// No duration is negative, and of two present tasks one has ended when the other starts.
    NoOverlap {
        tasks: Vec<Task>,
    },
    /// No duration, demand or capacity is negative.
    Cumulative {
        tasks: Vec<Task>,
        demands: Vec<Int>,
        capacity: Int,
    },
    Reified {
        literal: Int,
        constraint: Arc<Constraint>,
    },
}

impl Constraint {
    pub fn linear(
        terms: impl IntoIterator<Item = (i64, Int)>,
        relation: Relation,
        bound: i64,
    ) -> Self {
        let terms = terms.into_iter().map(|(coefficient, x)| Term { coefficient, x }).collect();
        Self::Linear { terms, relation, bound, strength: Strength::Bounds }
    }

    /// So many of the literals are true, or more.
    pub fn at_least(count: usize, literals: impl IntoIterator<Item = Int>) -> Self {
        let terms = literals.into_iter().map(|literal| (-1, literal));
        Self::linear(terms, Relation::AtMost, -(count as i64))
    }

    /// The literal is true exactly if this holds.
    #[must_use]
    pub fn reified(self, literal: Int) -> Self {
        Self::Reified { literal, constraint: Arc::new(self) }
    }

    /// All that it is about.
    pub fn scope(&self) -> Vec<Int> {
        let parts = |tasks: &[Task]| -> Vec<_> {
            tasks.iter().flat_map(|t| [t.start, t.duration, t.end, t.present]).collect()
        };
        match self {
            Self::Linear { terms, .. } => terms.iter().map(|term| term.x).collect(),
            Self::Member { x, .. } => vec![*x],
            Self::Parity { literals: of }
            | Self::AllDifferent { of, .. }
            | Self::Table { of, .. }
            | Self::Regular { of, .. }
            | Self::Circuit { successors: of } => of.clone(),
            Self::Maximum { result, of } => [&[*result], &of[..]].concat(),
            Self::Absolute { result, of } => vec![*result, *of],
            Self::Product { result, factors: [a, b] }
            | Self::Power { result, base: a, exponent: b } => vec![*result, *a, *b],
            Self::Division { dividend, divisor, quotient, remainder, .. } => {
                vec![*dividend, *divisor, *quotient, *remainder]
            }
            Self::Element { result, index, array } => [&[*result, *index], &array[..]].concat(),
            Self::Inverse { forward: a, backward: b }
            | Self::Cardinality { of: a, counts: b, .. }
            | Self::Lexicographic { lesser: a, greater: b, .. } => [&a[..], b].concat(),
            Self::NoOverlap { tasks } => parts(tasks),
            Self::Cumulative { tasks, demands, capacity } => {
                [&parts(tasks)[..], demands, &[*capacity]].concat()
            }
            Self::Reified { literal, constraint } => [constraint.scope(), vec![*literal]].concat(),
        }
    }
}
