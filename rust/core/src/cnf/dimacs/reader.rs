//! A streaming tokeniser. Blocks may be cut anywhere, and only the word at the cut is kept.
//!
//! Runs of plain literals take the quick path of `read_literals`. Whatever that declines is read
//! a byte at a time, which alone defines the format.

use std::mem;

use super::MAX_WORD;
use super::counting::{Comments, Counting};
use super::diagnostics::{Cause, ReadError, Warning, quote};
use super::header::{Header, RunOns};
use super::number::{WINDOW, leading_number, natural_number};
use super::weights::{Evidence, Weighted};
use crate::cnf::{Builder, Formula, MAX_VARIABLE};

/// DOS ended text files with this byte.
const CONTROL_Z: u8 = 0x1a;

const _: () = assert!(MAX_VARIABLE >= 99_999_999, "the quick path trusts any eight digits");

#[derive(Debug, Default)]
enum Section {
    #[default]
    Clauses,
    /// On the header's line, with the words after `p` so far.
    Header(Vec<Vec<u8>>),
    /// Past an end mark, such as the `%` of SATLIB.
    Ended { line: u64 },
}

/// A file that has been read.
#[derive(Debug, PartialEq, Eq)]
pub struct Document {
    pub formula: Formula,
    pub warning: Option<Warning>,
    pub counting: Counting,
    /// If there is no header: the line of the first clause, and whether it may start with a weight.
    pub headerless: Option<(u64, Weighted)>,
}

/// A reader of DIMACS text, which is fed in blocks.
#[derive(Debug, Default)]
pub struct Reader {
    body: Builder,
    header: Option<Header>,
    section: Section,
    word: Vec<u8>,
    in_comment: bool,
    comments: Comments,
    after_carriage_return: bool,
    finished_lines: u64,
    /// The length of the body when the last line that holds a number ended, and that line.
    line_start: usize,
    last_body_line: u64,
    first_body_line: u64,
    run_ons: RunOns,
    /// Is there for as long as the file has no header and each line may start with a weight.
    weights: Option<Evidence>,
}

impl Reader {
    /// Reads the next block. After an error the reader is of no further use.
    pub fn feed(&mut self, mut block: &[u8]) -> Result<(), ReadError> {
        // Each number needs a separator, and one may be carried over from the block before.
        self.body.reserve(block.len() / 2 + 1)?;
        loop {
            if self.in_comment {
                let length = block.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
                let (text, rest) = block.split_at(length.unwrap_or(block.len()));
                self.comments.feed(text, self.line())?;
                if length.is_some() {
                    self.comments.end_comment(self.line())?;
                }
                block = rest;
            } else if self.word.is_empty()
                && !self.after_carriage_return
                && matches!(self.section, Section::Clauses)
            {
                block = self.read_literals(block);
            }
            let Some((&byte, rest)) = block.split_first() else { return Ok(()) };
            self.read_byte(byte).map_err(|cause| cause.at(self.line()))?;
            block = rest;
        }
    }

    pub fn finish(mut self) -> Result<Document, ReadError> {
        self.feed(b"\n")?;
        let has_zeros = self.body.num_clauses() > 0;
        if self.body.has_open_clause() {
            self.body.end_clause()?;
        }
        let warning = match self.header {
            Some(header) => header.reconcile(&mut self.body, self.run_ons, self.last_body_line)?,
            None if self.body.flat().is_empty() => return Err(Cause::Empty.at(1)),
            None if !has_zeros && self.run_ons.count > 0 => {
                return Err(Cause::NoZeros.at(self.run_ons.first_line));
            }
            None => None,
        };
        let weighted = self.weights.map_or(Weighted::No, |evidence| evidence.verdict());
        Ok(Document {
            formula: self.body.finish()?,
            warning,
            counting: self.comments.counting,
            headerless: self.header.is_none().then_some((self.first_body_line, weighted)),
        })
    }

    /// The line being read, from 1.
    pub fn line(&self) -> u64 {
        self.finished_lines + 1
    }

    /// What has been read so far.
    pub fn body(&self) -> &Builder {
        &self.body
    }

    /// Reads numbers while each is followed by one separator, and returns what is left.
    fn read_literals<'a>(&mut self, mut block: &'a [u8]) -> &'a [u8] {
        while let Some(window) = block.first_chunk::<WINDOW>()
            && let Some((number, length)) = leading_number(window)
        {
            match window[length] {
                b' ' | b'\t' => self.body.push(number),
                b'\n' => {
                    self.body.push(number);
                    self.end_line();
                }
                _ => break,
            }
            block = &block[length + 1..];
        }
        block
    }

    fn read_byte(&mut self, byte: u8) -> Result<(), Cause> {
        let after_carriage_return = mem::replace(&mut self.after_carriage_return, byte == b'\r');
        match byte {
            b'\n' if after_carriage_return => {}
            b'\n' | b'\r' => {
                self.end_word()?;
                self.in_comment = false;
                if let Section::Header(words) = &self.section {
                    self.header = Some(Header::parse(words, self.line())?);
                    self.section = Section::Clauses;
                }
                self.end_line();
            }
            b' ' | b'\t' | b'\x0b' | b'\x0c' => self.end_word()?,
            b'c' | b'C' if self.word.is_empty() && self.at_line_start() => self.in_comment = true,
            CONTROL_Z if !self.word.is_empty() => {
                self.end_word()?;
                self.word.push(byte);
            }
            _ if self.word.len() == MAX_WORD => return Err(self.refuse(&self.word)),
            _ => self.word.push(byte),
        }
        Ok(())
    }

    fn at_line_start(&self) -> bool {
        self.body.flat().len() == self.line_start && !matches!(self.section, Section::Header(_))
    }

    #[inline]
    fn end_line(&mut self) {
        self.finished_lines += 1;
        let flat = self.body.flat();
        let Some(&first) = flat.get(self.line_start) else { return };
        if self.line_start > 0 && flat[self.line_start - 1] != 0 && first != 0 {
            if self.run_ons.count == 0 {
                self.run_ons.first_line = self.last_body_line;
            }
            self.run_ons.count += 1;
        }
        if self.line_start == 0 {
            self.first_body_line = self.finished_lines;
            self.weights = self.header.is_none().then(Evidence::default);
        }
        if let Some(evidence) = &mut self.weights
            && (flat[..self.line_start].last().is_some_and(|&last| last != 0)
                || !evidence.take_line(first, &flat[self.line_start + 1..]))
        {
            self.weights = None;
        }
        self.line_start = flat.len();
        self.last_body_line = self.finished_lines;
    }

    fn end_word(&mut self) -> Result<(), Cause> {
        if self.word.is_empty() {
            return Ok(());
        }
        let word = mem::take(&mut self.word);
        self.read_word(&word)?;
        self.word = word;
        self.word.clear();
        Ok(())
    }

    fn read_word(&mut self, word: &[u8]) -> Result<(), Cause> {
        match (&mut self.section, word) {
            (_, b"c" | b"C") => self.in_comment = true,
            (Section::Header(words), _) => {
                // One word too many is enough to refuse the header when its line ends.
                if words.len() <= Header::NUM_WORDS {
                    words.push(word.to_vec());
                }
            }
            (Section::Ended { .. }, b"0" | [CONTROL_Z]) => {}
            (Section::Ended { .. }, _) => return Err(self.refuse(word)),
            (Section::Clauses, b"%" | [CONTROL_Z]) => {
                self.section = Section::Ended { line: self.line() };
            }
            (Section::Clauses, b"p" | b"P") => {
                if self.header.is_some() || !self.body.flat().is_empty() {
                    return Err(Cause::MisplacedHeader);
                }
                self.section = Section::Header(Vec::new());
            }
            (Section::Clauses, _) => match signed_number(word) {
                Some(number) if number.unsigned_abs() <= MAX_VARIABLE => self.body.push(number),
                _ => return Err(self.refuse(word)),
            },
        }
        Ok(())
    }

    /// The most telling reason why `word` cannot stand here.
    fn refuse(&self, word: &[u8]) -> Cause {
        match &self.section {
            Section::Header(_) => Cause::BadHeader,
            Section::Ended { line } => Cause::AfterEnd(quote(word), *line),
            Section::Clauses
                if signed_number(word)
                    .is_some_and(|number| number.unsigned_abs() > MAX_VARIABLE) =>
            {
                Cause::LiteralPastLimit(quote(word))
            }
            Section::Clauses => {
                Cause::StrayWord { word: word.to_vec(), starts_line: self.at_line_start() }
            }
        }
    }
}

/// The value of a word of digits with an optional sign, saturating. Zero takes no sign.
fn signed_number(word: &[u8]) -> Option<i32> {
    let magnitude = |digits| natural_number(digits).map(|n| i32::try_from(n).unwrap_or(i32::MAX));
    match word {
        [b'-', digits @ ..] => magnitude(digits).filter(|&n| n > 0).map(|n| -n),
        [b'+', digits @ ..] => magnitude(digits).filter(|&n| n > 0),
        digits => magnitude(digits),
    }
}
