//! Taking removed clauses back, when a new clause or assumption has a variable of their witness.
//!
//! The restored clauses count as new, and so restore others in turn. After that no entry can flip
//! one of their variables, so their own entries never apply again, and need not be removed at once.

use super::{Extension, witness_and_clauses};
use crate::cdcl::store::NameTable;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Removed,
    Restored,
    Permanent,
}

#[derive(Clone, Copy)]
struct Entry {
    start: usize,
    len: usize,
    chunk: u32,
    state: State,
}

/// Finds the entries of a variable in time that does not depend on how many others there are.
#[derive(Clone, Default)]
pub(super) struct Index {
    entries: Vec<Entry>,
    /// For each variable, a chain of `links`, counted from 1. A link is an entry and the next link.
    heads: NameTable,
    links: Vec<(u32, u32)>,
    restored_words: usize,
}

impl Extension {
    #[inline]
    pub fn has_witness(&self, literal: i32) -> bool {
        self.index.as_ref().is_some_and(|index| index.heads.get(literal.unsigned_abs()) != 0)
    }

    /// Appends the clauses whose witness has the literal's variable, each with a 0 after it.
    #[inline]
    pub fn restore(&mut self, literal: i32, clauses: &mut Vec<i32>) {
        if self.has_witness(literal) {
            self.restore_all_of(literal.unsigned_abs(), clauses);
        }
    }

    /// Frees the restored entries, once they make up half.
    pub fn drop_restored(&mut self) {
        let words = self.sealed_words + self.open.len();
        let Some(index) = self.index.take_if(|index| 2 * index.restored_words > words) else {
            return;
        };
        let old = std::mem::replace(self, Self::restorable());
        self.highest_variable = old.highest_variable;
        for entry in index.entries.iter().filter(|entry| entry.state != State::Restored) {
            let start = self.open.len();
            self.open.extend_from_slice(old.words_of(entry));
            self.index_entry(start, entry.state == State::Permanent);
        }
    }

    /// Notes the last entry, which begins at `start`.
    pub(super) fn index_entry(&mut self, start: usize, is_permanent: bool) {
        let Some(index) = &mut self.index else { return };
        let (words, chunk) = (&self.open[start..], self.sealed.len() as u32);
        if !is_permanent {
            for variable in witness_and_clauses(words).0.iter().map(|word| word.unsigned_abs()) {
                index.links.push((index.entries.len() as u32, index.heads.get(variable)));
                index.heads.set(variable, index.links.len() as u32);
            }
        }
        let state = if is_permanent { State::Permanent } else { State::Removed };
        index.entries.push(Entry { start, len: words.len(), chunk, state });
    }

    fn restore_all_of(&mut self, variable: u32, clauses: &mut Vec<i32>) {
        let Some(mut index) = self.index.take() else { return };
        let mut link = index.heads.get(variable);
        index.heads.set(variable, 0);
        while link != 0 {
            let (entry, next) = index.links[link as usize - 1];
            let entry = &mut index.entries[entry as usize];
            if std::mem::replace(&mut entry.state, State::Restored) == State::Removed {
                let words = self.words_of(entry);
                let witness = witness_and_clauses(words).0;
                clauses.extend_from_slice(&words[witness.len() + 1..words.len() - 1]);
                index.restored_words += words.len();
            }
            link = next;
        }
        self.index = Some(index);
    }

    fn words_of(&self, entry: &Entry) -> &[i32] {
        let chunk = self.sealed.get(entry.chunk as usize).map_or(&self.open, |chunk| chunk);
        &chunk[entry.start..][..entry.len]
    }
}
