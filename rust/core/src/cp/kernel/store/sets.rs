//! Domains as sets, 64 values at a time.

use crate::cp::kernel::{Context, MOST_BITS, Pruned, Store};
use crate::cp::variables::{Domain, Int, bits};

impl Store {
    /// A bit for each value from this one on.
    #[inline]
    pub fn read(&self, x: Int, from: i64, words: &mut [u64]) {
        for (index, word) in words.iter_mut().enumerate() {
            *word = self.window(x, from + 64 * index as i64);
        }
    }

    /// Leaves only the values in a set like those that `read` gives.
    #[inline]
    pub fn keep(&mut self, x: Int, from: i64, words: &[u64]) -> Pruned {
        self.set_bounds(x, from, from + 64 * words.len() as i64 - 1)?;
        for (index, &word) in words.iter().enumerate() {
            self.keep_window(x, from + 64 * index as i64, word)?;
        }
        Ok(())
    }

    /// Asks about each value, in ascending order.
    #[inline]
    pub fn retain(&mut self, x: Int, mut stays: impl FnMut(&Self, i64) -> bool) -> Pruned {
        let mut next = Some(self.min(x));
        while let Some(from) = next {
            let mut kept = 0;
            for bit in bits::ones(self.window(x, from)) {
                kept |= u64::from(stays(self, from + bit as i64)) << bit;
            }
            self.keep_window(x, from, kept)?;
            next = self.next_value(x, from + 64);
        }
        Ok(())
    }

    pub fn restrict(&mut self, x: Int, set: &Domain) -> Pruned {
        self.set_bounds(x, set.min, set.max)?;
        set.gaps.iter().try_for_each(|&(first, last)| self.remove_range(x, first, last))
    }

    #[inline]
    pub fn intersects(&self, x: Int, y: Int) -> bool {
        let (mut from, last) = (self.min(x).max(self.min(y)), self.max(x).min(self.max(y)));
        while from <= last {
            if self.window(x, from) & self.window(y, from) != 0 {
                return true;
            }
            let next = |x| self.next_value(x, from + 64).unwrap_or(i64::MAX);
            from = next(x).max(next(y));
        }
        false
    }

    /// Gives `x` and `y` the same bounds, and unless they are wide, the same values.
    pub fn equate(&mut self, x: Int, y: Int) -> Pruned {
        while (self.min(x), self.max(x)) != (self.min(y), self.max(y)) {
            self.set_bounds(x, self.min(y), self.max(y))?;
            self.set_bounds(y, self.min(x), self.max(x))?;
            if x.variable() == y.variable() {
                return Ok(()); // It could go on for as long as the range is wide.
            }
        }
        if (3..=MOST_BITS).contains(&self.span(x)) {
            for from in (self.min(x)..=self.max(x)).step_by(64) {
                let common = self.window(x, from) & self.window(y, from);
                self.keep_window(x, from, common)?;
                self.keep_window(y, from, common)?;
            }
        }
        Ok(())
    }

    /// The value with so many below it.
    pub fn nth_value(&self, x: Int, mut rank: i64) -> i64 {
        for (first, last) in self.domain(x).ranges() {
            if rank <= last - first {
                return first + rank;
            }
            rank -= last - first + 1;
        }
        self.max(x)
    }
}
