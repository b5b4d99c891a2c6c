//! Gaussian elimination. Most of a basis is triangular already, and is peeled off by *singletons*:
//! columns or rows with one entry left. The `kernel` is what remains.

use super::Triangles;
use super::kernel::{Kernel, LEAST_PIVOT};
use crate::lp::sparse::Lists;

/// The buffers of an elimination.
#[derive(Default)]
pub struct Elimination {
    /// The basis by slots, and by rows.
    columns: Lists,
    rows: Lists,
    /// The entries that each has left, or `DONE`.
    column_counts: Vec<u32>,
    row_counts: Vec<u32>,
    singletons: Vec<u32>,
    kernel: Kernel,
}

const DONE: u32 = u32::MAX;

impl Triangles {
    /// Ends the columns of both triangles, whose entries are named by their rows for now.
    pub(super) fn close(&mut self, row: u32, slot: u32, pivot: f64) {
        self.lower.close();
        self.upper.close();
        self.rows.push(row);
        self.slots.push(slot);
        self.reciprocals.push(pivot.recip());
    }
}

impl Elimination {
    /// Gives the slots that got a slack, each with its row, and the work. Nothing if it is stopped.
    pub(super) fn run(
        &mut self,
        variables: &Lists,
        basic: &[u32],
        triangles: &mut Triangles,
        should_stop: &dyn Fn() -> bool,
    ) -> Option<(Vec<(u32, u32)>, usize)> {
        let size = basic.len();
        for lists in [&mut triangles.lower, &mut triangles.upper, &mut self.columns] {
            lists.truncate(0);
        }
        triangles.rows.clear();
        triangles.slots.clear();
        triangles.reciprocals.clear();
        basic.iter().for_each(|&variable| self.columns.push_list(variables.of(variable as usize)));
        self.rows.transpose(&self.columns, 0..size, size);
        for (counts, lists) in
            [(&mut self.column_counts, &self.columns), (&mut self.row_counts, &self.rows)]
        {
            counts.clear();
            counts.extend((0..size).map(|list| lists.of(list).len() as u32));
        }
        self.peel_columns(triangles);
        self.peel_rows(triangles);
        let left = |counts: &[u32]| -> Vec<u32> {
            (0..size as u32).filter(|&index| counts[index as usize] != DONE).collect()
        };
        let (rows, slots) = (left(&self.row_counts), left(&self.column_counts));
        let (replaced, work) =
            self.kernel.eliminate(&self.columns, &rows, &slots, triangles, should_stop)?;
        Some((replaced, work + 8 * self.columns.nonzeros()))
    }

    fn find_singletons(singletons: &mut Vec<u32>, counts: &[u32]) {
        singletons.clear();
        singletons.extend((0..).zip(counts).filter(|entry| *entry.1 == 1).map(|entry| entry.0));
    }

    fn peel_columns(&mut self, triangles: &mut Triangles) {
        Self::find_singletons(&mut self.singletons, &self.column_counts);
        let mut next = 0;
        while let Some(&slot) = self.singletons.get(next) {
            next += 1;
            let is_left = |entry: &(u32, f64)| self.row_counts[entry.0 as usize] != DONE;
            let entry = self.columns.of(slot as usize).find(is_left);
            let Some((row, pivot)) = entry.filter(|entry| entry.1.abs() > LEAST_PIVOT) else {
                continue;
            };
            self.pivot(row, slot, pivot, triangles);
            for (other, _) in self.rows.of(row as usize) {
                lower_count(&mut self.column_counts, other, &mut self.singletons);
            }
        }
    }

    fn peel_rows(&mut self, triangles: &mut Triangles) {
        Self::find_singletons(&mut self.singletons, &self.row_counts);
        while let Some(row) = self.singletons.pop() {
            let is_left = |entry: &(u32, f64)| self.column_counts[entry.0 as usize] != DONE;
            let entry = self.rows.of(row as usize).find(is_left);
            let Some((slot, pivot)) = entry.filter(|entry| entry.1.abs() > LEAST_PIVOT) else {
                continue;
            };
            self.pivot(row, slot, pivot, triangles);
            for (other, _) in self.columns.of(slot as usize) {
                lower_count(&mut self.row_counts, other, &mut self.singletons);
            }
        }
    }

    /// A singleton changes no other entry, so its column goes into the triangles as it is.
    fn pivot(&mut self, row: u32, slot: u32, pivot: f64, triangles: &mut Triangles) {
        for (other, value) in self.columns.of(slot as usize).filter(|entry| entry.0 != row) {
            if self.row_counts[other as usize] == DONE {
                triangles.upper.push(other, value);
            } else {
                triangles.lower.push(other, value / pivot);
            }
        }
        triangles.close(row, slot, pivot);
        (self.row_counts[row as usize], self.column_counts[slot as usize]) = (DONE, DONE);
    }
}

fn lower_count(counts: &mut [u32], index: u32, singletons: &mut Vec<u32>) {
    let count = &mut counts[index as usize];
    if *count != DONE {
        *count -= 1;
        singletons.extend((*count == 1).then_some(index));
    }
}
