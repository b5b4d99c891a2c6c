//! Shows that continuous columns may be taken as integers, without a change of status or optimum.
//!
//! A column is whole in every solution if it is fixed at an integer, or if an equation gives it as a
//! whole combination of such columns and of integer ones.
//!
//! For the others, fix all whole columns at the values of some solution. What is left is a linear
//! program. If its matrix is totally unimodular and its bounds are whole, it has a whole solution
//! that is as good as any other (Hoffman and Kruskal). Each row must therefore be whole once it is
//! divided by its continuous coefficients, which must all have one magnitude. A row with a single
//! continuous column is then only a bound. The other rows link columns into components, each of
//! which must be a system of differences or a flow network, up to signs. Indicators, ordered sets
//! and semi-continuous columns only switch rows and whole bounds on or off, which keeps all this.

use super::{Entry, LinearProgram, Row};
use crate::cp::formats::input::{Input, Read};
use crate::cp::model::Rational;
use crate::symmetry::Classes;

impl LinearProgram {
    /// The continuous columns that are not shown to be integral.
    pub(super) fn fractional_columns(&self, input: &mut Input<'_>) -> Read<Vec<usize>> {
        let is_fixed = |column| self.fixed_value(column).is_some_and(Rational::is_integer);
        let columns = 0..self.columns.len();
        let mut is_whole: Vec<_> =
            columns.clone().map(|at| self.columns[at].is_integer || is_fixed(at)).collect();
        if is_whole.iter().all(|&is_whole| is_whole) {
            return Ok(Vec::new());
        }
        self.follow_equations(&mut is_whole, input)?;
        let mut structure = Structure::new(self.columns.len(), self.rows.len());
        for (number, row) in self.rows.iter().enumerate() {
            input.work(row.entries.len() + 1, || self.size.bytes())?;
            let open: Vec<_> = row.entries.iter().filter(|entry| !is_whole[entry.1]).collect();
            if let Some((unit, _)) = open.first().filter(|_| row.sides.iter().next().is_some()) {
                let is_fit = open.iter().all(|entry| entry.0.abs() == unit.abs());
                structure.add(number, &open, is_fit && self.is_whole_in(row, unit));
            }
        }
        for column in columns.clone().filter(|&column| !is_whole[column]) {
            if !self.columns[column].bounds.iter().all(Rational::is_integer) {
                structure.spoil(column);
            }
        }
        let is_unimodular = structure.unimodular_columns();
        Ok(columns.filter(|&column| !is_whole[column] && !is_unimodular[column]).collect())
    }

    fn fixed_value(&self, column: usize) -> Option<&Rational> {
        self.columns[column].bounds.value().filter(|_| !self.columns[column].is_semicontinuous)
    }

    /// Marks each column that an equation makes whole, which may leave one open in another.
    fn follow_equations(&self, is_whole: &mut [bool], input: &mut Input<'_>) -> Read<()> {
        let (mut equations_of, mut open) = (vec![Vec::new(); is_whole.len()], Vec::new());
        let equations = |row: &&Row| row.indicator.is_none() && row.sides.value().is_some();
        let equations: Vec<_> = self.rows.iter().filter(equations).collect();
        for (number, row) in equations.iter().enumerate() {
            input.work(row.entries.len() + 1, || self.size.bytes())?;
            let columns = row.entries.iter().filter(|entry| !is_whole[entry.1]);
            open.push(columns.clone().count());
            columns.for_each(|entry| equations_of[entry.1].push(number));
        }
        let mut ready: Vec<_> = (0..open.len()).filter(|&number| open[number] == 1).collect();
        while let Some(row) = ready.pop().map(|number| equations[number]) {
            input.work(row.entries.len(), || self.size.bytes())?;
            let last = row.entries.iter().find(|entry| !is_whole[entry.1]);
            if let Some(&(_, column)) = last.filter(|(unit, _)| self.is_whole_in(row, unit)) {
                is_whole[column] = true;
                for &number in &equations_of[column] {
                    open[number] -= 1;
                    ready.extend((open[number] == 1).then_some(number));
                }
            }
        }
        Ok(())
    }

    /// Whether the row's coefficients and sides are multiples of the unit, with its fixed columns
    /// moved to the sides.
    fn is_whole_in(&self, row: &Row, unit: &Rational) -> bool {
        let mut constant = Rational::ZERO;
        for (coefficient, column) in &row.entries {
            match self.fixed_value(*column).filter(|value| value.is_integer()) {
                Some(value) => constant = &constant + &(coefficient * value),
                None if (coefficient / unit).is_integer() => {}
                None => return false,
            }
        }
        row.sides.iter().all(|side| (&(side - &constant) / unit).is_integer())
    }
}

/// What is known of the matrix of the open columns. Each fault is noted at one column, and counts
/// for its whole component.
struct Structure {
    components: Classes,
    /// The signs of columns under which each row is a difference.
    column_signs: Signs,
    /// The signs of rows under which each column leaves one row and enters another.
    row_signs: Signs,
    /// For each column, how many linking rows it is in, and the last with its sign there.
    links: Vec<(usize, usize, bool)>,
    not_differences: Vec<usize>,
    not_networks: Vec<usize>,
}

impl Structure {
    fn new(columns: usize, rows: usize) -> Self {
        Self {
            components: Classes::new(columns),
            column_signs: Signs::new(columns),
            row_signs: Signs::new(rows),
            links: vec![(0, 0, false); columns],
            not_differences: Vec::new(),
            not_networks: Vec::new(),
        }
    }

    fn spoil(&mut self, column: usize) {
        self.not_differences.push(column);
        self.not_networks.push(column);
    }

    fn add(&mut self, row: usize, open: &[&Entry], is_whole: bool) {
        let first = open[0].1;
        if !is_whole {
            self.spoil(first);
        }
        let signed = |entry: &Entry| (entry.1, entry.0.is_negative());
        match open {
            [_] => return,
            [a, b] if self.column_signs.oppose(signed(a), signed(b)) => {}
            _ => self.not_differences.push(first),
        }
        for (column, sign) in open.iter().map(|entry| signed(entry)) {
            self.components.unite(first as u32, column as u32);
            let (count, other, other_sign) = self.links[column];
            self.links[column] = (count + 1, row, sign);
            if count > 1 || count == 1 && !self.row_signs.oppose((row, sign), (other, other_sign)) {
                self.not_networks.push(column);
            }
        }
    }

    fn unimodular_columns(mut self) -> Vec<bool> {
        let count = self.links.len();
        let mut root = |column: usize| self.components.find(column as u32) as usize;
        let [not_differences, not_networks] = [self.not_differences, self.not_networks].map(|at| {
            let mut is_faulty = vec![false; count];
            at.into_iter().for_each(|column| is_faulty[root(column)] = true);
            is_faulty
        });
        (0..count).map(root).map(|root| !not_differences[root] || !not_networks[root]).collect()
    }
}

/// A choice of a sign for each of some things. A thing and its negation are two members.
struct Signs(Classes);

impl Signs {
    fn new(count: usize) -> Self {
        Self(Classes::new(2 * count))
    }

    /// Requires that two things, each perhaps negated, have opposite signs. False if none can.
    fn oppose(&mut self, a: (usize, bool), b: (usize, bool)) -> bool {
        let [a, b] = [a, b].map(|(thing, is_negated)| 2 * thing as u32 + u32::from(is_negated));
        self.0.unite(a, b ^ 1);
        self.0.unite(a ^ 1, b);
        self.0.find(a) != self.0.find(a ^ 1)
    }
}
