//! The variables take the values of some row: the compact table of Demeulenaere and others.
//!
//! The rows that are still possible are a set of bits, with a list of its words that are not 0.
//! Each value has the set of its rows. A column keeps its live values first in a list, so that
//! backtracking need only restore their number.

use crate::cp::kernel::{
    Cost, Event, Failed, Propagated, Propagator, Pruned, Scratch, Status, Store, Watch, subsumed_or,
};
use crate::cp::variables::{Domain, Int, bits};

/// With more values than this, a bit for each value and row would be mostly waste.
const MOST_DENSE_VALUES: usize = 512;

enum Supports {
    /// A set of rows for each value.
    Dense(Vec<u64>),
    /// A list of rows for each value.
    Sparse(Vec<Vec<u32>>),
}

struct Column {
    x: Int,
    values: Vec<i64>,
    supports: Supports,
    /// The number of live values. There follow the positions of all values, and then for each the
    /// word in which it last had a support.
    cells: usize,
}

/// The propagator of a table of any size.
pub struct CompactTable {
    columns: Vec<Column>,
    words: usize,
    /// The first cell says whether the propagator has run, and the next how many words are live.
    /// There follow the positions of all words, and then the words.
    cells: usize,
}

impl Column {
    fn new(x: Int, entries: &[i64], store: &mut Store) -> Self {
        let mut values = entries.to_vec();
        values.sort_unstable();
        values.dedup();
        let places = entries.iter().map(|entry| values.partition_point(|value| value < entry));
        let supports = if values.len() <= MOST_DENSE_VALUES {
            let words = bits::words_for(entries.len());
            store.claim(values.len() * words * size_of::<u64>());
            let mut sets = vec![0; values.len() * words];
            places.zip(0..).for_each(|(place, row)| bits::insert(&mut sets[place * words..], row));
            Supports::Dense(sets)
        } else {
            let mut lists = vec![Vec::new(); values.len()];
            places.zip(0..).for_each(|(place, row)| lists[place].push(row));
            Supports::Sparse(lists)
        };
        let cells = store.allocate([values.len() as i64].into_iter());
        store.allocate((0..values.len()).map(|place| place as i64));
        store.allocate(values.iter().map(|_| 0));
        Self { x, values, supports, cells }
    }
}

impl CompactTable {
    pub fn new(of: &[Int], rows: &[&[i64]], store: &mut Store) -> Self {
        let column = |(index, &x): (usize, &Int)| {
            Column::new(x, &rows.iter().map(|row| row[index]).collect::<Vec<_>>(), store)
        };
        let columns = of.iter().enumerate().map(column).collect();
        let words = bits::words_for(rows.len());
        let cells = store.allocate([0, words as i64].into_iter());
        store.allocate((0..words).map(|word| word as i64));
        let full = |word: usize| (u64::MAX >> (64 - (rows.len() - 64 * word).min(64))) as i64;
        store.allocate((0..words).map(full));
        Self { columns, words, cells }
    }

    /// The positions of the live words, and all words.
    #[inline]
    fn rows<'a>(&self, cells: &'a [i64]) -> (&'a [i64], &'a [i64]) {
        let (positions, rest) = cells[self.cells + 2..].split_at(self.words);
        (&positions[..cells[self.cells + 1] as usize], &rest[..self.words])
    }

    /// Drops the rows of the values that the column has lost, and says whether it has lost any.
    fn update(&self, column: &Column, store: &mut Store, mask: &mut [u64]) -> Result<bool, Failed> {
        let (before, list) = (store.cell(column.cells) as usize, column.cells + 1);
        if store.size(column.x) as usize == before && store.cell(self.cells) == 1 {
            return Ok(false);
        }
        let mut live = before;
        for position in (0..before).rev() {
            if !store.contains(column.x, column.values[store.cell(list + position) as usize]) {
                live -= 1;
                store.cells_mut().swap(list + position, list + live);
            }
        }
        store.set_cell(column.cells, live as i64);
        let (cells, marks_lost) = (&*store.cells_mut(), before - live < live);
        let positions = self.rows(cells).0;
        positions.iter().for_each(|&word| mask[word as usize] = 0);
        for &place in &cells[list..][if marks_lost { live..before } else { 0..live }] {
            match &column.supports {
                Supports::Dense(sets) => {
                    let set = &sets[place as usize * self.words..][..self.words];
                    positions.iter().for_each(|&word| mask[word as usize] |= set[word as usize]);
                }
                Supports::Sparse(lists) => {
                    lists[place as usize].iter().for_each(|&row| bits::insert(mask, row as usize));
                }
            }
        }
        self.keep_rows(store, mask, if marks_lost { u64::MAX } else { 0 })?;
        Ok(true)
    }

    fn keep_rows(&self, store: &mut Store, mask: &[u64], flip: u64) -> Pruned {
        let (positions, mut live) = (self.cells + 2, store.cell(self.cells + 1) as usize);
        for position in (0..live).rev() {
            let word = store.cell(positions + position) as usize;
            let left = store.cell(positions + self.words + word) & (mask[word] ^ flip) as i64;
            store.set_cell(positions + self.words + word, left);
            if left == 0 {
                live -= 1;
                store.cells_mut().swap(positions + position, positions + live);
            }
        }
        store.set_cell(self.cells + 1, live as i64);
        if live == 0 { Err(Failed) } else { Ok(()) }
    }

    fn filter(&self, column: &Column, store: &mut Store) -> Pruned {
        let (mut live, list) = (store.cell(column.cells) as usize, column.cells + 1);
        for position in (0..live).rev() {
            let place = store.cell(list + position) as usize;
            if !self.is_supported(column, place, store.cells_mut()) {
                live -= 1;
                store.cells_mut().swap(list + position, list + live);
                store.remove(column.x, column.values[place])?;
            }
        }
        store.set_cell(column.cells, live as i64);
        Ok(())
    }

    #[inline]
    fn is_supported(&self, column: &Column, place: usize, cells: &mut [i64]) -> bool {
        let (positions, rows) = self.rows(cells);
        match &column.supports {
            Supports::Dense(sets) => {
                let set = &sets[place * self.words..][..self.words];
                let meets = |word: &i64| set[*word as usize] & rows[*word as usize] as u64 != 0;
                let residue = column.cells + 1 + column.values.len() + place;
                meets(&cells[residue])
                    || positions.iter().copied().find(meets).map(|w| cells[residue] = w).is_some()
            }
            Supports::Sparse(lists) => {
                lists[place].iter().any(|&row| rows[row as usize / 64] >> (row % 64) & 1 == 1)
            }
        }
    }
}

impl Propagator for CompactTable {
    fn watch(&self, watch: Watch<'_>) {
        self.columns.iter().for_each(|column| watch(column.x, Event::Any));
    }

    fn cost(&self) -> Cost {
        if self.words <= 2 { Cost::Linear } else { Cost::Quadratic }
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        let has_run = store.cell(self.cells) == 1;
        if !has_run {
            for column in &self.columns {
                store.restrict(column.x, &Domain::of(column.values.clone()))?;
            }
        }
        scratch.words.resize(scratch.words.len().max(self.words), 0);
        let (mut changed, mut last_changed) = (0, 0);
        for (index, column) in self.columns.iter().enumerate() {
            if self.update(column, store, &mut scratch.words)? {
                (changed, last_changed) = (changed + 1, index);
            }
        }
        store.set_cell(self.cells, 1);
        let mut open = 0;
        for (index, column) in self.columns.iter().enumerate() {
            // A column's own losses take no support from its other values.
            let is_spared = has_run && (changed == 0 || (changed, last_changed) == (1, index));
            if !is_spared && store.cell(column.cells) > 1 {
                self.filter(column, store)?;
            }
            open += usize::from(store.cell(column.cells) > 1);
        }
        Ok(subsumed_or(open <= 1, Status::Fixpoint))
    }
}
