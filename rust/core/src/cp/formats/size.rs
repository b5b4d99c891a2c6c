//! The limits on the size of an MPS, LP or OPB file, and a guess at the memory that it takes.

use super::input::{Input, Read};

const MOST_VARIABLES: usize = 10_000_000;
const MOST_ROWS: usize = 50_000_000;
const MOST_TERMS: usize = 500_000_000;
/// What the reader and the model hold together, with the room that their lists keep free.
const BYTES_PER_VARIABLE: usize = 300;
const BYTES_PER_ROW: usize = 350;
const BYTES_PER_TERM: usize = 72;

/// What has been read so far.
#[derive(Default)]
pub struct Size {
    pub variables: usize,
    pub rows: usize,
    pub terms: usize,
    /// The bytes of all names.
    pub text: usize,
}

impl Size {
    pub fn bytes(&self) -> usize {
        self.variables * BYTES_PER_VARIABLE
            + self.rows * BYTES_PER_ROW
            + self.terms * BYTES_PER_TERM
            + self.text * 2
    }

    /// Counts a step of the reader, which fails once a limit is passed.
    #[inline]
    pub fn check(&self, input: &mut Input<'_>) -> Read<()> {
        let limits = [
            (self.variables, MOST_VARIABLES, "variables"),
            (self.rows, MOST_ROWS, "constraints"),
            (self.terms, MOST_TERMS, "terms"),
        ];
        if let Some((_, most, what)) = limits.iter().find(|(count, most, _)| count > most) {
            return input
                .fail(format!("the file passes the limit of {} million {what}", most / 1_000_000));
        }
        input.work(1, || self.bytes())
    }
}
