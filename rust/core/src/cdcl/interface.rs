//! What the user says between searches: clauses, assumptions and preferred values.
//!
//! Simplification may have removed any variable that these name. One that was fixed or substituted
//! stands for what it became. One that was eliminated comes back, with its clauses.

use super::database::Kind;
use super::load::normalize;
use super::numbering::Image;
use super::solver::Solver;
use super::store::{NameTable, VarMap};
use crate::cnf::{Lit, Model, Var};

/// An assumed variable is spared by this many rounds of elimination, as it may well be assumed
/// again.
const SPARED_ROUNDS: u32 = 2;
const FOR_GOOD: u32 = u32::MAX;

/// The user's assumptions and preferences, in the user's own numbering.
#[derive(Clone, Default)]
pub(super) struct Interface {
    /// For each of the solver's assumptions, the user's literal that it stands for.
    pub assumed: Vec<i32>,
    /// For each name, the round of elimination from which it may be removed.
    spared_until: NameTable,
    /// For each name, 1 if it is to be decided false and 2 if true.
    pub preferences: Option<NameTable>,
    /// Clauses that are on their way back, each with a 0 after it.
    restored: Vec<i32>,
    lits: Vec<Lit>,
}

impl Interface {
    /// The part that a worker needs which takes over the formula only to search it.
    pub fn for_follower(&self) -> Self {
        Self {
            assumed: self.assumed.clone(),
            preferences: self.preferences.clone(),
            ..Self::default()
        }
    }
}

impl Solver {
    /// Adds a clause of valid literals, at any level.
    pub fn add_clause(&mut self, clause: &[i32]) {
        self.add_required(clause);
        self.add_restored();
    }

    /// Sets the assumptions, and keeps the levels of those that stay. One that is known to be false
    /// is returned instead.
    pub(super) fn assume(&mut self, assumptions: &[i32]) -> Result<(), i32> {
        let (mut lits, mut failed) = (std::mem::take(&mut self.interface.lits), Ok(()));
        lits.clear();
        self.interface.assumed.clear();
        let until = self.simplification.eliminations() + SPARED_ROUNDS;
        for &literal in assumptions {
            match self.revive(literal) {
                Ok(lit) => {
                    self.spare(lit.var(), until);
                    lits.push(lit);
                    self.interface.assumed.push(literal);
                }
                Err(true) => {}
                Err(false) => failed = Err(literal),
            }
        }
        if lits != self.assumptions {
            let shared = lits.iter().zip(&self.assumptions).take_while(|(a, b)| a == b).count();
            self.backtrack(shared as u32);
        }
        self.interface.lits = std::mem::replace(&mut self.assumptions, lits);
        self.add_restored();
        failed
    }

    /// Whether naming the literal may bring clauses back.
    pub(super) fn may_restore(&self, literal: i32) -> bool {
        let mut found = false;
        self.database.numbering.follow(literal, |name| found |= self.extension.has_witness(name));
        found
    }

    /// Has the search try the values of another worker's model first.
    pub(super) fn start_from(&mut self, model: &Model) {
        self.backtrack(0);
        for var in self.vars().filter(|&var| !self.trail.is_assigned(var)) {
            let name = self.name_of(var);
            self.phases.saved[var] = name <= model.num_vars() && model.is_true(name as i32);
        }
        self.phases.retarget();
        self.repair = None;
    }

    /// From now on the literal's variable is not removed.
    pub(super) fn keep(&mut self, literal: i32) {
        if let Ok(lit) = self.revive(literal) {
            self.spare(lit.var(), FOR_GOOD);
        }
        self.add_restored();
    }

    /// From now on a decision on the literal's variable makes it true.
    pub(super) fn prefer(&mut self, literal: i32) {
        self.backtrack(0);
        self.repair = None;
        if let Ok(lit) = self.revive(literal) {
            let literal = self.database.numbering.external(lit);
            let preferences = self.interface.preferences.get_or_insert_default();
            preferences.set(literal.unsigned_abs(), 1 + u32::from(literal > 0));
        }
        self.add_restored();
    }

    #[inline]
    pub(super) fn preference(&self, var: Var) -> Option<bool> {
        let word = self.interface.preferences.as_ref()?.get(self.name_of(var));
        (word != 0).then_some(word == 2)
    }

    /// The frozen variables, and the open ones that the user is likely to name again.
    pub(super) fn protected(&self) -> VarMap<bool> {
        let mut protected = self.frozen();
        if self.extension.is_restorable() {
            for var in self.open_vars() {
                let until = self.interface.spared_until.get(self.name_of(var));
                protected[var] |=
                    until > self.simplification.eliminations() || self.preference(var).is_some();
            }
        }
        protected
    }

    /// The literal that stands for one of the user's, or else its value. `add_restored` must
    /// follow.
    #[inline]
    fn revive(&mut self, literal: i32) -> Result<Lit, bool> {
        let restore = |name| self.extension.restore(name, &mut self.interface.restored);
        match self.database.numbering.follow(literal, restore) {
            (_, Image::Lit(lit)) => Ok(lit),
            (_, Image::Constant(value)) => Err(value),
            (last, Image::Unknown) => Ok(self.literal(last)),
        }
    }

    #[inline]
    fn spare(&mut self, var: Var, until: u32) {
        let name = self.name_of(var);
        if self.interface.spared_until.get(name) < until {
            self.interface.spared_until.set(name, until);
        }
    }

    #[inline]
    pub(super) fn name_of(&self, var: Var) -> u32 {
        self.database.numbering.external(var.positive()).cast_unsigned()
    }

    fn add_restored(&mut self) {
        if self.interface.restored.is_empty() {
            return;
        }
        while !self.interface.restored.is_empty() {
            let words = std::mem::take(&mut self.interface.restored);
            for clause in words[..words.len() - 1].split(|&word| word == 0) {
                self.statistics.restored_clauses += 1;
                self.add_required(clause);
            }
        }
        self.extension.drop_restored();
    }

    fn add_required(&mut self, clause: &[i32]) {
        if self.refuted {
            return;
        }
        let (mut lits, mut is_satisfied) = (std::mem::take(&mut self.interface.lits), false);
        lits.clear();
        for &literal in clause {
            match self.revive(literal) {
                Ok(lit) => lits.push(lit),
                Err(value) => is_satisfied |= value,
            }
        }
        if !is_satisfied && normalize(&mut lits) {
            if let Some(repair) = &mut self.repair {
                repair.add_clause(self.database.numbering.externals(&lits));
            }
            self.insert(&mut lits, Kind::Required);
        }
        self.interface.lits = lits;
    }
}
