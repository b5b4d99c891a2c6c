//! The state of one sequential solver, and the calls that its owner makes.

use std::sync::Arc;

use super::branching::{Alternatives, Heap, Phases, Queue, Rule};
use super::database::Database;
use super::extension::Extension;
use super::interface::Interface;
use super::options::{Options, Overrides};
use super::portfolio::Port;
use super::search::{Analysis, Effort, Repair, Schedule, Verdict};
use super::simplify::Simplification;
use super::statistics::Statistics;
use super::theory::Theory;
use super::trail::Trail;
use crate::cnf::{Lit, Model, Var};
use crate::run::{Random, WorkerContext, random_stream};

/// What the maps, the trail and the heap hold for each variable, watch lists aside.
pub(super) const BYTES_PER_VARIABLE: usize = 80;

/// The answer of a solver that has finished.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Satisfiable(Model),
    /// With the assumptions that cannot hold together; none if the clauses alone cannot.
    Unsatisfiable(Vec<i32>),
}

/// Its public methods take and give the user's literals.
pub struct Solver {
    pub(super) options: Options,
    pub(super) statistics: Statistics,
    /// The counters as they stood when it began to report to `context`.
    pub(super) baseline: Statistics,
    pub(super) context: Arc<WorkerContext>,
    pub(super) random: Random,

    /// The highest variable that the user has declared or mentioned.
    pub(super) declared: u32,
    pub(super) database: Database,
    pub(super) trail: Trail,
    /// Variables without a settled value. The assignment is complete when the trail is this long.
    pub(super) active: usize,
    pub(super) refuted: bool,
    pub(super) assumptions: Vec<Lit>,
    pub(super) interface: Interface,
    pub(super) extension: Extension,
    pub(super) simplification: Simplification,

    pub(super) rule: Rule,
    pub(super) alternatives: Alternatives,
    pub(super) queue: Queue,
    pub(super) heap: Heap,
    pub(super) phases: Phases,
    pub(super) analysis: Analysis,
    pub(super) schedule: Schedule,
    pub(super) repair: Option<Box<Repair>>,

    pub(super) port: Option<Port>,
    pub(super) theory: Option<Box<dyn Theory>>,
}

impl Solver {
    /// A solver that takes clauses and assumptions over any variables at any time.
    pub fn new(overrides: &Overrides, seed: u64, context: Arc<WorkerContext>) -> Self {
        // An added variable could take a name that the user wants later.
        let options = Options { factor: false, ..overrides.applied_to(Options::default()) };
        let mut solver = Self::with(options, random_stream(seed, 0), context);
        solver.simplification.least_search = solver.options.solo_ticks();
        Self { extension: Extension::restorable(), ..solver }
    }

    /// A solver for one formula and one set of assumptions.
    pub(super) fn with(options: Options, random: Random, context: Arc<WorkerContext>) -> Self {
        let (schedule, alternatives) = (Schedule::new(&options), Alternatives::default());
        Self {
            rule: alternatives.rule(&options, schedule.stable, 0),
            alternatives,
            schedule,
            extension: Extension::default(),
            simplification: Simplification::new(&options),
            options,
            statistics: Statistics::default(),
            baseline: Statistics::default(),
            context,
            random,
            declared: 0,
            database: Database::default(),
            trail: Trail::default(),
            active: 0,
            refuted: false,
            assumptions: Vec::new(),
            interface: Interface::default(),
            repair: None,
            queue: Queue::default(),
            heap: Heap::default(),
            phases: Phases::default(),
            analysis: Analysis::default(),
            port: None,
            theory: None,
        }
    }

    /// A copy with all that was learned, but no proof and no other workers.
    pub(super) fn duplicate(&self) -> Self {
        assert!(self.theory.is_none(), "a theory cannot be copied");
        Self {
            options: self.options.clone(),
            statistics: self.statistics.clone(),
            baseline: self.statistics.clone(),
            context: Arc::default(),
            random: self.random.clone(),
            database: self.database.without_proof(),
            trail: self.trail.clone(),
            assumptions: self.assumptions.clone(),
            interface: self.interface.clone(),
            extension: self.extension.clone(),
            simplification: self.simplification.clone(),
            alternatives: self.alternatives.clone(),
            queue: self.queue.clone(),
            heap: self.heap.clone(),
            phases: self.phases.clone(),
            analysis: Analysis::default(),
            schedule: self.schedule.clone(),
            repair: None,
            port: None,
            theory: None,
            ..*self
        }
    }

    /// Obeys this context from now on, and reports to it what is done from now on.
    pub(super) fn attach(&mut self, context: Arc<WorkerContext>) {
        if !Arc::ptr_eq(&self.context, &context) {
            self.baseline = self.statistics.clone();
            self.database.proof.iter_mut().for_each(|proof| proof.context = Arc::clone(&context));
            self.context = context;
        }
    }

    /// Searches until it has an answer, is dismissed, or has spent `ticks` more. A later call goes
    /// on with all that was learned.
    pub fn solve(&mut self, assumptions: &[i32], ticks: u64) -> Option<Answer> {
        let limit = Effort { ticks: self.statistics.ticks.saturating_add(ticks), ..Effort::ANY };
        let verdict = match self.assume(assumptions) {
            Ok(()) => self.search(&limit),
            Err(failed) => Some(Verdict::Failed(vec![failed])),
        };
        let answer = verdict.map(|verdict| match verdict {
            Verdict::Satisfied => Answer::Satisfiable(self.model()),
            Verdict::Failed(core) => Answer::Unsatisfiable(core),
        });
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

    /// Shows what the facts leave of each required clause. Only at the root.
    pub(super) fn for_each_open_clause(&self, mut visit: impl FnMut(&[Lit])) {
        self.database.binaries(&self.trail).for_each(|binary| visit(&binary));
        self.for_each_open_long_clause(visit);
    }

    /// The same for the clauses in the arena.
    pub(super) fn for_each_open_long_clause(&self, mut visit: impl FnMut(&[Lit])) {
        let mut open = Vec::new();
        for (_, lits) in self.database.required() {
            if !lits.iter().any(|&lit| self.trail.root_value(lit) > 0) {
                open.clear();
                open.extend(lits.iter().filter(|&&lit| self.trail.root_value(lit) == 0));
                visit(&open);
            }
        }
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

    /// The complete assignment, by name. Variables that the solver does not hold are false.
    pub(super) fn assignment(&self) -> Model {
        let numbering = &self.database.numbering;
        let mut model = Model::all_false(numbering.highest_name());
        for lit in self.vars().map(Var::positive).filter(|lit| !numbering.is_retired(lit.var())) {
            model.set(numbering.external(lit).cast_unsigned(), self.trail.is_true(lit));
        }
        model
    }

    /// The complete assignment, extended to the user's formula.
    pub(super) fn model(&self) -> Model {
        let mut model = self.assignment();
        self.extension.extend(&mut model);
        model.resize(self.declared);
        model
    }

    pub(crate) fn bytes(&self) -> usize {
        let repair = self.repair.as_ref().map_or(0, |repair| repair.bytes());
        self.database.bytes()
            + self.extension.bytes()
            + repair
            + self.variables() * BYTES_PER_VARIABLE
    }

    pub(super) fn report(&mut self) {
        self.statistics.active_variables = self.active as u64;
        self.statistics.learned_clauses = self.database.learned as u64;
        self.context.report(self.statistics.since(&self.baseline), self.bytes());
        if let Some(trace) = &self.context.trace {
            let (now, then) = (&self.statistics, &self.baseline);
            trace.follow(&[
                ("conflicts", (now.conflicts - then.conflicts) as f64),
                ("learned_glue", (now.learned_glue - then.learned_glue) as f64),
                ("active_variables", self.active as f64),
            ]);
        }
    }
}
