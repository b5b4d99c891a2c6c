//! Every placement of queens in a quarter of the board, as the diagonals that it takes.
//!
//! Rows and columns are counted from the centre outwards, so one table serves all four quarters. On
//! a board of odd size the middle row and column belong to none.

use std::borrow::Cow;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::queens::board::bits;

/// The place, in each half of a mask, of the diagonal through the centre.
pub(super) const CENTRE: u32 = 15;

/// The two diagonals of the square that lies so far east and north, as the sum and the difference
/// of those distances. Diagonals beyond `reach` stay in one quarter, and are left out.
pub(super) fn diagonals(sum: i32, difference: i32, reach: u32) -> u64 {
    let bit =
        |line: i32| u64::from(line.unsigned_abs() <= reach) << (CENTRE as i32 + line).clamp(0, 31);
    bit(sum) | bit(difference) << 32
}

/// North for south.
#[inline]
pub(super) fn flipped(mask: u64) -> u64 {
    mask.rotate_left(32)
}

/// East for west.
#[inline]
pub(super) fn mirrored(mask: u64) -> u64 {
    mask.reverse_bits() >> 1
}

/// The placements in the north-east quarter on one set of rows.
#[derive(Clone)]
pub(super) struct Table {
    masks: Vec<u64>,
    starts: Vec<u32>,
}

impl Table {
    #[inline]
    pub fn on(&self, columns: u32) -> &[u64] {
        &self.masks
            [self.starts[columns as usize] as usize..self.starts[columns as usize + 1] as usize]
    }
}

/// The tables of placements in a quadrant, which all workers share.
pub(in crate::queens) struct Quadrants {
    pub(super) side: u32,
    pub(super) is_odd: bool,
    /// The sets of rows or columns of each size.
    pub(super) sets: Vec<Vec<u32>>,
    /// Each is made by whoever needs it first, and kept while there is room.
    tables: Vec<OnceLock<Table>>,
    room: AtomicUsize,
}

impl Quadrants {
    /// Tables beyond `room` bytes are made again at each use.
    pub fn new(queens: u32, room: usize) -> Self {
        let side = queens / 2;
        let mut sets = vec![Vec::new(); side as usize + 1];
        (0..1_u32 << side).for_each(|set| sets[set.count_ones() as usize].push(set));
        let tables = (0..1 << side).map(|_| OnceLock::new()).collect();
        Self { side, is_odd: queens % 2 == 1, sets, tables, room: room.into() }
    }

    pub(super) fn table(&self, rows: u32) -> Cow<'_, Table> {
        let kept = &self.tables[rows as usize];
        if let Some(table) = kept.get() {
            return Cow::Borrowed(table);
        }
        let table = self.tabulate(rows);
        let bytes = size_of_val(table.masks.as_slice()) + size_of_val(table.starts.as_slice());
        if self.room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(bytes)).is_err() {
            return Cow::Owned(table);
        }
        Cow::Borrowed(kept.get_or_init(|| table))
    }

    fn tabulate(&self, rows: u32) -> Table {
        // Each with its columns, and its diagonals numbered from 0 with none left out.
        let mut placements = vec![(0_u32, 0_u32, 0_u32)];
        for row in bits(rows) {
            let mut longer = Vec::new();
            for &(columns, sums, differences) in &placements {
                let taken = columns | sums >> row | differences >> (CENTRE - row);
                longer.extend(bits(!taken & ((1 << self.side) - 1)).map(|column| {
                    let queen = 1 << column;
                    (columns | queen, sums | queen << row, differences | queen << (CENTRE - row))
                }));
            }
            placements = longer;
        }
        let mut starts = vec![0_u32; (1 << self.side) + 1];
        placements.iter().for_each(|&(columns, ..)| starts[columns as usize] += 1);
        (1..starts.len()).for_each(|columns| starts[columns] += starts[columns - 1]);
        let mut masks = vec![0; placements.len()];
        // The sum of the distances of the square nearest to the centre.
        let nearest = 1 + u32::from(self.is_odd);
        let within_reach = (1 << (CENTRE + self.side + 1)) - 1;
        for (columns, sums, differences) in placements {
            starts[columns as usize] -= 1;
            masks[starts[columns as usize] as usize] =
                u64::from(sums) << (CENTRE + nearest) & within_reach | u64::from(differences) << 32;
        }
        Table { masks, starts }
    }
}
