//! Counting the pairs of a west half and an east half that share no diagonal.
//!
//! East halves are taken 512 at a time and transposed, which gives for each diagonal the set of
//! those that take it. The sets are combined beforehand for every pattern of a few diagonals, so
//! that a west half costs six look-ups. Both sides are sorted by the most contested diagonals, and
//! the west halves that clash with all of a block are skipped.

use super::quadrants::CENTRE;
use crate::queens::lanes::{InstructionSet, Kernel, Lanes};

const WORDS: usize = 8;
const BLOCK: usize = 64 * WORDS;
const GROUPS: usize = 6;
const KEY_BITS: u32 = 8;
/// No diagonal has this bit. It tells a half from the padding of a block.
const PRESENT: u64 = 1 << 63;

/// A bit for each half of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Set([u64; WORDS]);

/// The index of some halves by their diagonals, with which the other halves are matched.
pub(super) struct Pairs {
    instructions: InstructionSet,
    /// Where each group of diagonals begins in a mask, and how many it has.
    shifts: [u32; GROUPS],
    width: u32,
    /// For each group and pattern, the halves of the block that take none of those diagonals.
    spared: Vec<[Set; 256]>,
    east: Vec<u64>,
    west: Vec<[u8; 8]>,
}

impl Pairs {
    /// For quarters of up to 12 rows.
    pub fn new(side: u32, instructions: InstructionSet) -> Self {
        let (width, lowest) = ((2 * side - 1).div_ceil(3), CENTRE + 1 - side);
        assert!(width <= 8);
        let shifts =
            std::array::from_fn(|group| lowest + group as u32 % 3 * width + group as u32 / 3 * 32);
        let spared = vec![[Set([0; WORDS]); 256]; GROUPS];
        Self { instructions, shifts, width, spared, east: Vec::new(), west: Vec::new() }
    }

    pub fn count(&mut self, west: &[u64], east: &[u64]) -> u64 {
        if west.is_empty() || east.is_empty() {
            return 0;
        }
        // Either side may be the one in blocks, and the larger fills them better.
        let (west, east) = if west.len() <= east.len() { (west, east) } else { (east, west) };
        self.instructions.run(Count { pairs: self, west, east })
    }
}

struct Count<'a> {
    pairs: &'a mut Pairs,
    west: &'a [u64],
    east: &'a [u64],
}

impl Kernel for Count<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self) -> u64 {
        let Pairs { shifts, width, spared, east, west, .. } = self.pairs;
        let (shifts, width) = (*shifts, *width);
        let spared: &mut [_; GROUPS] =
            spared.as_mut_slice().try_into().expect("one for each group");
        let key_bits =
            (self.east.len() / BLOCK).checked_ilog2().map_or(0, |log| KEY_BITS.min(log + 1));
        let key = |mask: u64| {
            let central = (mask >> (CENTRE - 2) & 0xF) << 4 | mask >> (CENTRE + 30) & 0xF;
            central as usize >> (KEY_BITS - key_bits)
        };
        let patterns = |mask: u64| {
            let mut patterns = [0; 8];
            (0..GROUPS).for_each(|g| patterns[g] = (mask >> shifts[g] & ((1 << width) - 1)) as u8);
            patterns
        };
        sort(self.east, east, key, |mask| mask | PRESENT);
        let starts = sort(self.west, west, key, patterns);

        let mut total = 0;
        for block in east.chunks(BLOCK) {
            let takers = transposed(block);
            for (spared, shift) in spared.iter_mut().zip(shifts) {
                spared[0] = takers[63];
                for bit in 0..width {
                    let taker = takers[(shift + bit) as usize].0;
                    let (known, new) = spared.split_at_mut(1 << bit);
                    for (known, new) in known.iter().zip(new) {
                        (0..WORDS).for_each(|word| new.0[word] = known.0[word] & !taker[word]);
                    }
                }
            }
            let common = key(block.iter().fold(u64::MAX, |common, mask| common & mask));
            for bucket in (0..1 << key_bits).filter(|bucket| bucket & common == 0) {
                total += count_spared(spared, &west[starts[bucket]..starts[bucket + 1]]);
            }
        }
        total
    }
}

#[inline(always)]
fn count_spared(spared: &[[Set; 256]; GROUPS], west: &[[u8; 8]]) -> u64 {
    let mut totals = [0; WORDS];
    for patterns in west {
        let mut set = spared[0][usize::from(patterns[0])].0;
        for group in 1..GROUPS {
            let other = &spared[group][usize::from(patterns[group])].0;
            (0..WORDS).for_each(|word| set[word] &= other[word]);
        }
        (0..WORDS).for_each(|word| totals[word] += u64::from(set[word].count_ones()));
    }
    totals.iter().sum()
}

/// A counting sort. Returns where each key begins.
#[inline(always)]
fn sort<T: Copy + Default>(
    masks: &[u64],
    sorted: &mut Vec<T>,
    key: impl Fn(u64) -> usize,
    convert: impl Fn(u64) -> T,
) -> [usize; (1 << KEY_BITS) + 1] {
    let mut starts = [0; (1 << KEY_BITS) + 1];
    masks.iter().for_each(|&mask| starts[key(mask)] += 1);
    (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
    sorted.resize(masks.len(), T::default());
    for &mask in masks {
        let start = &mut starts[key(mask)];
        *start -= 1;
        sorted[*start] = convert(mask);
    }
    starts
}

/// For each bit, the masks that have it. Eight squares of 64 bits are transposed side by side.
#[inline(always)]
fn transposed(masks: &[u64]) -> [Set; 64] {
    let mut rows = [Set([0; WORDS]); 64];
    for (row, masks) in rows.iter_mut().zip(masks.chunks(WORDS)) {
        masks.iter().zip(&mut row.0).for_each(|(mask, word)| *word = *mask);
    }
    for distance in [32, 16, 8, 4, 2, 1] {
        let low_bits = u64::MAX / ((1 << distance) + 1);
        for rows in rows.chunks_exact_mut(2 * distance) {
            let (upper, lower) = rows.split_at_mut(distance);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                for word in 0..WORDS {
                    let swapped = (upper.0[word] >> distance ^ lower.0[word]) & low_bits;
                    upper.0[word] ^= swapped << distance;
                    lower.0[word] ^= swapped;
                }
            }
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::run::random_stream;

    #[test]
    fn it_counts_what_a_plain_loop_does() {
        let mut random = random_stream(1, 0);
        for (side, west, east) in [(1, 3, 2), (5, 700, 513), (9, 900, 5000), (12, 40, 70_000)] {
            let crossing: u64 = ((1 << (2 * side - 1)) - 1) << (CENTRE + 1 - side);
            let mut mask = |_| {
                let [a, b, c] = random.random::<[u64; 3]>();
                a & b & c & (crossing | crossing << 32)
            };
            let [west, east] =
                [west, east].map(|count| (0..count).map(&mut mask).collect::<Vec<_>>());
            let disjoint = west.iter().map(|a| east.iter().filter(|&b| a & b == 0).count() as u64);
            let expected: u64 = disjoint.sum();
            for instructions in InstructionSet::available() {
                assert_eq!(Pairs::new(side, instructions).count(&west, &east), expected);
            }
        }
    }
}
