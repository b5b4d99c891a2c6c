//! The domains and the propagators' own numbers, with the trail that undoes their changes.
//!
//! Only lower bounds are kept, one for each *signed view* of a variable: its upper bound is the
//! lower bound of its negation. Both bounds are always members. What lies between them is in
//! `holes`.

mod holes;
mod sets;

use std::collections::VecDeque;

use crate::cp::kernel::{Context, Failed, Pruned, Reason};
use crate::cp::variables::Int;
use crate::run::{out_of_memory, reserve};
use holes::Shape;

pub use holes::{Hole, MOST_BITS};

#[derive(Clone, Copy)]
struct Progress {
    /// The bound whose consequences have been drawn. While it lags, the signed view is in `raised`.
    seen: i64,
    /// When the bound was last put on the trail.
    epoch: u64,
}

/// The lengths of the trails.
#[derive(Clone, Copy)]
pub struct Mark([usize; 3]);

/// The plain context: domains with holes, and no reasons.
#[derive(Clone, Default)]
pub struct Store {
    lows: Vec<i64>,
    progress: Vec<Progress>,
    shapes: Vec<Shape>,
    cells: Vec<i64>,
    gaps: Vec<Vec<(i64, i64)>>,
    bound_trail: Vec<(u32, i64)>,
    cell_trail: Vec<(u32, i64)>,
    gap_trail: Vec<(u32, usize)>,
    epoch: u64,
    raised: VecDeque<u32>,
    holes: Vec<Hole>,
    /// How often a domain has changed.
    pub changes: u64,
    /// The variable that last ran out of values.
    pub emptied: u32,
    /// The bytes that cells and propagators' tables may still take.
    room: usize,
}

impl Context for Store {
    #[inline]
    fn min(&self, x: Int) -> i64 {
        self.lows[x.signed_view as usize] + x.offset
    }

    #[inline]
    fn contains(&self, x: Int, value: i64) -> bool {
        Self::contains(self, x, value)
    }

    #[inline]
    fn is_fact(&self, _: Int) -> bool {
        false
    }

    #[inline]
    fn changes(&self) -> u64 {
        self.changes
    }

    #[inline]
    fn infer(&mut self, literal: Int, _: impl FnOnce(&Self, &mut Reason)) -> Pruned {
        self.set_min(literal, 1)
    }

    #[inline]
    fn exclude(&mut self, x: Int, value: i64, _: impl FnOnce(&Self, &mut Reason)) -> Pruned {
        self.remove(x, value)
    }

    #[inline]
    fn spend(&mut self, _: usize) {}
}

impl Store {
    pub fn new(room: usize) -> Self {
        Self { room, ..Self::default() }
    }

    pub fn variable(&mut self, min: i64, max: i64) -> Int {
        self.lows.extend([min, -max]);
        self.progress.extend([min, -max].map(|seen| Progress { seen, epoch: 0 }));
        self.shapes.push(Shape::default());
        Int::of(self.shapes.len() as u32 - 1)
    }

    pub fn variables(&self) -> usize {
        self.shapes.len()
    }

    pub fn least_values(&self) -> impl Iterator<Item = i64> {
        self.lows.iter().step_by(2).copied()
    }

    pub fn bytes(&self) -> usize {
        let bounds = size_of_val(&*self.lows) + size_of_val(&*self.progress);
        // A trail keeps the room that its deepest path took.
        let trails =
            (self.bound_trail.capacity() + self.cell_trail.capacity()) * size_of::<(u32, i64)>();
        bounds + trails + size_of_val(&*self.shapes) + size_of_val(&*self.cells)
    }

    /// Accounts for memory that is about to be taken, or gives the search up.
    pub fn claim(&mut self, bytes: usize) {
        self.room = self.room.checked_sub(bytes).unwrap_or_else(|| out_of_memory());
    }

    /// Makes cells with these values, and gives the first.
    pub fn allocate(&mut self, values: impl ExactSizeIterator<Item = i64>) -> usize {
        let first = self.cells.len();
        self.claim(values.len().saturating_mul(size_of::<i64>()));
        if u32::try_from(first + values.len()).is_err() {
            out_of_memory();
        }
        reserve(&mut self.cells, values.len());
        self.cells.extend(values);
        first
    }

    #[inline]
    pub fn cell(&self, cell: usize) -> i64 {
        self.cells[cell]
    }

    /// Sets a cell until backtracking undoes the change.
    #[inline]
    pub fn set_cell(&mut self, cell: usize, value: i64) {
        let old = std::mem::replace(&mut self.cells[cell], value);
        if old != value {
            self.cell_trail.push((cell as u32, old));
        }
    }

    #[inline]
    pub fn words<const W: usize>(&self, first: usize) -> [u64; W] {
        let cells = &self.cells[first..first + W];
        std::array::from_fn(|word| cells[word] as u64)
    }

    /// Sets consecutive cells as `set_cell` does, without a branch for each.
    #[inline]
    pub fn set_words<const W: usize>(&mut self, first: usize, words: [u64; W]) {
        let (cells, mut length) = (&mut self.cells[first..first + W], self.cell_trail.len());
        self.cell_trail.resize(length + W, (0, 0));
        for (index, word) in words.into_iter().enumerate() {
            let old = std::mem::replace(&mut cells[index], word as i64);
            self.cell_trail[length] = ((first + index) as u32, old);
            length += usize::from(old != word as i64);
        }
        self.cell_trail.truncate(length);
    }

    /// The cells, for changes that backtracking need not undo.
    #[inline]
    pub fn cells_mut(&mut self) -> &mut [i64] {
        &mut self.cells
    }

    #[inline]
    pub fn set_min(&mut self, x: Int, min: i64) -> Pruned {
        let low = min - x.offset;
        if low <= self.lows[x.signed_view as usize] {
            Ok(())
        } else {
            self.raise(x.signed_view, low)
        }
    }

    #[inline]
    pub fn set_max(&mut self, x: Int, max: i64) -> Pruned {
        self.set_min(-x, -max)
    }

    #[inline]
    pub fn set_bounds(&mut self, x: Int, min: i64, max: i64) -> Pruned {
        self.set_min(x, min)?;
        self.set_max(x, max)
    }

    #[inline]
    pub fn assign(&mut self, x: Int, value: i64) -> Pruned {
        self.set_bounds(x, value, value)
    }

    fn raise(&mut self, signed_view: u32, low: i64) -> Pruned {
        let (index, high) = (signed_view as usize, -self.lows[signed_view as usize ^ 1]);
        if low > high {
            self.emptied = signed_view / 2;
            return Err(Failed);
        }
        let low = if low == high { low } else { self.member_from(signed_view, low) };
        let old = std::mem::replace(&mut self.lows[index], low);
        let progress = &mut self.progress[index];
        if progress.epoch != self.epoch {
            progress.epoch = self.epoch;
            self.bound_trail.push((signed_view, old));
        }
        if progress.seen == old {
            self.raised.push_back(signed_view);
        }
        self.changes += 1;
        Ok(())
    }

    /// A signed view whose bound has risen since it was last given, with that bound then and now.
    #[inline]
    pub fn next_raised(&mut self) -> Option<(u32, i64, i64)> {
        let signed_view = self.raised.pop_front()?;
        let low = self.lows[signed_view as usize];
        Some((
            signed_view,
            std::mem::replace(&mut self.progress[signed_view as usize].seen, low),
            low,
        ))
    }

    /// How far the lower bound of `x` has risen since `next_raised` last gave it.
    #[inline]
    pub fn unseen(&self, x: Int) -> i64 {
        self.lows[x.signed_view as usize] - self.progress[x.signed_view as usize].seen
    }

    #[inline]
    pub fn next_hole(&mut self) -> Option<Hole> {
        self.holes.pop()
    }

    /// These signed views are to be given by `next_raised` first, whether or not they have risen.
    pub fn raise_first(&mut self, signed_views: Vec<u32>) {
        let later = std::mem::replace(&mut self.raised, signed_views.into());
        self.raised.extend(later);
    }

    pub fn forget_events(&mut self) {
        self.raised.clear();
        self.holes.clear();
    }

    /// Marks a point to backtrack to. No event may be pending.
    #[inline]
    pub fn mark(&mut self) -> Mark {
        self.epoch += 1;
        Mark([self.bound_trail.len(), self.cell_trail.len(), self.gap_trail.len()])
    }

    /// `take_back` gets the cells, a signed view, and as much of its rise as `next_raised` has
    /// given.
    #[inline]
    pub fn undo(&mut self, Mark(mark): Mark, take_back: impl Fn(&mut [i64], u32, i64)) {
        for (signed_view, old) in self.bound_trail.drain(mark[0]..) {
            self.lows[signed_view as usize] = old;
            let seen = std::mem::replace(&mut self.progress[signed_view as usize].seen, old);
            if seen != old {
                take_back(&mut self.cells, signed_view, seen - old);
            }
        }
        for (cell, old) in self.cell_trail.drain(mark[1]..).rev() {
            self.cells[cell as usize] = old;
        }
        for (list, position) in self.gap_trail.drain(mark[2]..).rev() {
            self.gaps[list as usize].remove(position);
        }
    }

    /// The signed views that have risen since the trail was dropped.
    pub fn risen(&self) -> impl Iterator<Item = u32> {
        self.bound_trail.iter().map(|entry| entry.0)
    }

    /// Drops the trail, so that no change so far can be undone.
    pub fn forget_trail(&mut self) {
        (self.bound_trail, self.cell_trail, self.gap_trail) = Default::default();
    }
}
