//! The matrix by rows and by columns, and its product with a row of the basis' inverse.

use super::sparse::{Lists, TINY, Vector};

/// The scaled coefficients.
#[derive(Default)]
pub struct Matrix {
    pub rows: Lists,
    /// The columns, and then a unit column for each slack.
    pub variables: Lists,
    pub columns: usize,
    /// The columns that are not fixed, and their nonzeros.
    pub open: Vec<u32>,
    open_nonzeros: usize,
    /// The rows without the fixed columns, once those have cost as much as leaving them out.
    open_rows: Lists,
    has_open_rows: bool,
    wasted: usize,
}

impl Matrix {
    /// Brings the columns up to date with the rows.
    pub fn transpose(&mut self) {
        self.variables.transpose(&self.rows, 0..self.rows.len(), self.columns);
        (0..self.rows.len() as u32)
            .for_each(|row| self.variables.push_list([(row, 1.0)].into_iter()));
    }

    /// Only these columns will be priced.
    pub fn set_open(&mut self, open: impl Iterator<Item = u32>) {
        self.open.clear();
        self.open.extend(open);
        let lengths = self.open.iter().map(|&column| self.variables.of(column as usize).len());
        (self.open_nonzeros, self.has_open_rows, self.wasted) = (lengths.sum(), false, 0);
    }

    /// Gives each variable that can move its entry in the combination of rows, and counts the work.
    /// `dense` is all zeros, before and after.
    pub fn price(
        &mut self,
        combination: &Vector,
        can_move: impl Fn(u32) -> bool,
        dense: &mut Vector,
        entries: &mut Vec<(u32, f64)>,
    ) -> usize {
        let rows = if self.has_open_rows { &self.open_rows } else { &self.rows };
        let by_rows: usize =
            combination.indices.iter().map(|&row| rows.of(row as usize).len()).sum();
        let by_columns = self.open_nonzeros + 2 * self.open.len();
        entries.clear();
        let mut keep = |variable: u32, value: f64| {
            if value.abs() > TINY && can_move(variable) {
                entries.push((variable, value));
            }
        };
        combination.iter().for_each(|(row, value)| keep(self.columns as u32 + row, value));
        let work = if by_columns < by_rows {
            for &column in self.open.iter().filter(|&&column| can_move(column)) {
                keep(column, self.variables.dot(column as usize, &combination.values));
            }
            by_columns
        } else if 2 * by_rows > self.open.len()
            && (self.has_open_rows || 4 * by_rows > self.columns)
        {
            for (row, factor) in combination.iter() {
                for (column, value) in rows.of(row as usize) {
                    dense.values[column as usize] += factor * value;
                }
            }
            for &column in &self.open {
                keep(column, std::mem::take(&mut dense.values[column as usize]));
            }
            if !self.has_open_rows && self.open.len() < self.columns {
                dense.values.fill(0.0);
            }
            by_rows + 2 * self.open.len()
        } else {
            for (row, factor) in combination.iter() {
                rows.of(row as usize).for_each(|(column, value)| dense.add(column, factor * value));
            }
            dense.iter().for_each(|(column, value)| keep(column, value));
            dense.reset(self.columns);
            3 * by_rows
        };
        work + combination.indices.len() + self.leave_out_fixed(work, by_rows)
    }

    /// Takes note of what the fixed columns have cost, and gives the work of leaving them out if
    /// that is due.
    fn leave_out_fixed(&mut self, work: usize, by_rows: usize) -> usize {
        if self.has_open_rows || 4 * self.open_nonzeros > 3 * self.rows.nonzeros() {
            return 0;
        }
        self.wasted +=
            work.saturating_sub(by_rows * self.open_nonzeros / self.rows.nonzeros().max(1));
        let cost = 4 * self.open_nonzeros + self.rows.len();
        if self.wasted < cost {
            return 0;
        }
        let open = self.open.iter().map(|&column| column as usize);
        self.open_rows.transpose(&self.variables, open, self.rows.len());
        self.has_open_rows = true;
        cost
    }

    pub fn bytes(&self) -> usize {
        self.rows.bytes() + self.variables.bytes() + self.open_rows.bytes()
    }
}
