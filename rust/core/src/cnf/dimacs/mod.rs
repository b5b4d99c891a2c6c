//! The DIMACS CNF format, in blocks of bytes. Files, archives and encodings are the caller's.

mod counting;
mod diagnostics;
mod header;
mod number;
mod reader;
#[cfg(test)]
mod tests;
mod weights;
mod writer;

pub use counting::Counting;
pub use diagnostics::{Cause, Mismatch, ReadError, Warning};
pub use reader::{Document, Reader};
pub use weights::Weighted;
pub use writer::{write_clauses, write_comma_separated, write_value_lines};

/// No valid word is longer, so an endless one is never stored.
const MAX_WORD: usize = 64;
