//! A pass through a triangle, which costs little more than the nonzeros that it meets.
//!
//! A bit for each position says that it may not be 0, so that zeros are skipped 64 at a time.

use crate::lp::sparse::{Lists, TINY, Vector};

/// The vector that a solve works on. It is all zeros between solves.
#[derive(Default)]
pub struct Sweep {
    pub values: Vec<f64>,
    bits: Vec<u64>,
    /// Whether every position is visited, and the bits are left alone.
    pub is_dense: bool,
    pub work: usize,
}

impl Sweep {
    pub fn resize(&mut self, positions: usize) {
        self.values.resize(positions, 0.0);
        self.bits.resize(positions.div_ceil(64), 0);
    }

    #[inline]
    pub fn set(&mut self, position: u32, value: f64) {
        if value.abs() > TINY {
            self.values[position as usize] = value;
            self.bits[position as usize / 64] |= 1 << (position % 64);
        }
    }

    #[inline]
    pub fn take(&mut self, position: u32) -> f64 {
        std::mem::take(&mut self.values[position as usize])
    }

    /// Takes away a multiple of one of the lists.
    #[inline]
    pub fn subtract(&mut self, lists: &Lists, list: usize, factor: f64) {
        let (entries, values, bits) = (lists.of(list), &mut self.values[..], &mut self.bits[..]);
        if self.is_dense {
            self.work += 4 + entries.len();
            entries.for_each(|(position, value)| values[position as usize] -= factor * value);
        } else {
            self.work += 8 + 2 * entries.len();
            for (position, value) in entries {
                values[position as usize] -= factor * value;
                bits[position as usize / 64] |= 1 << (position % 64);
            }
        }
    }

    /// Goes up to `end`. Each nonzero becomes what `solved` gives, and its list is subtracted.
    #[inline]
    pub fn ascend(&mut self, end: usize, lists: &Lists, solved: impl Fn(usize, f64) -> f64) {
        let visit = |sweep: &mut Self, position: usize| {
            let value = sweep.values[position];
            if value != 0.0 {
                let value = if value.abs() > TINY { solved(position, value) } else { 0.0 };
                sweep.values[position] = value;
                if value != 0.0 {
                    sweep.subtract(lists, position, value);
                }
            }
        };
        self.count_pass(end);
        if self.is_dense {
            return (0..end).for_each(|position| visit(self, position));
        }
        for word in 0..end.div_ceil(64) {
            let mut ahead = u64::MAX >> (64 * word + 64).saturating_sub(end);
            while self.bits[word] & ahead != 0 {
                let bit = (self.bits[word] & ahead).trailing_zeros();
                ahead &= u64::MAX << bit << 1;
                visit(self, 64 * word + bit as usize);
            }
        }
    }

    /// The same from the last position down, into the result, and it leaves all zeros. A position's
    /// value is multiplied by its factor, and goes to its index. The first so many have empty
    /// lists.
    #[inline]
    pub fn drain(
        &mut self,
        (lists, plain): (&Lists, usize),
        indices: &[u32],
        factor: impl Fn(usize) -> f64,
        result: &mut Vector,
    ) {
        let mut visit = |sweep: &mut Self, position: usize| {
            let value = sweep.take(position as u32) * factor(position);
            if value.abs() > TINY {
                result.insert(indices[position], value);
                sweep.subtract(lists, position, value);
            }
        };
        let end = indices.len();
        self.count_pass(end);
        if self.is_dense {
            for position in (plain..end).rev() {
                visit(self, position);
            }
            // Half of these are 0, so a branch on each would be mispredicted.
            let mut count = result.indices.len();
            result.indices.resize(count + plain, 0);
            for (position, (value, &index)) in
                self.values[..plain].iter_mut().zip(indices).enumerate()
            {
                let value = std::mem::take(value) * factor(position);
                let is_kept = value.abs() > TINY;
                // A retired position shares its index with a live one.
                result.values[index as usize] += if is_kept { value } else { 0.0 };
                result.indices[count] = index;
                count += usize::from(is_kept);
            }
            result.indices.truncate(count);
        } else {
            for word in (0..end.div_ceil(64)).rev() {
                while let Some(bit) = self.bits[word].checked_ilog2() {
                    self.bits[word] ^= 1 << bit;
                    let position = 64 * word + bit as usize;
                    if position < end {
                        visit(self, position);
                    }
                }
            }
        }
        self.bits.fill(0);
    }

    /// Lists the nonzeros below `end`.
    pub fn list(&mut self, end: usize, entries: &mut Vec<(u32, f64)>) {
        entries.clear();
        self.count_pass(end);
        if self.is_dense {
            let mut count = 0;
            entries.resize(end, (0, 0.0));
            for (position, &value) in (0..).zip(&self.values[..end]) {
                entries[count] = (position, value);
                count += usize::from(value.abs() > TINY);
            }
            return entries.truncate(count);
        }
        let mut keep = |position: usize| {
            if self.values[position].abs() > TINY {
                entries.push((position as u32, self.values[position]));
            }
        };
        for (word, mut bits) in self.bits[..end.div_ceil(64)].iter().copied().enumerate() {
            while bits != 0 {
                keep(64 * word + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }

    #[inline]
    fn count_pass(&mut self, end: usize) {
        self.work += 10 + if self.is_dense { end } else { end / 64 };
    }
}
