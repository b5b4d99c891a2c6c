//! The `p cnf` line, and how the body is held against it.

use super::diagnostics::{Cause, Mismatch, ReadError, Warning, quote};
use super::number::natural_number;
use crate::cnf::{Builder, MAX_VARIABLE};

/// The `p cnf` line of a file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    line: u64,
    num_vars: u32,
    num_clauses: u64,
}

/// The places where a clause runs on from one line to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RunOns {
    pub count: u64,
    pub first_line: u64,
}

impl Header {
    /// The words after `p` in a well-formed header.
    pub const NUM_WORDS: usize = 3;

    pub fn parse(words: &[Vec<u8>], line: u64) -> Result<Self, Cause> {
        let (format, counts) = words.split_first().ok_or(Cause::BadHeader)?;
        match format.to_ascii_lowercase().as_slice() {
            b"cnf" => {}
            word if natural_number(word).is_some() => return Err(Cause::BadHeader),
            _ => return Err(Cause::UnknownFormat(quote(format))),
        }
        let [num_vars, num_clauses] = counts else { return Err(Cause::BadHeader) };
        let num_vars = natural_number(num_vars).ok_or(Cause::BadHeader)?;
        let num_clauses = natural_number(num_clauses).ok_or(Cause::BadHeader)?;
        if num_vars > MAX_VARIABLE.into() {
            return Err(Cause::HeaderPastLimit(num_vars));
        }
        Ok(Self { line, num_vars: num_vars as u32, num_clauses })
    }

    /// Compares the finished body with the header, declares the header's variables and drops
    /// stray zeros. `last_line` is the last that holds a number.
    pub fn reconcile(
        self,
        body: &mut Builder,
        run_ons: RunOns,
        last_line: u64,
    ) -> Result<Option<Warning>, ReadError> {
        let mut warning = Warning { line: self.line, mismatches: Vec::new() };
        if body.num_vars() > self.num_vars {
            let (declared, found) = (self.num_vars, body.num_vars());
            warning.mismatches.push(Mismatch::Variables { declared, found });
        }
        body.declare_variables(self.num_vars).expect("parsing checked the limit");

        let (declared, found) = (self.num_clauses, body.num_clauses() as u64);
        if found < declared {
            // Two readings with different answers are then plausible, so neither is guessed.
            if found + run_ons.count == declared {
                return Err(Cause::LinesLackZeros { declared, found }.at(run_ons.first_line));
            }
            warning.mismatches.push(Mismatch::FewerClauses { declared, found });
        } else if found > declared {
            if body.drop_empty_clauses((found - declared) as usize) {
                warning.line = last_line;
                warning.mismatches.push(Mismatch::StrayZero { declared });
            } else {
                warning.mismatches.push(Mismatch::MoreClauses { declared, found });
            }
        }
        Ok((!warning.mismatches.is_empty()).then_some(warning))
    }
}
