//! The state of one sequential solver, and the calls that its owner makes.

use std::sync::Arc;

use super::branching::{Alternatives, Heap, Phases, Queue, Rule};
use super::database::{Database, Kind};
use super::extension::Extension;
use super::options::{Options, Overrides};
use super::portfolio::Port;
use super::search::{Analysis, Schedule};
use super::simplify::Simplification;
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

    /// The highest variable that the user has declared or mentioned.
    pub(super) declared: u32,
    pub(super) database: Database,
    pub(super) trail: Trail,
    /// Variables without a settled value. The assignment is complete when the trail is this long.
    pub(super) active: usize,
    pub(super) refuted: bool,
    pub(super) assumptions: Vec<Lit>,
    pub(super) extension: Extension,
    pub(super) simplification: Simplification,

    pub(super) rule: Rule,
    pub(super) alternatives: Alternatives,
    pub(super) queue: Queue,
    pub(super) heap: Heap,
    pub(super) phases: Phases,
    pub(super) analysis: Analysis,
    pub(super) schedule: Schedule,

    pub(super) port: Option<Port>,
    pub(super) theory: Option<Box<dyn Theory>>,
}

impl Solver {
    /// A solver that takes clauses and assumptions over any variables at any time.
    pub fn new(overrides: &Overrides, seed: u64, member: Arc<Member>) -> Self {
        // An added variable could take a name that the user wants later.
        let options = Options { factor: false, ..overrides.applied_to(Options::default()) };
        let solver = Self::with(options, random_stream(seed, 0), member);
        Self { extension: Extension::restorable(), ..solver }
    }

    /// A solver for one formula and one set of assumptions.
    pub(super) fn with(options: Options, random: Random, member: Arc<Member>) -> Self {
        let (schedule, alternatives) = (Schedule::new(&options), Alternatives::default());
        Self {
            rule: alternatives.rule(&options, schedule.stable, 0),
            alternatives,
            schedule,
            extension: Extension::default(),
            simplification: Simplification::new(&options),
            options,
            statistics: Statistics::default(),
            member,
            random,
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
        clause.iter().for_each(|&literal| self.extension.taint(literal));
        self.add_required(clause);
    }

    /// Brings back the removed clauses that new clauses or assumptions have a bearing on.
    pub(super) fn restore(&mut self) {
        self.extension.take_tainted().iter().for_each(|clause| self.add_required(clause));
    }

    fn add_required(&mut self, clause: &[i32]) {
        let mut lits: Vec<_> = clause.iter().map(|&literal| self.literal(literal)).collect();
        if super::load::normalize(&mut lits) {
            self.insert(&mut lits, Kind::Required);
        }
    }

    /// Searches until it has an answer, is dismissed, or has spent `ticks` more. A later call goes
    /// on with all that was learned.
    pub fn solve(&mut self, assumptions: &[i32], ticks: u64) -> Option<Answer> {
        assumptions.iter().for_each(|&literal| self.extension.taint(literal));
        self.restore();
        self.assumptions = assumptions.iter().map(|&literal| self.literal(literal)).collect();
        let answer = self.search(self.statistics.ticks.saturating_add(ticks));
        self.backtrack(0);
        self.flush_proof();
        self.report();
        answer
    }

    /// The internal literal for an external one, whose variable is added if it is new.
    /// That may happen at any level.
    pub(super) fn literal(&mut self, literal: i32) -> Lit {
        self.database.numbering.internal(literal).unwrap_or_else(|| {
            let var = self.database.numbering.add(literal.unsigned_abs());
            self.declared = self.declared.max(literal.unsigned_abs());
            self.grow();
            var.lit(literal > 0)
        })
    }

    /// Makes room everywhere for the variables that have been numbered.
    pub(super) fn grow(&mut self) {
        let (known, variables) = (self.variables(), self.database.numbering.variables());
        self.trail.grow(variables);
        self.database.grow(variables);
        self.queue.grow(variables);
        self.heap.grow(variables);
        self.phases.grow(variables, self.options.phase);
        self.active += variables - known;
        if self.rule != Rule::Vmtf {
            (known..variables).for_each(|index| self.heap.insert(Var(index as u32)));
        }
    }

    pub(super) fn variables(&self) -> usize {
        self.trail.values.variables()
    }

    pub(super) fn vars(&self) -> impl DoubleEndedIterator<Item = Var> + use<> {
        (0..self.variables() as u32).map(Var)
    }

    /// The variables that have no value. Only at the root.
    pub(super) fn open_vars(&self) -> impl DoubleEndedIterator<Item = Var> {
        self.vars().filter(|&var| !self.trail.is_assigned(var))
    }

    /// The literals that are true at the root, in the user's numbering.
    pub(super) fn facts(&self) -> impl Iterator<Item = i32> {
        let numbering = &self.database.numbering;
        let lits = self.vars().filter(|&var| !numbering.is_retired(var)).flat_map(Var::lits);
        lits.filter(|&lit| self.trail.root_value(lit) > 0).map(|lit| numbering.external(lit))
    }

    /// The empty clause has been given or derived.
    pub(super) fn refute(&mut self) {
        self.refuted = true;
        if let Some(proof) = &mut self.database.proof {
            proof.refute();
        }
    }

    pub(super) fn flush_proof(&mut self) {
        if let Some(proof) = &mut self.database.proof {
            proof.flush();
        }
    }

    /// The complete assignment, extended to the user's formula. Variables in no clause are false.
    pub(super) fn model(&self) -> Model {
        let numbering = &self.database.numbering;
        let highest = numbering.highest_name().max(self.extension.highest_variable());
        let mut model = Model::all_false(highest);
        for lit in self.vars().map(Var::positive) {
            if self.trail.is_true(lit) && !numbering.is_retired(lit.var()) {
                model.make_true(numbering.external(lit));
            }
        }
        self.extension.extend(&mut model);
        model.resize(self.declared);
        model
    }

    pub(super) fn bytes(&self) -> usize {
        self.database.bytes() + self.extension.bytes() + self.variables() * BYTES_PER_VARIABLE
    }

    pub(super) fn report(&mut self) {
        self.statistics.active_variables = self.active as u64;
        self.statistics.learned_clauses = self.database.learned as u64;
        self.member.report(self.statistics.values(), self.bytes());
    }
}
