//! The state of one sequential solver, and the calls that its owner makes.

use std::sync::Arc;

use super::branching::{Heap, Phases, Queue};
use super::database::{Database, Kind};
use super::numbering::Numbering;
use super::options::{Options, Overrides};
use super::portfolio::Port;
use super::search::{Analysis, Schedule};
use super::statistics::Statistics;
use super::theory::Theory;
use super::trail::Trail;
use crate::cnf::{Lit, Model, Var};
use crate::run::{Member, Random, random_stream};

/// What the maps, the trail and the heap hold for each variable, watch lists aside.
pub(super) const BYTES_PER_VARIABLE: usize = 80;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Satisfiable(Model),
    /// With the assumptions that cannot hold together; none if the clauses alone cannot.
    Unsatisfiable(Vec<i32>),
}

/// Its public methods take and give the user's literals. Between them it rests at the root.
pub struct Solver {
    pub(super) options: Options,
    pub(super) statistics: Statistics,
    pub(super) member: Arc<Member>,
    pub(super) random: Random,

    pub(super) numbering: Numbering,
    /// The highest variable that the user has declared or mentioned.
    pub(super) declared: u32,
    pub(super) database: Database,
    pub(super) trail: Trail,
    /// Variables without a settled value. The assignment is complete when the trail is this long.
    pub(super) active: usize,
    /// The empty clause has been given or derived.
    pub(super) refuted: bool,
    pub(super) assumptions: Vec<Lit>,

    pub(super) queue: Queue,
    pub(super) heap: Heap,
    pub(super) phases: Phases,
    pub(super) analysis: Analysis,
    pub(super) schedule: Schedule,

    pub(super) port: Option<Port>,
    pub(super) theory: Option<Box<dyn Theory>>,
}

impl Solver {
    pub fn new(overrides: &Overrides, seed: u64, member: Arc<Member>) -> Self {
        Self::with(overrides.applied_to(Options::default()), random_stream(seed, 0), member)
    }

    pub(super) fn with(options: Options, random: Random, member: Arc<Member>) -> Self {
        Self {
            schedule: Schedule::new(&options),
            options,
            statistics: Statistics::default(),
            member,
            random,
            numbering: Numbering::default(),
            declared: 0,
            database: Database::default(),
            trail: Trail::default(),
            active: 0,
            refuted: false,
            assumptions: Vec::new(),
            queue: Queue::default(),
            heap: Heap::default(),
            phases: Phases::default(),
            analysis: Analysis::default(),
            port: None,
            theory: None,
        }
    }

    /// Adds a clause of valid literals.
    pub fn add_clause(&mut self, clause: &[i32]) {
        let mut lits: Vec<_> = clause.iter().map(|&literal| self.literal(literal)).collect();
        if super::load::normalize(&mut lits) {
            self.insert(&mut lits, Kind::Required);
        }
    }

    /// Searches until it has an answer, is dismissed, or has spent `ticks` more. A later call goes
    /// on with all that was learned.
    pub fn solve(&mut self, assumptions: &[i32], ticks: u64) -> Option<Answer> {
        self.assumptions = assumptions.iter().map(|&literal| self.literal(literal)).collect();
        let answer = self.search(self.statistics.ticks.saturating_add(ticks));
        self.backtrack(0);
        self.report();
        answer
    }

    /// The internal literal for an external one, whose variable is added if it is new.
    /// That may happen at any level.
    pub(super) fn literal(&mut self, literal: i32) -> Lit {
        self.numbering.internal(literal).unwrap_or_else(|| {
            let var = self.numbering.add(literal.unsigned_abs());
            self.declared = self.declared.max(literal.unsigned_abs());
            self.grow();
            var.lit(literal > 0)
        })
    }

    /// Makes room everywhere for the variables that have been numbered.
    pub(super) fn grow(&mut self) {
        let (known, variables) = (self.variables(), self.numbering.variables());
        self.trail.grow(variables);
        self.database.watches.grow(variables);
        self.queue.grow(variables);
        self.heap.grow(variables);
        self.phases.grow(variables, self.options.phase);
        self.active += variables - known;
        if self.schedule.stable {
            (known..variables).for_each(|index| self.heap.insert(Var(index as u32)));
        }
    }

    pub(super) fn variables(&self) -> usize {
        self.trail.values.variables()
    }

    pub(super) fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + use<> {
        (0..self.variables() as u32).map(Var)
    }

    /// The complete assignment in the user's numbering. Variables in no clause are false.
    pub(super) fn model(&self) -> Model {
        let mut model = Model::all_false(self.declared);
        for lit in self.vars().map(Var::positive).filter(|&lit| self.trail.is_true(lit)) {
            model.make_true(self.numbering.external(lit));
        }
        model
    }

    pub(super) fn bytes(&self) -> usize {
        self.database.bytes() + self.variables() * BYTES_PER_VARIABLE
    }

    pub(super) fn report(&mut self) {
        self.statistics.active_variables = self.active as u64;
        self.statistics.learned_clauses = self.database.learned as u64;
        self.member.report(self.statistics.values(), self.bytes());
    }
}
