//! Finding the first of the shortest open clauses.

use crate::run::filled;

/// Up to so many clauses are scanned. Beyond, a node would cost time in proportion to the formula.
const MOST_SCANNED: usize = if cfg!(test) { 16 } else { 4096 };
const BLOCK: usize = if cfg!(test) { 4 } else { 32 };

/// A tournament between blocks of clauses, which is replayed only where a length has changed.
pub(super) struct Shortest {
    /// A binary heap's layout. An entry is a length above a clause's number, so that the least
    /// wins.
    winners: Vec<u64>,
    changed: Vec<u32>,
    is_changed: Vec<bool>,
}

impl Shortest {
    pub fn new(clauses: usize) -> Self {
        let blocks = if clauses <= MOST_SCANNED { 0 } else { clauses.div_ceil(BLOCK) };
        Self {
            winners: filled(2 * blocks, 0),
            changed: (0..blocks as u32).collect(),
            is_changed: vec![true; blocks],
        }
    }

    /// The lengths of these clauses may have changed.
    #[inline]
    pub fn touch(&mut self, clauses: &[u32]) {
        if !self.is_changed.is_empty() {
            for block in clauses.iter().map(|&clause| clause as usize / BLOCK) {
                if !std::mem::replace(&mut self.is_changed[block], true) {
                    self.changed.push(block as u32);
                }
            }
        }
    }

    /// No length is below 2, as propagation is complete.
    pub fn find(&mut self, lengths: &[u32]) -> u32 {
        let blocks = self.is_changed.len();
        if blocks == 0 {
            let binary = lengths.iter().position(|&length| length == 2);
            return binary.map_or_else(|| winner(lengths, 0) as u32, |clause| clause as u32);
        }
        for block in self.changed.drain(..).map(|block| block as usize) {
            self.is_changed[block] = false;
            let (start, mut node) = (block * BLOCK, blocks + block);
            self.winners[node] = winner(&lengths[start..lengths.len().min(start + BLOCK)], start);
            while node > 1 {
                node /= 2;
                self.winners[node] = self.winners[2 * node].min(self.winners[2 * node + 1]);
            }
        }
        self.winners[1] as u32
    }
}

fn winner(lengths: &[u32], first: usize) -> u64 {
    let least = lengths.iter().copied().min().unwrap_or(u32::MAX);
    let place = lengths.iter().position(|&length| length == least).unwrap_or(0);
    u64::from(least) << 32 | (first + place) as u64
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::run::random_stream;

    #[test]
    fn the_tournament_agrees_with_a_scan() {
        let mut random = random_stream(1, 0);
        for clauses in 1..70 {
            let (mut lengths, mut shortest) = (vec![9; clauses], Shortest::new(clauses));
            for _ in 0..200 {
                let clause = random.random_range(0..clauses);
                lengths[clause] = random.random_range(2..40);
                shortest.touch(&[clause as u32]);
                let expected = (0..clauses).min_by_key(|&clause| lengths[clause]);
                assert_eq!(Some(shortest.find(&lengths) as usize), expected);
            }
        }
    }
}
