//! Simplification, between stretches of search or on its own.
//!
//! Two things hold throughout, and all sharing between workers rests on them:
//!
//! - Every clause, required or learned, is implied by the original formula and the clauses that
//!   define added variables. So any worker may use any other's clause.
//! - The extension turns every model of the required clauses into one of the original formula, and
//!   changes no frozen variable.

mod autarky;
mod backbone;
mod block;
mod classes;
mod compact;
mod congruence;
mod eliminate;
mod factor;
mod gates;
mod gauss;
mod layout;
mod occurrences;
mod parities;
mod probe;
mod rounds;
mod step;
mod substitute;
mod subsume;
mod sweep;
mod transitive;
mod vivify;

use rounds::Round;
pub(super) use step::Step;

use super::database::Kind;
use super::dirty_marks::Task;
use super::load::normalize;
use super::numbering::Image;
use super::options::Options;
use super::search::{Backoff, manner};
use super::solver::Solver;
use super::store::{ClauseRef, VarMap};
use crate::cnf::{Lit, Var};

/// What simplification remembers from one step to the next.
#[derive(Clone)]
pub(super) struct Simplification {
    probing: Round,
    elimination: Round,
    backoffs: [Backoff; Step::ALL.len()],
    /// The tick count at which the step that is running must end.
    limit: u64,
    /// While the clauses are loose: the variables that are to be retired, and what they become.
    leaving: Option<Vec<(Var, Image)>>,
    /// The clauses that eliminating a variable may add.
    bound: u32,
    subsumption_unfinished: bool,
    sweeps_completed: u32,
    /// No round comes after fewer ticks of search than this.
    pub least_search: u64,
}

impl Simplification {
    pub fn new(options: &Options) -> Self {
        Self {
            probing: Round::first_at(0),
            elimination: Round::first_at(options.eliminate_interval / 5),
            backoffs: Default::default(),
            limit: 0,
            leaving: None,
            bound: 0,
            subsumption_unfinished: false,
            sweeps_completed: 0,
            least_search: 0,
        }
    }
}

impl Solver {
    #[inline]
    fn has_budget(&self) -> bool {
        self.statistics.ticks < self.simplification.limit
            && !self.refuted
            && !self.context.should_stop()
    }

    #[inline]
    fn spend(&mut self, ticks: usize) {
        self.statistics.ticks += ticks as u64;
    }

    /// The variables that must stay, with their meaning.
    pub(super) fn frozen(&self) -> VarMap<bool> {
        let mut frozen = VarMap::filled(self.variables(), self.theory.is_some());
        self.assumptions.iter().for_each(|lit| frozen[lit.var()] = true);
        frozen
    }

    /// The open variables that a pass has not reached, or all of them for a new pass.
    fn pass_over(&mut self, task: Task) -> Vec<Var> {
        if !self.open_vars().any(|var| self.database.dirty.is_pending(var, task)) {
            self.database.dirty.set_all_pending(task, true);
        }
        self.open_vars().filter(|&var| self.database.dirty.is_pending(var, task)).collect()
    }

    /// Adds an implied clause: with a proof, one that unit propagation shows to be so. Only at the
    /// root, with watches.
    fn derive(&mut self, lits: &[Lit]) {
        let mut lits = lits.to_vec();
        if normalize(&mut lits) {
            self.insert(&mut lits, Kind::Required);
            self.propagate_root();
        }
    }

    fn propagate_root(&mut self) {
        debug_assert_eq!(self.trail.level(), 0);
        if !self.refuted && self.propagate_clauses::<{ manner::SEARCH }>(ClauseRef::NONE).is_some()
        {
            self.refute();
        }
    }

    pub(super) fn propagate_and_settle(&mut self) {
        self.propagate_root();
        if !self.refuted {
            self.settle_facts();
        }
    }
}
