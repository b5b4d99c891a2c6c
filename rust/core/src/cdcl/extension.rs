//! The clauses that simplification removed, and how a model of the rest is made to satisfy them.
//!
//! An entry holds clauses and a *witness*: literals that, made true, satisfy those clauses and
//! falsify none that was left when they were removed. So a model is extended by going through the
//! entries newest first, and applying the witness of each that has a false clause.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::cnf::Model;
use crate::run::reserve;

/// In the user's numbering. An entry is the witness and then each clause, with 0 after each, and
/// one more 0. Clones share what has been sealed.
#[derive(Clone, Default)]
pub(super) struct Extension {
    sealed: Vec<Arc<Vec<i32>>>,
    open: Vec<i32>,
    highest_variable: u32,
    /// Kept only if clauses may have to be restored: the variables of all witnesses, and those of
    /// them that the user has mentioned since.
    witnessed: Option<FxHashSet<u32>>,
    tainted: FxHashSet<u32>,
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
        Self { witnessed: Some(FxHashSet::default()), ..Self::default() }
    }

    pub fn is_restorable(&self) -> bool {
        self.witnessed.is_some()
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

    pub fn highest_variable(&self) -> u32 {
        self.highest_variable
    }

    /// Adds an entry, whose witness and clauses are not empty.
    pub fn push<Clause: Iterator<Item = i32>>(
        &mut self,
        witness: impl Iterator<Item = i32>,
        clauses: impl Iterator<Item = Clause>,
    ) {
        let start = self.open.len();
        self.push_part(witness);
        if let Some(witnessed) = &mut self.witnessed {
            witnessed.extend(self.open[start..].iter().map(|word| word.unsigned_abs()));
        }
        clauses.for_each(|clause| self.push_part(clause));
        self.push_part(std::iter::empty());
        let variables = self.open[start..].iter().map(|word| word.unsigned_abs());
        self.highest_variable = variables.fold(self.highest_variable, u32::max);
    }

    /// Adds an entry that makes the literal true.
    pub fn push_unit(&mut self, literal: i32) {
        self.push([literal].into_iter(), std::iter::once([literal].into_iter()));
    }

    /// The model must have room for the highest variable.
    pub fn extend(&self, model: &mut Model) {
        for entry in self.chunks().rev().flat_map(entries_backwards) {
            let (witness, mut clauses) = witness_and_clauses(entry);
            if !clauses.all(|clause| model.satisfies(clause)) {
                witness.iter().for_each(|&literal| model.make_true(literal));
            }
        }
    }

    /// A copy that costs no memory for the entries so far.
    pub fn shared(&mut self) -> Self {
        if !self.open.is_empty() {
            self.sealed.push(Arc::new(std::mem::take(&mut self.open)));
        }
        self.clone()
    }

    /// Notes that the literal occurs in a new clause or assumption, which a witness could falsify.
    pub fn taint(&mut self, literal: i32) {
        if self.witnessed.as_ref().is_some_and(|all| all.contains(&literal.unsigned_abs())) {
            self.tainted.insert(literal.unsigned_abs());
        }
    }

    pub fn taint_all(&mut self) {
        self.tainted = self.witnessed.clone().unwrap_or_default();
    }

    /// Takes out the entries whose witness is tainted, and returns their clauses, which must join
    /// the formula again. Those taint the later entries in turn.
    pub fn take_tainted(&mut self) -> Vec<Vec<i32>> {
        let mut restored = Vec::new();
        if self.tainted.is_empty() {
            return restored;
        }
        let mut old = std::mem::replace(self, Self::restorable());
        let words: Vec<_> = old.words().collect();
        for entry in entries_backwards(&words).collect::<Vec<_>>().into_iter().rev() {
            let (witness, clauses) = witness_and_clauses(entry);
            if witness.iter().any(|literal| old.tainted.contains(&literal.unsigned_abs())) {
                old.tainted.extend(entry.iter().map(|word| word.unsigned_abs()));
                restored.extend(clauses.map(<[i32]>::to_vec));
            } else {
                self.push(witness.iter().copied(), clauses.map(|clause| clause.iter().copied()));
            }
        }
        restored
    }

    /// Shared entries are counted by each who holds them.
    pub fn bytes(&self) -> usize {
        self.chunks().map(size_of_val).sum()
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
    fn restored_clauses_bring_back_the_later_entries_that_could_falsify_them() {
        let mut extension = Extension::restorable();
        push(&mut extension, 5, &[&[5, 1]]);
        push(&mut extension, 1, &[&[1, -2]]);
        push(&mut extension, 2, &[&[2, 3]]);
        extension.taint(-1);
        assert_eq!(extension.take_tainted(), [[1, -2], [2, 3]]);
        assert!(extension.words().eq([5, 0, 5, 1, 0, 0]));
    }

    #[test]
    fn broken_words_are_refused() {
        for words in [vec![1, 0], vec![0, 0], vec![1, 0, 1, 0, 0, 0]] {
            assert!(Extension::from_words(words).is_none());
        }
    }
}
