//! The published rule: two queens swap rows. A pair has order 1 unless it shares a diagonal.

use rand::Rng;

use crate::ccm::Catalysts;
use crate::ccm::plain::{LocalRule, pair};
use crate::run::{Random, below, filled};

/// Up to this size, one random word gives three queens without a bias that could be measured.
const THREE_IN_A_WORD: usize = 1 << 12;

/// The board under the published rule, with a count of its attacks.
pub(super) struct Swaps {
    pub rows: Vec<u32>,
    catalysts: Catalysts,
    /// The columns in some order, to draw catalysts from.
    columns: Vec<u32>,
    /// The queens on each rising diagonal, and then on each falling one.
    crowds: Vec<u32>,
    attacks: u64,
}

impl Swaps {
    /// The queens start on the diagonal.
    pub fn new(size: usize, catalysts: Catalysts) -> Self {
        let mut rows = filled(size, 0);
        rows.iter_mut().zip(0..).for_each(|(row, column)| *row = column);
        let mut swaps = Self {
            columns: rows.clone(),
            rows,
            catalysts,
            crowds: filled(4 * size, 0),
            attacks: 0,
        };
        (0..size).for_each(|column| swaps.put(column));
        swaps
    }

    #[inline]
    fn diagonals(&self, column: usize, row: u32) -> [usize; 2] {
        [column + row as usize, 3 * self.rows.len() + column - row as usize]
    }

    #[inline]
    fn put(&mut self, column: usize) {
        for diagonal in self.diagonals(column, self.rows[column]) {
            self.attacks += u64::from(self.crowds[diagonal]);
            self.crowds[diagonal] += 1;
        }
    }

    #[inline]
    fn lift(&mut self, column: usize) {
        for diagonal in self.diagonals(column, self.rows[column]) {
            self.crowds[diagonal] -= 1;
            self.attacks -= u64::from(self.crowds[diagonal]);
        }
    }

    /// The order of the swapped pair itself never changes.
    #[inline]
    fn gain(&self, a: usize, b: usize, catalyst: usize) -> i32 {
        let [row_a, row_b] = [a, b].map(|queen| self.rows[queen].abs_diff(self.rows[catalyst]));
        let [column_a, column_b] = [a, b].map(|queen| queen.abs_diff(catalyst) as u32);
        i32::from(column_a == row_a) + i32::from(column_b == row_b)
            - i32::from(column_a == row_b)
            - i32::from(column_b == row_a)
    }

    /// With every other queen as a catalyst.
    #[inline]
    fn whole_gain(&self, a: usize, b: usize) -> f64 {
        let crowd = |column, row| -> i64 {
            self.diagonals(column, row)
                .map(|diagonal| i64::from(self.crowds[diagonal]))
                .iter()
                .sum()
        };
        let (row_a, row_b) = (self.rows[a], self.rows[b]);
        // Each stands on its own two diagonals, and perhaps on one of the other's.
        let themselves = 4 + 2 * i64::from(a.abs_diff(b) as u32 == row_a.abs_diff(row_b));
        (crowd(a, row_a) + crowd(b, row_b) - themselves - crowd(a, row_b) - crowd(b, row_a)) as f64
    }

    fn takes_all(&self) -> bool {
        self.catalysts.least >= self.rows.len().saturating_sub(2)
    }

    #[inline]
    fn draw_three(&self, random: &mut Random) -> [usize; 3] {
        let mut word = random.next_u64();
        let [a, b, c] = [0, 1, 2].map(|taken| {
            let product = u128::from(word) * (self.rows.len() - taken) as u128;
            word = product as u64;
            (product >> 64) as usize
        });
        let b = b + usize::from(b >= a);
        let c = c + usize::from(c >= a.min(b));
        [a, b, c + usize::from(c >= a.max(b))]
    }
}

impl LocalRule for Swaps {
    type Reaction = (usize, usize);

    #[inline]
    fn propose(&mut self, random: &mut Random) -> ((usize, usize), f64) {
        let size = self.rows.len();
        if self.catalysts == (Catalysts { least: 1, most: 1 })
            && (3..THREE_IN_A_WORD).contains(&size)
        {
            let [a, b, catalyst] = self.draw_three(random);
            return ((a, b), f64::from(self.gain(a, b, catalyst)));
        }
        self.columns.swap(0, below(random, size));
        self.columns.swap(1, 1 + below(random, size - 1));
        let (a, b) = (self.columns[0] as usize, self.columns[1] as usize);
        if self.takes_all() {
            return ((a, b), self.whole_gain(a, b));
        }
        let count = self.catalysts.choose(&mut self.columns[2..], random).len();
        let gains = self.columns[2..][..count].iter().map(|&other| self.gain(a, b, other as usize));
        ((a, b), f64::from(gains.sum::<i32>()))
    }

    #[inline]
    fn apply(&mut self, (a, b): (usize, usize)) {
        self.lift(a);
        self.lift(b);
        self.rows.swap(a, b);
        self.put(a);
        self.put(b);
    }

    fn is_solved(&self) -> bool {
        self.attacks == 0
    }

    fn mean_order(&self) -> f64 {
        let size = self.rows.len() as f64;
        1.0 - self.attacks as f64 / (size * (size - 1.0) / 2.0).max(1.0)
    }

    fn matches(&self) -> u64 {
        (self.rows.len() as u64).pow(2)
    }

    fn best_gain(&self, index: u64) -> f64 {
        let (a, b) = pair(index, self.rows.len());
        if a >= b {
            f64::NEG_INFINITY
        } else if self.takes_all() {
            self.whole_gain(a, b)
        } else {
            let others = (0..self.rows.len()).filter(|&other| other != a && other != b);
            self.catalysts.best_gain(others.map(|other| self.gain(a, b, other)))
        }
    }

    fn costs(&self) -> (usize, usize) {
        let size = self.rows.len();
        if self.takes_all() { (4, 4) } else { (2 + self.catalysts.most.min(size), size) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::random_stream;

    #[test]
    fn the_counters_agree_with_a_sum_over_all_catalysts() {
        let mut swaps = Swaps::new(9, Catalysts { least: 1, most: 1 });
        let mut random = random_stream(3, 0);
        for _ in 0..2000 {
            let [a, b, c] = swaps.draw_three(&mut random);
            assert!(a != b && b != c && a != c);
            let others = (0..9).filter(|&other| other != a && other != b);
            let gain: i32 = others.map(|other| swaps.gain(a, b, other)).sum();
            assert_eq!(swaps.whole_gain(a, b) as i32, gain);
            let before = swaps.attacks as i32;
            swaps.apply((a, b));
            assert_eq!(before - swaps.attacks as i32, gain);
        }
    }
}
