//! What can be wrong with a file.

use crate::cnf::{MAX_VARIABLE, OutOfMemory};

/// Why a DIMACS file could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    #[error("line {line}: {cause}")]
    Malformed { line: u64, cause: Cause },
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}

/// Why a file is refused. Words from the file are held as [`quote`] gives them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    /// The word is held whole, since it may show the caller what other format this is.
    #[error("expected a literal, found {}", quote(.word))]
    StrayWord { word: Vec<u8>, starts_line: bool },
    #[error("literal {0} is past the limit of {MAX_VARIABLE} variables")]
    LiteralPastLimit(String),
    #[error("the header declares {0} variables, past the limit of {MAX_VARIABLE}")]
    HeaderPastLimit(u64),
    #[error("the header should read 'p cnf VARIABLES CLAUSES'")]
    BadHeader,
    #[error("a header must come once, before the clauses")]
    MisplacedHeader,
    #[error("the header names the format {0}, not 'cnf'")]
    UnknownFormat(String),
    #[error("found {0} after the end mark on line {1}")]
    AfterEnd(String, u64),
    #[error(
        "this line lacks its closing 0: the header's {declared} clauses fit the lines, \
         but the zeros give {found}"
    )]
    LinesLackZeros { declared: u64, found: u64 },
    #[error("this line lacks its closing 0, as do all the others")]
    NoZeros,
    #[error("there is no header and no clause")]
    Empty,
}

impl Cause {
    pub(super) fn at(self, line: u64) -> ReadError {
        ReadError::Malformed { line, cause: self }
    }
}

/// The file has been read, but is not what its header promised.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub line: u64,
    /// At least one.
    pub mismatches: Vec<Mismatch>,
}

/// A way in which a file disagrees with its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Mismatch {
    #[error("the header declares {declared} variables, but the file uses variable {found}")]
    Variables { declared: u32, found: u32 },
    #[error("the header declares {declared} clauses, but the file has {found}: is it cut short?")]
    FewerClauses { declared: u64, found: u64 },
    #[error("the header declares {declared} clauses, but the file has {found}")]
    MoreClauses { declared: u64, found: u64 },
    #[error("a stray 0 follows the {declared} clauses that the header declares")]
    StrayZero { declared: u64 },
}

/// A word of the file, fit for a one-line message. Bytes are escaped so that a look-alike, such as
/// a typographic minus or a no-break space, shows as what it is.
pub(super) fn quote(word: &[u8]) -> String {
    const SHOWN: usize = 24;
    let ellipsis = if word.len() > SHOWN { "..." } else { "" };
    format!("'{}{ellipsis}'", word[..word.len().min(SHOWN)].escape_ascii())
}
