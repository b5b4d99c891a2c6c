//! A compact table, as in `table`, for columns whose values fit into a word.
//!
//! The rows come in at most `BLOCKS` blocks of `W` words, on which the work needs no branches. So
//! the live values of a column and the live blocks are one word each.

use crate::cp::kernel::{
    Cost, Event, Failed, Propagated, Propagator, Pruned, Scratch, Status, Store, Watch, subsumed_or,
};
use crate::cp::variables::{Int, bits};

struct Column<const W: usize> {
    /// The column's integer, shifted so that its least value in any row is 0.
    x: Int,
    /// For each value, the blocks in which it occurs.
    blocks: Vec<u64>,
    /// For each block and then each value, its rows.
    supports: Vec<[u64; W]>,
    /// The values that had a row when it last ran.
    cell: usize,
}

/// The propagator of a table with at most `BLOCKS` blocks of `W` words of rows.
pub struct NarrowTable<const W: usize, const BLOCKS: usize> {
    columns: Vec<Column<W>>,
    /// The first cell says whether the propagator has run, and the next which blocks have a live
    /// row. The live rows follow.
    cells: usize,
}

impl<const W: usize> Column<W> {
    #[inline]
    fn supports_in(&self, block: usize) -> &[[u64; W]] {
        &self.supports[block * self.blocks.len()..][..self.blocks.len()]
    }
}

impl<const W: usize, const BLOCKS: usize> NarrowTable<W, BLOCKS> {
    /// Makes the propagator, or `None` if the table is too large for these sizes.
    pub fn new(of: &[Int], rows: &[&[i64]], store: &mut Store) -> Option<Self> {
        let blocks = Some(rows.len().div_ceil(64 * W)).filter(|&blocks| blocks <= BLOCKS)?;
        let range = |index: usize| {
            let entries = rows.iter().map(|row| row[index]);
            Some((entries.clone().min()?, entries.max()?)).filter(|(min, max)| max - min < 64)
        };
        let ranges: Vec<_> = (0..of.len()).map(range).collect::<Option<_>>()?;
        let column = |(index, (min, max)): (usize, (i64, i64))| {
            let span = (max - min + 1) as usize;
            store.claim(span * (blocks * W + 1) * size_of::<u64>());
            let (mut supports, mut blocks) = (vec![[0; W]; span * blocks], vec![0; span]);
            let mut values = 0;
            for (number, row) in rows.iter().enumerate() {
                let (value, block) = ((row[index] - min) as usize, number / (64 * W));
                bits::insert(&mut supports[block * span + value], number % (64 * W));
                blocks[value] |= 1 << block;
                values |= 1 << value;
            }
            let cell = store.allocate([values].into_iter());
            Column { x: of[index] - min, blocks, supports, cell }
        };
        let columns = ranges.into_iter().enumerate().map(column).collect();
        let cells = store.allocate([0, (u64::MAX >> (64 - blocks)) as i64].into_iter());
        let mut live = vec![0; blocks * W];
        (0..rows.len()).for_each(|row| bits::insert(&mut live, row));
        store.allocate(live.into_iter().map(|word| word as i64));
        Some(Self { columns, cells })
    }

    #[inline]
    fn first_cell(&self, block: usize) -> usize {
        self.cells + 2 + block * W
    }

    /// Drops the rows of the values that the column had and has no more.
    #[inline]
    fn update(&self, column: &Column<W>, had: u64, has: u64, store: &mut Store) -> Pruned {
        store.set_cell(column.cell, has as i64);
        let lost = had & !has;
        let (marked, flip) = if has.is_power_of_two() { (has, 0) } else { (lost, u64::MAX) };
        let mut live = store.cell(self.cells + 1) as u64;
        for block in bits::ones(live) {
            let (supports, mut mask) = (column.supports_in(block), [0; W]);
            bits::ones(marked).for_each(|value| bits::unite(&mut mask, &supports[value]));
            let rows = store.words::<W>(self.first_cell(block));
            let left: [u64; W] = std::array::from_fn(|word| rows[word] & (mask[word] ^ flip));
            if left.iter().fold(0, |any, word| any | word) == 0 {
                live &= !(1 << block);
            } else {
                store.set_words(self.first_cell(block), left);
            }
        }
        store.set_cell(self.cells + 1, live as i64);
        if live == 0 { Err(Failed) } else { Ok(()) }
    }

    /// The subset of `values` that have a live row.
    #[inline]
    fn supported(&self, column: &Column<W>, values: u64, store: &Store) -> u64 {
        let live = store.cell(self.cells + 1) as u64;
        let has_row = |value: usize| {
            bits::ones(live & column.blocks[value]).any(|block| {
                let rows = store.words::<W>(self.first_cell(block));
                let supports = &column.supports_in(block)[value];
                rows.iter().zip(supports).fold(0, |any, (a, b)| any | a & b) != 0
            })
        };
        bits::ones(values).fold(0, |kept, value| kept | u64::from(has_row(value)) << value)
    }
}

impl<const W: usize, const BLOCKS: usize> Propagator for NarrowTable<W, BLOCKS> {
    fn watch(&self, watch: Watch<'_>) {
        self.columns.iter().for_each(|column| watch(column.x, Event::Any));
    }

    fn cost(&self) -> Cost {
        if W == 1 { Cost::Linear } else { Cost::Quadratic }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        if store.cell(self.cells) == 0 {
            store.set_cell(self.cells, 1);
            for column in &self.columns {
                store.keep(column.x, 0, &[store.cell(column.cell) as u64])?;
            }
        }
        let (mut changed, mut last_changed) = (0, 0);
        for (index, column) in self.columns.iter().enumerate() {
            let (had, has) = (store.cell(column.cell) as u64, store.window(column.x, 0));
            if had != has {
                self.update(column, had, has, store)?;
                (changed, last_changed) = (changed + 1, index);
            }
        }
        let mut open = 0;
        for (index, column) in self.columns.iter().enumerate() {
            let mut values = store.cell(column.cell) as u64;
            // A column's own losses take no support from its other values.
            let is_spared = changed == 0 || (changed, last_changed) == (1, index);
            if !is_spared && !values.is_power_of_two() {
                let kept = self.supported(column, values, store);
                if std::mem::replace(&mut values, kept) != kept {
                    store.set_cell(column.cell, kept as i64);
                    store.keep_window(column.x, 0, kept)?;
                }
            }
            open += usize::from(!values.is_power_of_two());
        }
        Ok(subsumed_or(open <= 1, Status::Fixpoint))
    }
}
