//! A formula and an assignment that both change, and whether the one still satisfies the other.
//!
//! Each clause is filed under one variable that satisfies it, its *support*, and is looked at again
//! only when that variable changes.

use std::sync::Arc;

use super::NameTable;
use crate::cnf::{Formula, Model};
use crate::run::{out_of_memory, reserve};

/// A clause in a chain. Chains count the links from 1, and end in 0.
#[derive(Clone, Copy)]
struct Link {
    start: u32,
    next: u32,
}

/// A formula and a model, with the true literal that *supports* each clause.
#[derive(Clone, Default)]
pub(crate) struct SupportedModel {
    /// Clauses may be appended at any time.
    pub formula: Formula,
    model: Arc<Model>,
    /// For each variable, the chain of the clauses that it supports.
    chains: NameTable,
    links: Vec<Link>,
    /// The chains whose support has changed.
    unsupported: Vec<u32>,
    /// The words of the formula whose clauses have a link.
    linked: usize,
}

impl SupportedModel {
    pub fn new(formula: Formula) -> Self {
        Self { formula, ..Self::default() }
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    pub fn make_true(&mut self, literals: impl Iterator<Item = i32>) {
        for literal in literals {
            let variable = literal.unsigned_abs();
            if variable > self.model.num_vars() {
                Arc::make_mut(&mut self.model).grow(variable);
            }
            if !self.model.is_true(literal) {
                Arc::make_mut(&mut self.model).make_true(literal);
                self.release(variable);
            }
        }
    }

    /// The variables that `model` lacks keep their values.
    pub fn change_to(&mut self, model: &Model) {
        let changes = model.changes_from(&self.model);
        let current = Arc::make_mut(&mut self.model);
        current.grow(model.num_vars());
        changes.iter().for_each(|&literal| current.make_true(literal));
        changes.iter().for_each(|literal| self.release(literal.unsigned_abs()));
    }

    /// A clause that the model does not satisfy, if there is one. Counts its work in `ticks`.
    pub fn false_clause(&mut self, ticks: &mut u64) -> Option<&[i32]> {
        if self.formula.num_vars() > self.model.num_vars() {
            Arc::make_mut(&mut self.model).grow(self.formula.num_vars());
        }
        self.chains.expect(self.formula.num_literals());
        while let Some(link) = self.unsupported.pop().or_else(|| self.link_next()) {
            let Link { start, next } = self.links[link as usize - 1];
            let words = &self.formula.flat()[start as usize..];
            let length = words.iter().position(|&word| word == 0 || self.model.is_true(word));
            let length = length.expect("a clause ends in 0");
            *ticks += 1 + length as u64 / 16;
            let support = words[length].unsigned_abs();
            if support == 0 {
                self.unsupported.push(link);
                return Some(&self.formula.flat()[start as usize..][..length]);
            }
            self.links[link as usize - 1].next = self.chains.replace(support, link);
            if next != 0 {
                self.unsupported.push(next);
            }
        }
        None
    }

    pub fn bytes(&self) -> usize {
        self.formula.bytes() + size_of_val(self.links.as_slice())
    }

    fn release(&mut self, variable: u32) {
        if self.chains.get(variable) != 0 {
            self.unsupported.push(self.chains.replace(variable, 0));
        }
    }

    /// Gives a link to the oldest clause that has none.
    fn link_next(&mut self) -> Option<u32> {
        let length = self.formula.flat()[self.linked..].iter().position(|&word| word == 0)?;
        let start = u32::try_from(self.linked).unwrap_or_else(|_| out_of_memory());
        reserve(&mut self.links, 1);
        self.links.push(Link { start, next: 0 });
        self.linked += length + 1;
        Some(self.links.len() as u32)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::run::random_stream;

    #[test]
    fn it_finds_a_false_clause_exactly_when_there_is_one() {
        let mut verdicts = [0; 2];
        for seed in 0..100 {
            let mut random = random_stream(seed, 0);
            let mut literal =
                move || random.random_range(1..70) * [1, -1][random.random_range(0..2)];
            let mut supported = SupportedModel::new(Formula::default());
            for step in 0..100 {
                if step % 4 == 0 {
                    supported.formula.add_clause(&[(); 4].map(|()| literal())).unwrap();
                }
                let mut model = Model::clone(supported.model());
                model.grow(70);
                model.make_true(literal());
                supported.change_to(&model);
                supported.make_true([literal(), literal()].into_iter());
                let found = supported.false_clause(&mut 0).map(<[i32]>::to_vec);
                let is_false = |clause: &[i32]| !supported.model().satisfies(clause);
                assert_eq!(found.is_some(), supported.formula.clauses().any(is_false));
                assert!(found.as_deref().is_none_or(is_false));
                verdicts[usize::from(found.is_some())] += 1;
            }
        }
        assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
    }
}
