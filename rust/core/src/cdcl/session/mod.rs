//! A formula that grows between calls, and the workers that stay with it.
//!
//! Whatever the user adds goes into the [`OriginalClauses`] at once, and reaches a worker at its
//! next call. So adding never waits for a search, and a worker that is lost can be made again.

mod call;
mod cores;
mod enumerate;
mod original_clauses;
mod proof;
mod propagate;
mod renaming;
mod slot;
mod worker;

use std::sync::Arc;

pub use call::Call;
pub use enumerate::Enumeration;
use original_clauses::OriginalClauses;
pub use original_clauses::Solution;
pub use propagate::Propagation;
use renaming::Renaming;
use slot::WorkerSlot;
use worker::Finding;

use super::options::Overrides;
use super::proof::Proof;
use crate::cnf::sums::{Sum, encode};
use crate::cnf::{Formula, MAX_VARIABLE, OutOfMemory};
use crate::run::{MACHINE_MEMORY, Stop, within_memory};

/// Why a session refuses an addition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SessionError {
    #[error("this would pass the limit of {MAX_VARIABLE} variables, those of encodings included")]
    TooManyVariables,
    #[error(
        "variable {0} is past the numbers that the proof has left free, and a stream cannot be \
         written again: give the proof a regular file, or make the variables before the first call"
    )]
    NameTakenInProof(u32),
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}

/// The answer to one call of a session.
pub enum Reply {
    Satisfiable(Solution),
    /// With the assumptions that cannot hold together, and why minimising them stopped, if it did.
    Unsatisfiable(Vec<i32>, Option<Stop>),
    Unknown(Stop),
}

/// Its public methods take and give the user's literals, which must be valid.
pub struct Session {
    overrides: Overrides,
    seed: u64,
    proof: Option<Arc<Proof>>,
    /// Whether the proof may hold variables of encodings, whose numbers must then stay.
    proof_has_auxiliaries: bool,
    originals: OriginalClauses,
    renaming: Arc<Renaming>,
    leader: WorkerSlot,
    helpers: Vec<WorkerSlot>,
    /// Has the clauses as they were given, and never searches.
    propagator: WorkerSlot,
    /// What a helper found in the last call, for the leader to start from.
    lesson: Option<Finding>,
}

impl Session {
    pub fn new(overrides: Overrides, seed: u64, proof: Option<Arc<Proof>>) -> Self {
        Self {
            overrides,
            seed,
            proof,
            proof_has_auxiliaries: false,
            originals: OriginalClauses::default(),
            renaming: Arc::default(),
            leader: WorkerSlot::default(),
            helpers: Vec::new(),
            propagator: WorkerSlot::default(),
            lesson: None,
        }
    }

    /// An independent session with what the leader has learned, and no proof.
    pub fn duplicate(&self) -> Result<Self, OutOfMemory> {
        let copy = || Self {
            originals: self.originals.duplicate(),
            renaming: Arc::clone(&self.renaming),
            leader: self.leader.duplicate(),
            ..Self::new(self.overrides.clone(), self.seed, None)
        };
        within_memory(copy).ok_or(OutOfMemory)
    }

    pub fn num_vars(&self) -> u32 {
        self.renaming.variables()
    }

    /// Those of encodings included.
    pub fn num_clauses(&self) -> usize {
        self.originals.lock().formula().num_clauses()
    }

    /// Makes the variables up to `highest` the user's.
    pub fn declare(&mut self, highest: u32) -> Result<(), SessionError> {
        if highest > self.num_vars() {
            let is_taken = self.proof_has_auxiliaries && highest > self.renaming.offset();
            if is_taken && self.proof_is_stream() {
                return Err(SessionError::NameTakenInProof(highest));
            }
            Arc::make_mut(&mut self.renaming).declare(highest)?;
            if is_taken {
                self.restart_proof();
            }
            self.reserve_for_stream();
        }
        Ok(())
    }

    pub fn add_clause(&mut self, clause: &mut [i32]) -> Result<(), SessionError> {
        self.admit(clause)?;
        Ok(self.originals.lock().add_clause(clause)?)
    }

    /// Adds all of its clauses and declared variables, or nothing.
    pub fn add_formula(&mut self, formula: &Formula) -> Result<(), SessionError> {
        self.declare(formula.num_vars())?;
        let renaming = &self.renaming;
        let renamed = (!renaming.is_identity())
            .then(|| formula.clone().renamed(renaming.names(), |literal| renaming.inner(literal)));
        Ok(self.originals.lock().add_formula(renamed.as_ref().unwrap_or(formula))?)
    }

    /// Adds clauses for the constraint, over further variables that the user does not see.
    pub fn add_sum(&mut self, mut sum: Sum) -> Result<(), SessionError> {
        let mut literals = [&sum.literals[..], sum.condition.as_slice()].concat();
        self.admit(&mut literals)?;
        sum.condition = sum.condition.and_then(|_| literals.pop());
        sum.literals = literals;
        let names = self.renaming.names();
        let encoding = within_memory(|| encode(&sum, names, *MACHINE_MEMORY)).ok_or(OutOfMemory)?;
        let room = MAX_VARIABLE - self.renaming.highest_outer();
        let encoding = encoding.filter(|encoding| encoding.num_vars() - names <= room);
        let encoding = encoding.ok_or(SessionError::TooManyVariables)?;
        self.originals.lock().add_formula(&encoding)?;
        Arc::make_mut(&mut self.renaming).add_auxiliaries(encoding.num_vars() - names);
        self.reserve_for_stream();
        Ok(())
    }

    /// The clauses so far. The variables of encodings come after the user's.
    pub fn formula(&self) -> Formula {
        self.inner_formula()
            .renamed(self.renaming.highest_outer(), |literal| self.renaming.outer(literal))
    }

    /// The same by the names that the workers know, and so a recording.
    pub fn inner_formula(&self) -> Formula {
        self.originals.lock().formula().clone()
    }

    /// The inverse of [`formula`](Self::formula) for a new session, given the user's variables.
    pub fn restore(&mut self, formula: &Formula, num_vars: u32) -> Result<(), SessionError> {
        assert!(self.renaming.names() == 0 && num_vars <= formula.num_vars());
        self.declare(num_vars)?;
        Arc::make_mut(&mut self.renaming).add_auxiliaries(formula.num_vars() - num_vars);
        Ok(self.originals.lock().add_formula(formula)?)
    }

    /// Has these literals decided true, beside or instead of those preferred so far.
    pub fn prefer(&mut self, literals: &mut [i32], instead: bool) -> Result<(), SessionError> {
        self.admit(literals)?;
        self.originals.lock().preferences.add(literals, instead);
        Ok(())
    }

    /// Oldest first.
    pub fn preferences(&self) -> Vec<i32> {
        let originals = self.originals.lock();
        originals.preferences.literals.iter().map(|&literal| self.renaming.outer(literal)).collect()
    }

    /// Declares the variables of the user's literals, and turns those into the workers'.
    fn admit(&mut self, literals: &mut [i32]) -> Result<(), SessionError> {
        self.declare(literals.iter().map(|literal| literal.unsigned_abs()).max().unwrap_or(0))?;
        if !self.renaming.is_identity() {
            literals.iter_mut().for_each(|literal| *literal = self.renaming.inner(*literal));
        }
        Ok(())
    }
}
