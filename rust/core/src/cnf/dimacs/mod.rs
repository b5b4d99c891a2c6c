//! The DIMACS CNF format, in blocks of bytes. Files, archives and encodings are the caller's.

mod diagnostics;
mod header;
mod number;
mod reader;
#[cfg(test)]
mod tests;
mod writer;

pub use diagnostics::{Cause, Mismatch, ReadError, Warning};
pub use reader::Reader;
pub use writer::{write_clauses, write_comma_separated, write_value_lines};
