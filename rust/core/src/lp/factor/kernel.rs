//! Eliminates the part of a basis that has no singleton. Each pivot is chosen by the rule of
//! Markowitz, for little fill-in, among those that are not small for their column.

use super::Triangles;
use crate::lp::sparse::{Lists, TINY};

pub const LEAST_PIVOT: f64 = 1e-10;
/// A pivot is at least this share of the largest in its column.
const THRESHOLD: f64 = 0.1;
/// The rows and columns that are looked at once a pivot has been found.
const SEARCHED: usize = 4;
const NONE: u32 = u32::MAX;

/// Rows or columns, in a linked list for each number of entries.
#[derive(Default)]
struct Buckets {
    firsts: Vec<u32>,
    /// The previous and the next of each, and its bucket.
    links: Vec<[u32; 3]>,
}

impl Buckets {
    fn reset(&mut self, size: usize) {
        self.firsts.clear();
        self.firsts.resize(size + 1, NONE);
        self.links.resize(size, [NONE; 3]);
    }

    fn insert(&mut self, index: u32, count: usize) {
        let next = std::mem::replace(&mut self.firsts[count], index);
        self.links[index as usize] = [NONE, next, count as u32];
        if next != NONE {
            self.links[next as usize][0] = index;
        }
    }

    fn remove(&mut self, index: u32) {
        let [previous, next, count] = self.links[index as usize];
        match previous {
            NONE => self.firsts[count as usize] = next,
            _ => self.links[previous as usize][1] = next,
        }
        if next != NONE {
            self.links[next as usize][0] = previous;
        }
    }

    fn with(&self, count: usize) -> impl Iterator<Item = u32> {
        let some = |index: u32| (index != NONE).then_some(index);
        std::iter::successors(some(self.firsts[count]), move |&at| some(self.links[at as usize][1]))
    }
}

/// The active submatrix, in a numbering of its own.
#[derive(Default)]
pub struct Kernel {
    columns: Vec<Vec<(u32, f64)>>,
    /// The largest magnitude in each column.
    largest: Vec<f64>,
    /// The entries of each column in the rows that have had their pivot, by the rows of the basis.
    finished: Vec<Vec<(u32, f64)>>,
    rows: Vec<Vec<u32>>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    /// For each row of the basis, its number here.
    numbers: Vec<u32>,
    /// For each row, its multiplier at this pivot, and the visit of a column that last had it.
    multipliers: Vec<f64>,
    visits: Vec<usize>,
    work: usize,
}

impl Kernel {
    /// See `Elimination::run`.
    pub(super) fn eliminate(
        &mut self,
        basis: &Lists,
        rows: &[u32],
        slots: &[u32],
        triangles: &mut Triangles,
        should_stop: &dyn Fn() -> bool,
    ) -> Option<(Vec<(u32, u32)>, usize)> {
        self.load(basis, rows, slots);
        let (mut has_pivot, mut visit) = ([(); 2].map(|()| vec![false; rows.len()]), 0);
        while let Some((row, column)) = self.choose(rows.len()) {
            if self.rows[row as usize].len() > 64 && should_stop() {
                return None;
            }
            (has_pivot[0][row as usize], has_pivot[1][column as usize]) = (true, true);
            let mut below = std::mem::take(&mut self.columns[column as usize]);
            let pivot = take_entry(&mut below, row);
            for (other, value) in &mut below {
                *value /= pivot;
                triangles.lower.push(rows[*other as usize], *value);
            }
            self.finished[column as usize].iter().for_each(|&(at, x)| triangles.upper.push(at, x));
            triangles.close(rows[row as usize], slots[column as usize], pivot);
            self.subtract_row((row, rows[row as usize]), column, &below, &mut visit);
            self.columns[column as usize] = below;
        }
        let [rows, slots] = [(rows, &has_pivot[0]), (slots, &has_pivot[1])]
            .map(|(all, has_pivot)| all.iter().zip(has_pivot).filter(|x| !x.1).map(|x| *x.0));
        let replaced: Vec<_> = slots.zip(rows).collect();
        replaced.iter().for_each(|&(slot, row)| triangles.close(row, slot, 1.0));
        Some((replaced, self.work))
    }

    fn load(&mut self, basis: &Lists, rows: &[u32], slots: &[u32]) {
        let size = rows.len();
        self.work = 100 * size;
        self.numbers.clear();
        self.numbers.resize(basis.len(), NONE);
        (0..).zip(rows).for_each(|(number, &row)| self.numbers[row as usize] = number);
        if self.rows.len() < size {
            self.columns.resize(size, Vec::new());
            self.finished.resize(size, Vec::new());
            self.rows.resize(size, Vec::new());
            self.largest.resize(size, 0.0);
            self.multipliers.resize(size, 0.0);
        }
        self.visits.clear();
        self.visits.resize(size, 0);
        self.rows[..size].iter_mut().for_each(Vec::clear);
        self.column_buckets.reset(size);
        self.row_buckets.reset(size);
        for (column, &slot) in slots.iter().enumerate() {
            self.columns[column].clear();
            self.finished[column].clear();
            for (row, value) in basis.of(slot as usize) {
                match self.numbers[row as usize] {
                    NONE => self.finished[column].push((row, value)),
                    number => {
                        self.columns[column].push((number, value));
                        self.rows[number as usize].push(column as u32);
                    }
                }
            }
            self.file_column(column as u32);
        }
        (0..size).for_each(|row| self.row_buckets.insert(row as u32, self.rows[row].len()));
    }

    fn file_column(&mut self, column: u32) {
        let entries = &self.columns[column as usize];
        let larger =
            |most: f64, entry: &(u32, f64)| if entry.1.abs() > most { entry.1.abs() } else { most };
        self.largest[column as usize] = entries.iter().fold(0.0, larger);
        self.column_buckets.insert(column, entries.len());
    }

    /// The row and the column of the next pivot.
    fn choose(&mut self, size: usize) -> Option<(u32, u32)> {
        let (mut best, mut least, mut searched) = (None, usize::MAX, 0);
        let is_stable = |column: u32, value: f64| {
            value.abs() >= (THRESHOLD * self.largest[column as usize]).max(LEAST_PIVOT)
        };
        for count in 1..=size {
            let columns = self.column_buckets.with(count).map(|column| (column, true));
            for (line, is_column) in
                columns.chain(self.row_buckets.with(count).map(|row| (row, false)))
            {
                self.work += 4 * count;
                if is_column {
                    for &(row, value) in &self.columns[line as usize] {
                        let fill = (count - 1) * (self.rows[row as usize].len() - 1);
                        if fill < least && is_stable(line, value) {
                            (best, least) = (Some((row, line)), fill);
                        }
                    }
                } else {
                    for &column in &self.rows[line as usize] {
                        let entries = &self.columns[column as usize];
                        let fill = (count - 1) * (entries.len() - 1);
                        let is_it =
                            |entry: &(u32, f64)| entry.0 == line && is_stable(column, entry.1);
                        if fill < least && entries.iter().any(is_it) {
                            (best, least) = (Some((line, column)), fill);
                        }
                    }
                }
                searched += usize::from(best.is_some());
                if searched >= SEARCHED || least <= (count - 1) * (count - 1) {
                    return best;
                }
            }
            if least <= count * count {
                break;
            }
        }
        best
    }

    /// Takes the pivot's row, times the multipliers, from the other rows of its column.
    fn subtract_row(
        &mut self,
        (row, row_of_basis): (u32, u32),
        pivot_column: u32,
        multipliers: &[(u32, f64)],
        visit: &mut usize,
    ) {
        self.column_buckets.remove(pivot_column);
        self.row_buckets.remove(row);
        for &(other, multiplier) in multipliers {
            self.multipliers[other as usize] = multiplier;
            self.row_buckets.remove(other);
            self.work += 10 + self.rows[other as usize].len() / 2;
            forget(&mut self.rows[other as usize], pivot_column);
        }
        let columns = std::mem::take(&mut self.rows[row as usize]);
        for &column in columns.iter().filter(|&&column| column != pivot_column) {
            let entries = &mut self.columns[column as usize];
            let value = take_entry(entries, row);
            self.work += 20 + 3 * entries.len() + multipliers.len();
            if value.abs() > TINY {
                self.finished[column as usize].push((row_of_basis, value));
                *visit += 1;
                for (other, entry) in entries.iter_mut() {
                    *entry -= value * self.multipliers[*other as usize];
                    self.visits[*other as usize] = *visit;
                }
                for &(other, multiplier) in multipliers {
                    if self.visits[other as usize] != *visit && multiplier.abs() > TINY {
                        entries.push((other, -value * multiplier));
                        self.rows[other as usize].push(column);
                    }
                }
            }
            self.column_buckets.remove(column);
            self.file_column(column);
        }
        self.rows[row as usize] = columns;
        for &(other, _) in multipliers {
            self.multipliers[other as usize] = 0.0;
            self.row_buckets.insert(other, self.rows[other as usize].len());
        }
    }
}

fn take_entry(entries: &mut Vec<(u32, f64)>, row: u32) -> f64 {
    let place = entries.iter().position(|entry| entry.0 == row);
    entries.swap_remove(place.expect("rows and columns list the same entries")).1
}

fn forget(columns: &mut Vec<u32>, column: u32) {
    let place = columns.iter().position(|&listed| listed == column);
    columns.swap_remove(place.expect("rows and columns list the same entries"));
}
