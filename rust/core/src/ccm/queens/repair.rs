//! The default rule: an unsafe queen swaps rows with another, and all the rest are catalysts.
//!
//! Only the safe queens are on the board, so a diagonal is one bit. A first pass goes through the
//! columns and tries the unused rows in turn, shuffled, which leaves a few dozen queens off the
//! board whatever its size.
//! Each of those then swaps with any queen, if at least one of the two ends safe.

use crate::ccm::End;
use crate::ccm::reactor::{Reactor, Run};
use crate::run::{WorkerContext, below, filled, reserve};

const STEP: usize = 1024;
/// The rows that a queen tries in the first pass.
const TRIES: usize = 64;
/// After so many failures for each queen, a swap happens although it leaves both unsafe.
const NOISE: usize = 2;
/// The trials after which a board that may have no solution is given up.
const PATIENCE: u64 = 200_000_000;

/// The reactor of the default rule, with the board and the diagonals that are taken.
pub(super) struct Repair {
    size: usize,
    /// The columns that are not fixed; empty if none is.
    columns: Vec<u32>,
    /// For each of those.
    rows: Vec<u32>,
    placed: Vec<(u32, u32)>,
    diagonals: Vec<u64>,
    shuffled: usize,
    /// How far the first pass has come, how often it has tried there, and the last row that it
    /// tried.
    passed: usize,
    tries: usize,
    cursor: usize,
    unsafe_queens: Vec<u32>,
    is_unsafe: Vec<bool>,
    failures: usize,
}

impl Repair {
    /// The placed queens do not attack one another.
    pub fn new(size: usize, placed: &[(u32, u32)]) -> Self {
        let free = |line: fn(&(u32, u32)) -> u32| {
            let mut lines = Vec::new();
            reserve(&mut lines, size);
            lines.extend(0..size as u32);
            if !placed.is_empty() {
                placed.iter().for_each(|square| lines[line(square) as usize] = u32::MAX);
                lines.retain(|&line| line != u32::MAX);
            }
            lines
        };
        let mut repair = Self {
            size,
            columns: if placed.is_empty() { Vec::new() } else { free(|square| square.0) },
            rows: free(|square| square.1),
            placed: placed.to_vec(),
            diagonals: filled((4 * size).div_ceil(64), 0),
            shuffled: 0,
            passed: 0,
            cursor: 0,
            tries: 0,
            unsafe_queens: Vec::new(),
            is_unsafe: filled(size - placed.len(), false),
            failures: 0,
        };
        placed.iter().for_each(|&(column, row)| repair.toggle(column, row));
        repair
    }

    pub fn into_rows(self) -> Vec<u32> {
        if self.placed.is_empty() {
            return self.rows;
        }
        let mut rows = filled(self.size, 0);
        for (column, row) in self.columns.into_iter().zip(self.rows).chain(self.placed) {
            rows[column as usize] = row;
        }
        rows
    }

    #[inline]
    fn column(&self, queen: usize) -> u32 {
        self.columns.get(queen).copied().unwrap_or(queen as u32)
    }

    #[inline]
    fn lines(&self, column: u32, row: u32) -> [usize; 2] {
        [(column + row) as usize, 3 * self.size + column as usize - row as usize]
    }

    #[inline]
    fn is_free(&self, column: u32, row: u32) -> bool {
        let [rising, falling] =
            self.lines(column, row).map(|line| self.diagonals[line / 64] >> (line % 64));
        (rising | falling) & 1 == 0
    }

    #[inline]
    fn toggle(&mut self, column: u32, row: u32) {
        for line in self.lines(column, row) {
            self.diagonals[line / 64] ^= 1 << (line % 64);
        }
    }

    /// Puts a queen that is off the board on it, or among the unsafe ones.
    fn settle(&mut self, queen: usize) {
        let (column, row) = (self.column(queen), self.rows[queen]);
        self.is_unsafe[queen] = !self.is_free(column, row);
        if self.is_unsafe[queen] {
            self.unsafe_queens.push(queen as u32);
        } else {
            self.toggle(column, row);
        }
    }

    /// Each trial says whether it reacted.
    #[inline]
    fn try_unused_row(&mut self) -> bool {
        let queen = self.passed;
        self.cursor =
            if self.cursor + 1 < self.rows.len() { queen.max(self.cursor + 1) } else { queen };
        let other = self.cursor;
        self.tries += 1;
        if !self.is_free(self.column(queen), self.rows[other]) && self.tries < TRIES {
            return false;
        }
        self.rows.swap(queen, other);
        self.settle(queen);
        (self.passed, self.tries) = (queen + 1, 0);
        true
    }

    fn try_swap(&mut self, run: &mut Run) -> bool {
        let place = below(&mut run.random, self.unsafe_queens.len());
        let queen = self.unsafe_queens[place] as usize;
        let other = below(&mut run.random, self.rows.len());
        let (column, other_column) = (self.column(queen), self.column(other));
        let was_safe = !self.is_unsafe[other];
        if was_safe {
            self.toggle(other_column, self.rows[other]);
        }
        self.failures += 1;
        let reacts = self.is_free(column, self.rows[other])
            || self.is_free(other_column, self.rows[queen])
            || self.failures > NOISE * self.rows.len();
        if !reacts {
            if was_safe {
                self.toggle(other_column, self.rows[other]);
            }
            return false;
        }
        self.failures = 0;
        self.unsafe_queens.swap_remove(place);
        self.rows.swap(queen, other);
        if other != queen {
            if !was_safe {
                self.unsafe_queens.retain(|&listed| listed as usize != other);
            }
            self.settle(other);
        }
        self.settle(queen);
        true
    }

    fn is_solved(&self) -> bool {
        self.passed == self.rows.len() && self.unsafe_queens.is_empty()
    }
}

impl Reactor for Repair {
    fn step(&mut self, run: &mut Run) -> Option<End> {
        let end = self.rows.len().min(self.shuffled + STEP);
        for place in std::mem::replace(&mut self.shuffled, end)..end {
            self.rows.swap(place, below(&mut run.random, place + 1));
        }
        for _ in 0..if end == self.rows.len() { STEP } else { 0 } {
            if self.is_solved() {
                break;
            }
            run.trials += 1;
            let reacted = if self.passed < self.rows.len() {
                self.try_unused_row()
            } else {
                self.try_swap(run)
            };
            if reacted && !run.count_reaction() {
                break;
            }
        }
        if self.is_solved() {
            return Some(End::Solved);
        }
        let patience = PATIENCE + (TRIES * self.size) as u64;
        (!self.placed.is_empty() && run.gives_up(run.trials, 0, patience)).then_some(End::GaveUp)
    }

    /// The share of the queens that are safe.
    fn mean_order(&mut self, _: &WorkerContext) -> f64 {
        let off_board = self.rows.len() - self.passed + self.unsafe_queens.len();
        1.0 - off_board as f64 / self.size.max(1) as f64
    }
}
