//! The clauses that simplification removed, and how a model of the rest is made to satisfy them.
//!
//! An entry holds clauses and a *witness*: literals that, made true, satisfy those clauses and
//! falsify none that was left when they were removed. So a model is extended by going through the
//! entries newest first, and applying the witness of each that has a false clause.

mod restore;

use std::sync::Arc;

use restore::Index;

use crate::cnf::Model;
use crate::run::reserve;

/// In the user's numbering. An entry is the witness and then each clause, with 0 after each, and
/// one more 0. Clones share what has been sealed.
#[derive(Clone, Default)]
pub(super) struct Extension {
    sealed: Arc<Vec<Arc<Vec<i32>>>>,
    open: Vec<i32>,
    sealed_words: usize,
    highest_variable: u32,
    /// Kept only if clauses may have to be restored.
    index: Option<Box<Index>>,
}

/// The witness and clauses of each entry, newest first, still with the 0 between them.
fn entries_backwards(mut words: &[i32]) -> impl Iterator<Item = &[i32]> {
    std::iter::from_fn(move || {
        let body = words.strip_suffix(&[0, 0])?;
        let start = body.windows(2).rposition(|pair| pair == [0, 0]).map_or(0, |at| at + 2);
        words = &body[..start];
        Some(&body[start..])
    })
}

fn witness_and_clauses(entry: &[i32]) -> (&[i32], impl Iterator<Item = &[i32]>) {
    let mut parts = entry.split(|&word| word == 0);
    (parts.next().unwrap_or_default(), parts)
}

impl Extension {
    pub fn restorable() -> Self {
        Self { index: Some(Box::default()), ..Self::default() }
    }

    pub fn is_restorable(&self) -> bool {
        self.index.is_some()
    }

    /// The inverse of [`words`](Self::words), or `None` if they are not well-formed.
    pub fn from_words(words: Vec<i32>) -> Option<Self> {
        let well_formed = words.is_empty()
            || words[0] != 0
                && words.ends_with(&[0, 0])
                && words.windows(3).all(|run| run != [0, 0, 0]);
        let highest_variable = words.iter().map(|word| word.unsigned_abs()).max().unwrap_or(0);
        well_formed.then(|| Self { open: words, highest_variable, ..Self::default() })
    }

    pub fn words(&self) -> impl Iterator<Item = i32> {
        self.chunks().flatten().copied()
    }

    /// Adds an entry, whose witness and clauses are not empty.
    pub fn push<Clause: Iterator<Item = i32>>(
        &mut self,
        witness: impl Iterator<Item = i32>,
        clauses: impl Iterator<Item = Clause>,
    ) {
        let start = self.push_entry(witness, clauses);
        self.index_entry(start, false);
    }

    /// Adds an entry that makes the literal true, for good.
    pub fn push_unit(&mut self, literal: i32) {
        self.push_permanent(&[literal]);
    }

    /// Adds a clause whose witness is its first literal, and that is never restored: the numbering
    /// leads later clauses past that variable.
    pub fn push_permanent(&mut self, clause: &[i32]) {
        let start = self.push_entry([clause[0]].into_iter(), [clause.iter().copied()].into_iter());
        self.index_entry(start, true);
    }

    /// The model grows to hold the highest variable.
    pub fn extend(&self, model: &mut Model) {
        model.grow(self.highest_variable);
        for entry in self.chunks().rev().flat_map(entries_backwards) {
            let (witness, mut clauses) = witness_and_clauses(entry);
            if !clauses.all(|clause| model.satisfies(clause)) {
                witness.iter().for_each(|&literal| model.make_true(literal));
            }
        }
    }

    /// Each clause with its witness, newest first. All witnesses must be single literals.
    pub fn clauses(&self) -> impl Iterator<Item = (i32, &[i32])> {
        self.chunks().rev().flat_map(entries_backwards).flat_map(|entry| {
            let (witness, clauses) = witness_and_clauses(entry);
            assert_eq!(witness.len(), 1);
            clauses.map(|clause| (witness[0], clause))
        })
    }

    /// A copy for extending models, which costs no memory and no time for the entries so far.
    pub fn shared(&mut self) -> Self {
        if !self.open.is_empty() {
            self.sealed_words += self.open.len();
            Arc::make_mut(&mut self.sealed).push(Arc::new(std::mem::take(&mut self.open)));
        }
        Self { sealed: Arc::clone(&self.sealed), open: Vec::new(), index: None, ..*self }
    }

    /// Shared entries are counted by each who holds them.
    pub fn bytes(&self) -> usize {
        (self.sealed_words + self.open.len()) * size_of::<i32>()
    }

    /// Returns where the entry starts.
    fn push_entry<Clause: Iterator<Item = i32>>(
        &mut self,
        witness: impl Iterator<Item = i32>,
        clauses: impl Iterator<Item = Clause>,
    ) -> usize {
        let start = self.open.len();
        self.push_part(witness);
        clauses.for_each(|clause| self.push_part(clause));
        self.push_part(std::iter::empty());
        let variables = self.open[start..].iter().map(|word| word.unsigned_abs());
        self.highest_variable = variables.fold(self.highest_variable, u32::max);
        start
    }

    fn chunks(&self) -> impl DoubleEndedIterator<Item = &[i32]> {
        self.sealed.iter().map(|chunk| chunk.as_slice()).chain([self.open.as_slice()])
    }

    fn push_part(&mut self, literals: impl Iterator<Item = i32>) {
        reserve(&mut self.open, literals.size_hint().0 + 1);
        self.open.extend(literals);
        self.open.push(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn push(extension: &mut Extension, witness: i32, clauses: &[&[i32]]) {
        extension.push([witness].into_iter(), clauses.iter().map(|c| c.iter().copied()));
    }

    #[test]
    fn entries_apply_newest_first_also_across_seals() {
        let mut extension = Extension::default();
        push(&mut extension, 1, &[&[1, 4], &[1, -2]]);
        let mut extension = extension.shared();
        push(&mut extension, 2, &[&[2, 3]]);
        extension.push_unit(4);
        let mut model = Model::all_false(4);
        Extension::from_words(extension.words().collect()).unwrap().extend(&mut model);
        assert!(model.literals().eq([1, 2, -3, 4]));
    }

    #[test]
    fn restored_entries_are_given_once_and_then_dropped() {
        let mut extension = Extension::restorable();
        push(&mut extension, 5, &[&[5, 1]]);
        push(&mut extension, 1, &[&[1, -2], &[1, 3]]);
        extension.shared();
        push(&mut extension, -1, &[&[-1, 4]]);
        extension.push_unit(2);
        let mut restored = Vec::new();
        [-1, 1, 2].into_iter().for_each(|literal| extension.restore(literal, &mut restored));
        assert_eq!(restored, [-1, 4, 0, 1, -2, 0, 1, 3, 0]);
        extension.drop_restored();
        assert!(extension.words().eq([5, 0, 5, 1, 0, 0, 2, 0, 2, 0, 0]));
        assert!(extension.has_witness(5) && !extension.has_witness(2));
    }

    #[test]
    fn broken_words_are_refused() {
        for words in [vec![1, 0], vec![0, 0], vec![1, 0, 1, 0, 0, 0]] {
            assert!(Extension::from_words(words).is_none());
        }
    }
}
