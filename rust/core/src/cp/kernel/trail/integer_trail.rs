//! The bounds, as numbers, with an entry for each change that says why.
//!
//! A change makes true the order literals that it passes, and needs no literal of its own. So a
//! wide variable costs no more than a narrow one.

use std::collections::VecDeque;

use super::derived::Conclusion;
use super::order_encoding::Sparse;
use crate::cnf::Lit;
use crate::cp::kernel::trail::{Encoding, OrderEncoding};
use crate::cp::variables::Int;

pub const NONE: u32 = u32::MAX;

/// A true bound or literal, as a part of a reason.
#[derive(Clone, Copy, Debug)]
pub enum Premise {
    Bound { signed_view: u32, low: i64 },
    Literal(Lit),
}

/// Why a bound has moved.
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    /// One of the signed view's own order literals.
    OrderLiteral,
    Edge {
        source: u32,
        place: u32,
    },
    /// The edge cannot hold.
    BrokenEdge {
        source: u32,
        place: u32,
    },
    Sum {
        sum: u32,
        place: u32,
    },
    BrokenSum {
        sum: u32,
    },
    /// One of the integer trail's conclusions.
    Derived(u32),
    /// A propagator's reason, which is this range of the integer trail's premises.
    Listed {
        start: u32,
        end: u32,
    },
}

/// One change on the integer trail, with its cause.
#[derive(Clone, Copy)]
pub struct Entry {
    /// The signed view that has risen, or `NONE` if the entry implies a literal or a conflict.
    pub signed_view: u32,
    /// The signed view's entry before it, and its bound then.
    pub previous: u32,
    pub old: i64,
    pub cause: Cause,
}

/// The lower bound of a variable or of its negation, with the latest entry that raised it.
#[derive(Clone, Copy)]
pub struct SignedView {
    pub low: i64,
    /// The bound that needs no premise.
    pub root: i64,
    pub latest: u32,
    pub is_wide: bool,
    /// Whether the signed view waits in `raised`.
    pub is_raised: bool,
}

/// A sum's bound less its least value, and what it takes for that to matter.
#[derive(Clone, Copy)]
pub struct Slack {
    pub left: i64,
    pub reach: i64,
    pub guard: Lit,
}

/// How long the lists were when a level began.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub entries: usize,
    premises: usize,
    weights: usize,
    conclusions: usize,
    read: usize,
}

/// One learner's bounds, and the entries that undo and explain them.
pub struct IntegerTrail {
    pub signed_views: Vec<SignedView>,
    pub sparse: Sparse,
    pub entries: Vec<Entry>,
    pub premises: Vec<Premise>,
    /// Signed views with their coefficients, and what derived inequalities made of them.
    pub weights: Vec<(u32, i64)>,
    pub conclusions: Vec<Conclusion>,
    pub marks: Vec<Mark>,
    /// How many of the solver's trail have been taken in.
    pub read: usize,
    pub slacks: Vec<Slack>,
    /// The signed views whose edges and propagators have yet to hear of a change.
    pub raised: VecDeque<u32>,
}

impl IntegerTrail {
    pub fn new(encoding: &Encoding) -> Self {
        let signed_view = |(signed_view, &low): (usize, _)| {
            let is_wide = encoding.is_wide[signed_view / 2];
            SignedView { low, root: low, latest: NONE, is_wide, is_raised: false }
        };
        Self {
            signed_views: encoding.lows.iter().enumerate().map(signed_view).collect(),
            sparse: Sparse::new(&encoding.order_literals, &encoding.is_wide),
            entries: Vec::new(),
            premises: Vec::new(),
            weights: Vec::new(),
            conclusions: Vec::new(),
            marks: Vec::new(),
            read: 0,
            slacks: encoding
                .sums
                .iter()
                .map(|sum| Slack {
                    left: sum.bound,
                    reach: sum.summands[0].reach,
                    guard: sum.guard,
                })
                .collect(),
            raised: VecDeque::new(),
        }
    }

    #[inline]
    pub fn low(&self, signed_view: u32) -> i64 {
        self.signed_views[signed_view as usize].low
    }

    /// The least value of a tracked integer.
    #[inline]
    pub fn min(&self, x: Int) -> i64 {
        self.low(x.signed_view) + x.offset
    }

    /// Its least and its greatest value.
    #[inline]
    pub fn bounds(&self, x: Int) -> (i64, i64) {
        (self.min(x), -self.min(-x))
    }

    /// The same at the root.
    #[inline]
    pub fn root_bounds(&self, x: Int) -> (i64, i64) {
        let least = |x: Int| self.signed_views[x.signed_view as usize].root + x.offset;
        (least(x), -least(-x))
    }

    #[inline]
    pub fn order_encoding<'a>(
        &'a self,
        encoding: &'a Encoding,
        signed_view: u32,
    ) -> OrderEncoding<'a> {
        if self.signed_views[signed_view as usize].is_wide {
            self.sparse.of(signed_view)
        } else {
            OrderEncoding(encoding.order_literals.of(signed_view))
        }
    }

    /// The signed view's bound before an entry, and the entry that had set it.
    #[inline]
    pub fn before(&self, signed_view: u32, entry: u32) -> (i64, u32) {
        let SignedView { mut low, mut latest, .. } = self.signed_views[signed_view as usize];
        while latest != NONE && latest >= entry {
            let change = &self.entries[latest as usize];
            (low, latest) = (change.old, change.previous);
        }
        (low, latest)
    }

    /// Goes back to the end of level `lowest`, and from there on to `level`.
    #[inline]
    pub fn move_to(&mut self, encoding: &Encoding, lowest: u32, level: u32) {
        if let Some(&mark) = self.marks.get(lowest as usize) {
            for entry in
                self.entries.drain(mark.entries..).rev().filter(|change| change.signed_view != NONE)
            {
                let signed_view = &mut self.signed_views[entry.signed_view as usize];
                for share in encoding.shares.of(entry.signed_view) {
                    self.slacks[share.sum as usize].left +=
                        share.coefficient * (signed_view.low - entry.old);
                }
                (signed_view.low, signed_view.latest) = (entry.old, entry.previous);
            }
            self.premises.truncate(mark.premises);
            self.weights.truncate(mark.weights);
            self.conclusions.truncate(mark.conclusions);
            self.marks.truncate(lowest as usize);
            self.read = mark.read;
        }
        let (entries, premises) = (self.entries.len(), self.premises.len());
        let (weights, conclusions, read) = (self.weights.len(), self.conclusions.len(), self.read);
        self.marks.resize(level as usize, Mark { entries, premises, weights, conclusions, read });
    }

    /// Drops the entries. Call it only at the root, where nothing is explained.
    pub fn forget_entries(&mut self) {
        for entry in self.entries.drain(..).filter(|change| change.signed_view != NONE) {
            self.signed_views[entry.signed_view as usize].latest = NONE;
        }
        self.premises.clear();
        self.weights.clear();
        self.conclusions.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.entries)
            + size_of_val(&*self.premises)
            + size_of_val(&*self.weights)
            + 3 * size_of_val(&*self.sparse.late)
    }
}
