//! The negation of a table: once all integers but one are fixed, that one loses the values that
//! would complete a row.

use std::sync::Arc;

use super::Table;
use crate::cnf::Lit;
use crate::cp::kernel::{
    Context, Cost, Encoder, Event, Propagated, Propagator, Scratch, Status, Store, Watch, watch_all,
};
use crate::cp::variables::Int;

/// The literal is true if the integers have the values of a row.
pub struct Forbidden {
    of: Vec<Int>,
    cells: Arc<[i64]>,
    /// The first cell of each row, in the rows' ascending order.
    rows: Vec<usize>,
    literal: Int,
}

impl Forbidden {
    pub fn new(table: &Table, literal: Int, store: &mut Store) -> Self {
        let (width, cells) = (table.of.len(), Arc::clone(&table.rows));
        let mut rows: Vec<_> = (0..cells.len()).step_by(width).collect();
        store.claim(size_of_val(&*rows));
        rows.sort_unstable_by_key(|&first| &cells[first..][..width]);
        Self { of: table.of.clone(), cells, rows, literal }
    }

    /// Those of the rows that have the values of these columns, which are fixed. The rows agree in
    /// all earlier columns.
    fn matching<'a>(
        &self,
        store: &Store,
        rows: &'a [usize],
        columns: std::ops::Range<usize>,
    ) -> &'a [usize] {
        columns.fold(rows, |rows, column| {
            let value = store.min(self.of[column]);
            let rest = &rows[rows.partition_point(|row| self.cells[row + column] < value)..];
            &rest[..rest.partition_point(|row| self.cells[row + column] == value)]
        })
    }
}

impl Propagator for Forbidden {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, self.of.iter().chain([&self.literal]), Event::Value);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let width = self.of.len();
        let mut open = (0..width).filter(|&column| !store.is_fixed(self.of[column]));
        match (open.next(), open.next()) {
            _ if store.is_true(self.literal) => {}
            (None, _) if self.matching(store, &self.rows, 0..width).is_empty() => {}
            (None, _) => store.set_min(self.literal, 1)?,
            (Some(column), None) if store.is_false(self.literal) => {
                let mut rows = self.matching(store, &self.rows, 0..column);
                while let Some(first) = rows.first() {
                    let value = self.cells[first + column];
                    let alike;
                    (alike, rows) = rows
                        .split_at(rows.partition_point(|row| self.cells[row + column] == value));
                    if !self.matching(store, alike, column + 1..width).is_empty() {
                        store.remove(self.of[column], value)?;
                    }
                }
                // A wide domain may have kept a value between its bounds.
                return Ok(Status::Unfinished);
            }
            _ => return Ok(Status::Fixpoint),
        }
        Ok(Status::Subsumed)
    }
}

impl Encoder {
    /// If the guard is true, the integers have the values of no row.
    pub(super) fn forbid(&mut self, table: &Table, guard: Lit) {
        for row in table.rows.chunks(table.of.len()) {
            let cells = table.of.iter().zip(row);
            if cells.clone().all(|(&x, &value)| self.store.contains(x, value)) {
                let clause: Vec<_> = cells.map(|(&x, &value)| !self.equals(x, value)).collect();
                self.add(clause.into_iter().chain([!guard]));
            }
        }
    }
}
