//! A mixed-integer linear program, as MPS and LP files state it, and the model that it becomes.

mod integrality;
mod statement;

use std::cmp::Ordering;

use super::names::NameIndex;
use super::sides::Sides;
use super::size::Size;
use super::{Complaint, Names};
use crate::cp::model::Rational;

/// From this magnitude on, a bound or a right-hand side stands for infinity.
const INFINITY: i128 = 10_i128.pow(30);

pub const NOT_LINEAR: &str = "only linear constraints and objectives are read: \
    state products as `x * y` in a cp.Model, or in MiniZinc";

/// A coefficient, and the number of its column.
pub type Entry = (Rational, usize);

/// A variable.
pub struct Column {
    pub bounds: Sides,
    pub is_integer: bool,
    /// Whether it may also be 0, outside its bounds.
    pub is_semicontinuous: bool,
    /// The first that names it.
    pub line: u64,
}

/// A linear constraint. No column has two entries in it, and no coefficient is 0.
#[derive(Default)]
pub struct Row {
    pub entries: Vec<Entry>,
    pub sides: Sides,
    /// The binary column that switches the row on, and the value at which it does.
    pub indicator: Option<(usize, bool)>,
    pub line: u64,
}

/// A special ordered set. One of its columns may be other than 0, or else two that are neighbours.
pub struct OrderedSet {
    pub name: String,
    pub allows_two: bool,
    /// The columns, with the weights that order them.
    pub members: Vec<Entry>,
    pub line: u64,
}

/// All that a file has said.
#[derive(Default)]
pub struct LinearProgram {
    pub columns: Vec<Column>,
    pub column_names: NameIndex,
    pub rows: Vec<Row>,
    pub row_names: Names,
    pub sets: Vec<OrderedSet>,
    /// Its sides mean nothing.
    pub objective: Option<Row>,
    pub offset: Rational,
    pub maximizes: bool,
    pub warnings: Vec<Complaint>,
    pub size: Size,
}

impl LinearProgram {
    /// The column with this name. A new one is continuous, and at least 0.
    pub fn column(&mut self, name: &[u8], line: u64) -> usize {
        self.column_names.find(name).unwrap_or_else(|| {
            let bounds = Sides { lower: Some(Rational::ZERO), upper: None };
            self.columns.push(Column { bounds, is_integer: false, is_semicontinuous: false, line });
            self.size.variables += 1;
            self.size.text += name.len();
            self.column_names.push(name, ())
        })
    }

    pub fn add_row(&mut self, name: &str, row: Row) {
        self.size.rows += 1;
        self.size.text += name.len();
        self.row_names.push(name);
        self.rows.push(row);
    }
}

/// The number that a word such as `inf` stands for.
pub fn infinity(word: &[u8]) -> Option<Rational> {
    let is_infinite = word.eq_ignore_ascii_case(b"inf") || word.eq_ignore_ascii_case(b"infinity");
    is_infinite.then(|| Rational::ratio(INFINITY, 1))
}

/// The side that a value gives to a row or a column, which is none if it is infinitely far out.
pub fn side(relation: Ordering, value: Rational) -> Option<Rational> {
    let is_outwards = relation.is_ne() && relation.is_gt() == value.is_negative();
    let is_infinite = value.to_i64().is_none() && value.abs().floor().parts().0 >= INFINITY.into();
    (!(is_outwards && is_infinite)).then_some(value)
}
