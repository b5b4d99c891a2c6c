//! From an entry of the integer trail back to literals.
//!
//! Each premise is as weak as will do, so that what is learned applies more widely. A bound that
//! has no order literal is replaced by the premises of the entry that first reached it.

use std::collections::BinaryHeap;

use super::derived::Conclusion;
use super::integer_trail::NONE;
use crate::cnf::Lit;
use crate::cp::kernel::trail::{Cause, Edge, Encoding, IntegerTrail, Premise};
use crate::cp::kernel::{Summand, TRUE};

/// A term of an inequality that the bounds break.
#[derive(Clone, Copy)]
struct Part {
    signed_view: u32,
    /// The entry that set `low`.
    entry: u32,
    low: i64,
    coefficient: i64,
}

/// What one explanation leaves for the next to use.
#[derive(Default)]
pub struct Buffers {
    /// Entries to explain, each with the bound that is needed of it.
    pending: BinaryHeap<(u32, i64)>,
    parts: Vec<Part>,
    /// For each signed view, the number of the explanation that last looked at it, and its entry
    /// and bound then. An explanation only goes back in time, so it passes each entry once.
    cursors: Vec<(u64, u32, i64)>,
    number: u64,
    /// In debug builds, the bounds that the entry which is being unfolded has asked for.
    asked: Vec<(u32, i64)>,
}

/// Gathers the literals that imply a bound, a literal or a conflict.
pub struct Explanation<'a> {
    encoding: &'a Encoding,
    trail: &'a IntegerTrail,
    buffers: &'a mut Buffers,
    literals: &'a mut Vec<Lit>,
    /// The entry that is being unfolded.
    time: u32,
    steps: u64,
}

impl<'a> Explanation<'a> {
    pub fn new(
        encoding: &'a Encoding,
        trail: &'a IntegerTrail,
        buffers: &'a mut Buffers,
        literals: &'a mut Vec<Lit>,
    ) -> Self {
        buffers.cursors.resize(trail.signed_views.len(), (0, NONE, 0));
        buffers.number += 1;
        Self { encoding, trail, buffers, literals, time: NONE, steps: 0 }
    }

    /// Adds the premises from which the entry's cause gives this bound, or its literal.
    pub fn unfold(&mut self, entry: u32, needed: i64) {
        let Self { encoding, trail, .. } = *self;
        (self.time, self.steps) = (entry, self.steps + 4);
        self.buffers.asked.clear();
        match trail.entries[entry as usize].cause {
            Cause::OrderLiteral => unreachable!("an order literal is its own premise"),
            Cause::Edge { source, place } => {
                let edge = encoding.edges.of(source)[place as usize];
                self.add(Premise::Literal(edge.guard));
                self.add_bound(source, needed - edge.offset);
            }
            Cause::BrokenEdge { source, place } => {
                let edge = encoding.edges.of(source)[place as usize];
                let total = self.take_part(source, 1) + self.take_part(edge.target ^ 1, 1);
                self.add_parts(total + edge.offset - 1);
            }
            Cause::Sum { sum, place } => {
                let sum = &encoding.sums[sum as usize];
                let (before, rest) = sum.summands.split_at(place as usize);
                let too_much = rest[0].coefficient * (rest[0].x.offset - needed + 1);
                let total = self.take_parts(before) + self.take_parts(&rest[1..]);
                self.add(Premise::Literal(sum.guard));
                self.add_parts(total + too_much - sum.bound - 1);
            }
            Cause::BrokenSum { sum } => {
                let sum = &encoding.sums[sum as usize];
                let total = self.take_parts(&sum.summands);
                self.add_parts(total - sum.bound - 1);
            }
            Cause::Derived(conclusion) => {
                let Conclusion { start, end, excess } = trail.conclusions[conclusion as usize];
                let pruned = trail.entries[entry as usize].signed_view ^ 1;
                for &(signed_view, weight) in &trail.weights[start as usize..end as usize] {
                    if signed_view != pruned {
                        self.take_part(signed_view, weight);
                    }
                }
                self.add_parts(excess);
            }
            Cause::Listed { start, end } => {
                trail.premises[start as usize..end as usize]
                    .iter()
                    .for_each(|&premise| self.add(premise));
            }
        }
        debug_assert!(self.is_explained(entry, needed), "the reason of a sum is too weak");
    }

    /// Whether the bounds that were asked for, with the conclusion denied, break the entry's
    /// inequality.
    fn is_explained(&mut self, entry: u32, needed: i64) -> bool {
        self.buffers.asked.sort_unstable();
        let asked = &self.buffers.asked;
        let low = |signed_view: u32| {
            let last = asked[..asked.partition_point(|bound| bound.0 <= signed_view)].last();
            let root = self.trail.signed_views[signed_view as usize].root;
            i128::from(
                last.filter(|bound| bound.0 == signed_view).map_or(root, |bound| bound.1.max(root)),
            )
        };
        let is_broken = |sum: u32, denied: Option<u32>| {
            let sum = &self.encoding.sums[sum as usize];
            let least = |(&Summand { coefficient, x, .. }, place): (&Summand, u32)| {
                let low =
                    if Some(place) == denied { (1 - needed).into() } else { low(x.signed_view) };
                i128::from(coefficient) * (low + i128::from(x.offset))
            };
            sum.summands.iter().zip(0..).map(least).sum::<i128>() > sum.bound.into()
        };
        let edge = |source: u32, place: u32| self.encoding.edges.of(source)[place as usize];
        match self.trail.entries[entry as usize].cause {
            Cause::Edge { source, place } => {
                low(source) + i128::from(edge(source, place).offset) >= needed.into()
            }
            Cause::BrokenEdge { source, place } => {
                let Edge { target, offset, .. } = edge(source, place);
                low(source) + i128::from(offset) > -low(target ^ 1)
            }
            Cause::Sum { sum, place } => is_broken(sum, Some(place)),
            Cause::BrokenSum { sum } => is_broken(sum, None),
            // A propagator's reason has been checked as it was given, and a derived inequality is
            // gone.
            Cause::OrderLiteral | Cause::Listed { .. } | Cause::Derived(_) => true,
        }
    }

    /// Adds a premise. Callers outside this type may do so only before anything is unfolded.
    #[inline]
    pub fn add(&mut self, premise: Premise) {
        match premise {
            Premise::Bound { signed_view, low } => self.add_bound(signed_view, low),
            Premise::Literal(TRUE) => {}
            Premise::Literal(lit) => self.literals.push(lit),
        }
    }

    /// Explains what has no literal, latest first, so that each entry is unfolded once. Gives the
    /// ticks that it has taken.
    pub fn finish(mut self) -> u64 {
        let mut last = NONE;
        while let Some((entry, needed)) = self.buffers.pending.pop() {
            if std::mem::replace(&mut last, entry) != entry {
                self.unfold(entry, needed);
            }
        }
        self.steps / 2
    }

    #[inline]
    fn add_bound(&mut self, signed_view: u32, needed: i64) {
        self.buffers.asked.extend(cfg!(debug_assertions).then_some((signed_view, needed)));
        let view = &self.trail.signed_views[signed_view as usize];
        if needed <= view.root {
            return;
        }
        let order_literal =
            self.trail.order_encoding(self.encoding, signed_view).reaching(needed).first();
        if !view.is_wide {
            return self.literals.push(order_literal.expect("the order encoding is full").lit);
        }
        let (mut reached, mut entry) = self.bound_then(signed_view);
        loop {
            let earlier = &self.trail.entries[entry as usize];
            if earlier.old < needed {
                break;
            }
            (entry, reached, self.steps) = (earlier.previous, earlier.old, self.steps + 1);
        }
        match order_literal {
            Some(order_literal) if order_literal.from <= reached => {
                self.literals.push(order_literal.lit);
            }
            _ => self.buffers.pending.push((entry, needed)),
        }
    }

    /// The signed view's bound before the entry that is being unfolded, and the entry that had set
    /// it.
    #[inline]
    fn bound_then(&mut self, signed_view: u32) -> (i64, u32) {
        let (view, cursor) = (
            &self.trail.signed_views[signed_view as usize],
            &mut self.buffers.cursors[signed_view as usize],
        );
        self.steps += 1;
        if view.latest == NONE || view.latest < self.time {
            return (view.low, view.latest);
        }
        if cursor.0 != self.buffers.number {
            *cursor = (self.buffers.number, view.latest, view.low);
        }
        while cursor.1 != NONE && cursor.1 >= self.time {
            let entry = &self.trail.entries[cursor.1 as usize];
            (cursor.1, cursor.2, self.steps) = (entry.previous, entry.old, self.steps + 1);
        }
        (cursor.2, cursor.1)
    }

    /// Notes a term of the inequality that is being explained, and gives the term's lower bound
    /// then.
    #[inline]
    fn take_part(&mut self, signed_view: u32, coefficient: i64) -> i64 {
        let (low, entry) = self.bound_then(signed_view);
        if entry != NONE {
            self.buffers.parts.push(Part { signed_view, entry, low, coefficient });
        }
        low
    }

    fn take_parts(&mut self, summands: &[Summand]) -> i64 {
        let value = |&Summand { coefficient, x, .. }: &Summand| {
            coefficient * (self.take_part(x.signed_view, coefficient) + x.offset)
        };
        summands.iter().map(value).sum()
    }

    /// The parts could be less by `excess` in all. The latest changes are left out first.
    fn add_parts(&mut self, mut excess: i64) {
        debug_assert!(excess >= 0);
        let mut parts = std::mem::take(&mut self.buffers.parts);
        if excess > 0 {
            parts.sort_unstable_by_key(|part| !part.entry);
        }
        for part in &mut parts {
            while part.entry != NONE && part.coefficient <= excess {
                let entry = &self.trail.entries[part.entry as usize];
                let saved = part.coefficient.saturating_mul(part.low - entry.old);
                if saved > excess {
                    break;
                }
                (excess, part.low, part.entry) = (excess - saved, entry.old, entry.previous);
            }
        }
        for part in parts.drain(..).filter(|part| part.entry != NONE) {
            let spare = if part.coefficient <= excess { excess / part.coefficient } else { 0 };
            excess -= spare * part.coefficient;
            self.add_bound(part.signed_view, part.low - spare);
        }
        self.buffers.parts = parts;
    }
}
