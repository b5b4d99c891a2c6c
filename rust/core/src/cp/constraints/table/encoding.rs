//! Tables, and what is stated as tables. A value needs a row that has it, and a row needs its
//! values.

use crate::cnf::Lit;
use crate::cp::kernel::{Encoder, TRUE};
use crate::cp::variables::{Domain, Int, Term};

/// A larger table has no linear relaxation, unless one of its integers tells the row.
const MOST_LINEARISED: usize = 256;

impl Encoder {
    /// The rows lie one after another.
    pub(in crate::cp) fn table(&mut self, of: &[Int], rows: &[i64], guard: Lit) {
        let is_possible =
            |row: &&[i64]| of.iter().zip(*row).all(|(&x, &v)| self.store.contains(x, v));
        let mut rows: Vec<_> = rows.chunks(of.len()).filter(is_possible).collect();
        rows.sort_unstable();
        rows.dedup();
        if rows.is_empty() {
            return self.add([!guard]);
        }
        let mut columns = Vec::new();
        for (index, &x) in of
            .iter()
            .enumerate()
            .filter(|column| self.store.size(*column.1) > 1)
            .collect::<Vec<_>>()
        {
            let mut cells: Vec<_> =
                rows.iter().zip(0..).map(|(row, number)| (row[index], number)).collect();
            cells.sort_unstable();
            self.confine(x, &Domain::of(cells.iter().map(|cell| cell.0).collect()), guard);
            columns.push((index, cells));
        }
        if columns.len() < 2 {
            return;
        }
        if guard == TRUE && self.linearises(rows.len() * of.len()) {
            self.linearise_table(of, &rows, &columns);
        }
        let chosen =
            (columns.len() > 2).then(|| self.row_literals(of, rows.len(), &columns, guard));
        for (place, (index, cells)) in columns.iter().enumerate() {
            for alike in cells.chunk_by(|a, b| a.0 == b.0) {
                let value = self.equals(of[*index], alike[0].0);
                let mut supports: Vec<_> = if let Some(chosen) = &chosen {
                    alike.iter().for_each(|cell| self.add([!chosen[cell.1], value]));
                    alike.iter().map(|cell| chosen[cell.1]).collect()
                } else {
                    let other = columns[1 - place].0;
                    alike.iter().map(|cell| self.equals(of[other], rows[cell.1][other])).collect()
                };
                supports.extend([!guard, !value]);
                self.add(supports);
            }
        }
    }

    /// Each integer is a mix of the rows, by their literals.
    fn linearise_table(
        &mut self,
        of: &[Int],
        rows: &[&[i64]],
        columns: &[(usize, Vec<(i64, usize)>)],
    ) {
        let is_key = |cells: &[(i64, usize)]| cells.is_sorted_by(|a, b| a.0 < b.0);
        let key = columns.iter().find(|column| is_key(&column.1)).map(|column| column.0);
        if key.is_none() && rows.len() > MOST_LINEARISED {
            return;
        }
        let mut chosen = Vec::new();
        for row in rows {
            let telling = (0..of.len()).filter(|&index| key.is_none_or(|key| key == index));
            let values: Vec<_> = telling.map(|index| self.equals(of[index], row[index])).collect();
            chosen.push(self.and(values));
        }
        if key.is_none_or(|key| !self.is_narrow(of[key])) {
            self.linearise_count(&chosen, &[], (1, 1), TRUE);
        }
        for (index, cells) in columns.iter().filter(|column| Some(column.0) != key) {
            let (x, least) = (of[*index], cells[0].0);
            // The result of a function is mostly a cost, whose values need no literals.
            if key.is_some() && columns.len() == 2 || !self.is_narrow(x) {
                let mut terms =
                    self.weighted(cells.iter().map(|cell| (cell.0 - least, chosen[cell.1])));
                terms.push(Term { coefficient: -1, x: x - least });
                self.linearise(&terms, (0, 0), TRUE);
                continue;
            }
            for alike in cells.chunk_by(|a, b| a.0 == b.0) {
                let supports: Vec<_> = alike.iter().map(|cell| chosen[cell.1]).collect();
                let value = self.equals(x, alike[0].0);
                self.linearise_count(&supports, &[value], (0, 0), TRUE);
            }
        }
    }

    /// A value that only one row has can stand for it.
    fn row_literals(
        &mut self,
        of: &[Int],
        rows: usize,
        columns: &[(usize, Vec<(i64, usize)>)],
        guard: Lit,
    ) -> Vec<Lit> {
        let mut chosen = vec![None; rows];
        for (index, cells) in columns.iter().filter(|_| guard == TRUE) {
            for alike in cells.chunk_by(|a, b| a.0 == b.0) {
                if let &[(value, row)] = alike {
                    chosen[row] = Some(self.equals(of[*index], value));
                }
            }
        }
        chosen.into_iter().map(|lit| lit.unwrap_or_else(|| self.fresh())).collect()
    }

    /// States a function as a table, if its inputs have no more combinations than `most`.
    pub(in crate::cp) fn tabulate<const IN: usize, const OUT: usize>(
        &mut self,
        inputs: [Int; IN],
        outputs: [Int; OUT],
        most: i64,
        guard: Lit,
        function: impl Fn([i64; IN]) -> Option<[i64; OUT]>,
    ) -> bool {
        let count = inputs.iter().map(|&x| self.store.size(x)).fold(1, i64::saturating_mul);
        if count > most || !self.is_eager {
            return false;
        }
        let (values, mut rows) = (inputs.map(|x| self.values(x)), Vec::new());
        for mut number in 0..count as usize {
            let arguments = values.each_ref().map(|domain| {
                let value = domain[number % domain.len()];
                number /= domain.len();
                value
            });
            rows.extend(
                function(arguments)
                    .into_iter()
                    .flat_map(|result| arguments.into_iter().chain(result)),
            );
        }
        self.table(&[&inputs[..], &outputs].concat(), &rows, guard);
        true
    }
}
