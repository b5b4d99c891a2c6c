//! All that it takes to turn a model of a simplified formula into a checked one of the original.

use std::sync::Arc;

use super::extension::Extension;
use crate::cnf::{Formula, MAX_VARIABLE, Model};

/// The way back from a simplified formula to its original.
pub struct Reconstruction {
    pub(super) original: Arc<Formula>,
    /// Of an extended model: the original's, or more if a frozen variable lies beyond them.
    pub(super) num_vars: u32,
    pub(super) simplified_vars: u32,
    /// The variables that remain, in order. If `renumbered`, the simplified formula calls them 1,
    /// 2, ...
    pub(super) names: Vec<i32>,
    pub(super) renumbered: bool,
    pub(super) extension: Extension,
}

impl Reconstruction {
    /// For a formula that was left as it is.
    pub fn identity(original: Arc<Formula>) -> Self {
        let num_vars = original.num_vars();
        let (names, extension) = ((1..=num_vars as i32).collect(), Extension::default());
        Self { original, num_vars, simplified_vars: num_vars, names, renumbered: false, extension }
    }

    pub fn simplified_vars(&self) -> u32 {
        self.simplified_vars
    }

    /// What the simplified formula calls a literal of the original, if its variable remains.
    pub fn literal(&self, literal: i32) -> Option<i32> {
        let index = self
            .names
            .binary_search(&literal.abs())
            .ok()
            .filter(|_| literal.unsigned_abs() <= self.num_vars)?;
        Some(if self.renumbered { (index as i32 + 1) * literal.signum() } else { literal })
    }

    /// What [`simplified`](super::simplified) has removed, newest first. A model is extended by
    /// making each of the literals true whose clause is false.
    pub fn removed_clauses(&self) -> impl Iterator<Item = (i32, &[i32])> {
        self.extension.clauses()
    }

    /// `None` if the result does not satisfy the original, as happens for what is not a model.
    pub fn extend(&self, simplified: &Model) -> Option<Model> {
        assert_eq!(simplified.num_vars(), self.simplified_vars);
        let highest_name = self.names.last().map_or(0, |&name| name as u32);
        let mut model = Model::all_false(self.num_vars.max(highest_name));
        for (&name, rank) in self.names.iter().zip(1..) {
            if simplified.is_true(if self.renumbered { rank } else { name }) {
                model.make_true(name);
            }
        }
        self.extension.extend(&mut model);
        model.resize(self.num_vars);
        self.original.clauses().all(|clause| model.satisfies(clause)).then_some(model)
    }

    /// The stored form: `num_vars`, the simplified formula's, whether it is renumbered, the lengths
    /// of the names and of the extension, then those two and the original's clauses.
    pub fn to_words(&self) -> Vec<i32> {
        let extension: Vec<_> = self.extension.words().collect();
        let header = [
            self.num_vars as i32,
            self.simplified_vars as i32,
            self.renumbered.into(),
            self.names.len() as i32,
            extension.len() as i32,
        ];
        [&header, self.names.as_slice(), &extension, self.original.flat()].concat()
    }

    /// `None` unless the words are well-formed.
    pub fn from_words(words: &[i32]) -> Option<Self> {
        let (header, body) = words.split_first_chunk()?;
        let [num_vars, simplified_vars, renumbered, names, extension] =
            header.map(i32::cast_unsigned);
        let (names, rest) = body.split_at_checked(names as usize)?;
        let (extension, flat) = rest.split_at_checked(extension as usize)?;
        let highest =
            if renumbered == 1 { names.len() as i32 } else { names.last().copied().unwrap_or(0) };
        let is_sound = body
            .iter()
            .map(|word| word.unsigned_abs())
            .chain([num_vars, simplified_vars])
            .all(|v| v <= MAX_VARIABLE)
            && renumbered <= 1
            && names.first().is_none_or(|&name| name > 0)
            && names.is_sorted_by(|a, b| a < b)
            && highest <= simplified_vars as i32
            && flat.last().is_none_or(|&word| word == 0);
        let mut original = Formula::default();
        for clause in flat.split_inclusive(|&word| word == 0) {
            original.add_clause(&clause[..clause.len() - 1]).ok()?;
        }
        (is_sound && original.num_vars() <= num_vars).then_some(Self {
            original: Arc::new(original),
            num_vars,
            simplified_vars,
            names: names.to_vec(),
            renumbered: renumbered == 1,
            extension: Extension::from_words(extension.to_vec())?,
        })
    }
}
