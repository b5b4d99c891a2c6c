//! Reads FlatZinc, a block at a time.

mod annotations;
mod builder;
mod builtins;
mod globals;
mod items;
pub mod json;
mod sets;
mod syntax;
mod values;

use super::{Complaint, Unbounded};
use crate::cp::model::Model;
use crate::cp::variables::Int;
use builder::Builder;
use items::{Items, line_ends};
use syntax::{Fault, Text};

/// A guess at what the model and the names hold for each byte of text.
const BYTES_PER_BYTE: usize = 3;

/// A variable or array that is printed with each solution.
pub struct Output {
    pub name: String,
    pub is_boolean: bool,
    /// The first and last index of each dimension of an array.
    pub dimensions: Option<Vec<(i64, i64)>>,
    /// For sets, the literal of each value in `universes`.
    pub of: Vec<Int>,
    /// For each set, the values that it may hold.
    pub universes: Option<Vec<Vec<i64>>>,
}

/// A FlatZinc file that has been read: its model, and what to print.
#[derive(Default)]
pub struct Program {
    pub model: Model,
    pub outputs: Vec<Output>,
    /// The model's objective is then the opposite of the file's.
    pub maximizes: bool,
    pub warnings: Vec<Complaint>,
    /// The variables that were declared without bounds, if there are any.
    pub unbounded: Option<Unbounded>,
}

/// Reads a [`Program`] from blocks of text.
#[derive(Default)]
pub struct Reader {
    items: Items,
    builder: Builder,
    length: usize,
}

impl Reader {
    pub fn feed(&mut self, block: &[u8]) -> Result<(), Complaint> {
        self.length += block.len();
        self.items.feed(block, |item, lines| {
            let (builder, mut text) = (&mut self.builder, Text::new(item));
            let line_at = |position| lines + 1 + line_ends(&item[..position]);
            text.peek();
            let first_line = line_at(text.position);
            builder.item(&mut text, first_line).map_err(|Fault(cause)| {
                // What shows only once all is read belongs to the item as a whole.
                let line = if text.peek().is_some() { line_at(text.position) } else { first_line };
                Complaint { line, cause }
            })
        })
    }

    /// The number of the last line that has been fed.
    fn line(&self) -> u64 {
        self.items.lines + 1 + line_ends(self.items.pending.trim_ascii_end())
    }

    pub fn bytes(&self) -> usize {
        self.length * BYTES_PER_BYTE
    }

    pub fn finish(self) -> Result<Program, Complaint> {
        let line = self.line();
        let complaint = |cause: &str| Complaint { line, cause: cause.to_owned() };
        if Text::new(&self.items.pending).peek().is_some() {
            return Err(complaint("the file ends within an item, before its ';'"));
        }
        self.builder.finish().ok_or_else(|| complaint("the file ends without a solve item"))
    }
}
