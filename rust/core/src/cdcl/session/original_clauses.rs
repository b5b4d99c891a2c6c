//! All that the user has said, in the workers' names, and the check of models against it.

use std::sync::{Arc, Mutex, MutexGuard};

use rustc_hash::FxHashSet;

use super::renaming::Renaming;
use crate::cdcl::extension::Extension;
use crate::cdcl::store::SupportedModel;
use crate::cnf::{Extent, Formula, Model, OutOfMemory};
use crate::run::{lock, within_memory};

/// Shared with the solutions that have not been read yet, and with workers that outlast a call.
#[derive(Clone, Default)]
pub(super) struct OriginalClauses(Arc<Mutex<Entries>>);

/// The original clauses and preferences, behind their lock.
#[derive(Clone, Default)]
pub(super) struct Entries {
    /// The clauses as given, with the last model that was checked.
    checked: SupportedModel,
    pub preferences: Preferences,
    /// Variables that are never to be removed.
    pub kept: Vec<i32>,
    pub refuted: bool,
}

/// The literals that the user wants decisions to make true.
#[derive(Clone, Default)]
pub(super) struct Preferences {
    /// A later literal overrules an earlier one. Only appended to within one edition.
    pub literals: Vec<i32>,
    pub edition: u64,
    distinct: usize,
}

impl OriginalClauses {
    pub fn lock(&self) -> MutexGuard<'_, Entries> {
        lock(&self.0)
    }

    pub fn duplicate(&self) -> Self {
        Self(Arc::new(Mutex::new(self.lock().clone())))
    }
}

impl Entries {
    pub fn formula(&self) -> &Formula {
        &self.checked.formula
    }

    pub fn bytes(&self) -> usize {
        self.checked.bytes()
    }

    pub fn add_clause(&mut self, clause: &[i32]) -> Result<(), OutOfMemory> {
        within_memory(|| self.checked.formula.push(clause.iter().copied())).ok_or(OutOfMemory)
    }

    pub fn add_formula(&mut self, formula: &Formula) -> Result<(), OutOfMemory> {
        self.checked.formula.append(formula)
    }

    /// Whether the model satisfies the clauses up to `extent`.
    fn is_satisfied(&mut self, model: &Model, extent: Extent) -> bool {
        if extent == self.formula().extent() {
            self.checked.change_to(model);
            if let Some(holds) = within_memory(|| self.checked.false_clause(&mut 0).is_none()) {
                return holds;
            }
        }
        self.formula().clauses().take(extent.clauses).all(|clause| model.satisfies(clause))
    }
}

impl Preferences {
    pub fn add(&mut self, literals: &[i32], instead: bool) {
        if instead {
            *self = Self { edition: self.edition + 1, ..Self::default() };
        }
        self.literals.extend_from_slice(literals);
        if self.literals.len() > 2 * self.distinct {
            let (mut seen, before) = (FxHashSet::default(), self.literals.len());
            self.literals.reverse();
            self.literals.retain(|literal| seen.insert(literal.unsigned_abs()));
            self.literals.reverse();
            self.distinct = self.literals.len();
            self.edition += u64::from(self.distinct < before);
        }
    }
}

/// A model that has not been built yet. It holds whatever becomes of its session.
pub struct Solution {
    pub(super) assignment: Arc<Model>,
    pub(super) extension: Extension,
    pub(super) assumptions: Arc<[i32]>,
    pub(super) originals: OriginalClauses,
    pub(super) extent: Extent,
    pub(super) renaming: Arc<Renaming>,
}

impl Solution {
    /// Builds it, and checks it against the clauses and assumptions of its call.
    pub fn model(&self) -> Model {
        self.renaming.outer_model(self.inner_model())
    }

    pub(super) fn inner_model(&self) -> Model {
        let mut model = Model::clone(&self.assignment);
        model.grow(self.renaming.names());
        self.extension.extend(&mut model);
        assert!(
            self.assumptions.iter().all(|&literal| model.is_true(literal))
                && self.originals.lock().is_satisfied(&model, self.extent),
            "the solver's model does not satisfy the formula"
        );
        model
    }
}
