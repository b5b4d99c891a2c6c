//! The comments that model counters obey: `c p show` and `c ind` name the variables to project on,
//! and `c p weight`, `c weights` and `c t wmc` ask for a weighted count.

use rustc_hash::FxHashSet;

use super::MAX_WORD;
use super::number::natural_number;
use crate::cnf::{MAX_VARIABLE, OutOfMemory};

/// What the comments say. Each line is the first of its kind.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counting {
    /// The variables of all projection comments, each once, in the order of the file.
    pub projection: Vec<u32>,
    pub projection_line: Option<u64>,
    /// A projection comment with a word that is not a variable. It matters only to a count.
    pub malformed_line: Option<u64>,
    pub weights_line: Option<u64>,
}

/// What the words of the comment in hand have been so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Start,
    AfterP,
    AfterT,
    AfterInd,
    AfterWeights,
    Variables,
    Ignored,
}

/// Gathers what the comments of a file say to model counters.
#[derive(Debug, Default)]
pub(super) struct Comments {
    pub counting: Counting,
    seen: FxHashSet<u32>,
    state: State,
    word: Vec<u8>,
}

impl Comments {
    /// Reads a part of a comment, after its `c`.
    pub fn feed(&mut self, text: &[u8], line: u64) -> Result<(), OutOfMemory> {
        for &byte in text {
            if self.state == State::Ignored {
                break;
            } else if byte.is_ascii_whitespace() {
                self.end_word(line)?;
            } else if self.word.len() < MAX_WORD {
                self.word.push(byte.to_ascii_lowercase());
            }
        }
        Ok(())
    }

    pub fn end_comment(&mut self, line: u64) -> Result<(), OutOfMemory> {
        self.end_word(line)?;
        self.state = State::Start;
        Ok(())
    }

    fn end_word(&mut self, line: u64) -> Result<(), OutOfMemory> {
        let Some(first) = self.word.first() else { return Ok(()) };
        // Only a number after them sets `ind` and `weights` apart from the words of a sentence.
        let is_number = first.is_ascii_digit() || *first == b'-';
        self.state = match (self.state, self.word.as_slice()) {
            (State::Start, b"p") => State::AfterP,
            (State::Start, b"t") => State::AfterT,
            (State::Start, b"ind") => State::AfterInd,
            (State::Start, b"weights") => State::AfterWeights,
            (State::AfterP, b"show") => State::Variables,
            (State::AfterP, b"weight") | (State::AfterT, b"wmc" | b"pwmc" | b"wpmc") => {
                self.take_weights(line)
            }
            (State::AfterWeights, _) if is_number => self.take_weights(line),
            (State::AfterInd, _) if is_number => self.take_variable(line)?,
            (State::Variables, _) => self.take_variable(line)?,
            _ => State::Ignored,
        };
        self.word.clear();
        Ok(())
    }

    fn take_weights(&mut self, line: u64) -> State {
        self.counting.weights_line.get_or_insert(line);
        State::Ignored
    }

    fn take_variable(&mut self, line: u64) -> Result<State, OutOfMemory> {
        let counting = &mut self.counting;
        counting.projection_line.get_or_insert(line);
        let digits = self.word.strip_prefix(b"+").unwrap_or(&self.word);
        match natural_number(digits).filter(|&number| number <= MAX_VARIABLE.into()) {
            None => _ = counting.malformed_line.get_or_insert(line),
            Some(0) => {}
            Some(variable) => {
                let room = self.seen.try_reserve(1).and(counting.projection.try_reserve(1));
                room.map_err(|_| OutOfMemory)?;
                if self.seen.insert(variable as u32) {
                    counting.projection.push(variable as u32);
                }
                return Ok(State::Variables);
            }
        }
        Ok(State::Ignored)
    }
}
