//! Lazy clause generation: a model on the clause learner.
//!
//! The model becomes an [`EncodedModel`]: clauses for what is small, and differences, sums and
//! propagators for the rest. Each [`Learner`] loads the clauses into a solver, whose theory,
//! `integers`, runs the others on the kernel's integer trail and explains them when analysis asks.

mod advice;
mod cache;
mod encoded_model;
mod integers;
mod listing;
mod subsolver;

use std::sync::Arc;

use crate::cdcl::{Overrides, Port, Solver, TheoryContext};
use crate::cnf::Lit;
use crate::cp::kernel::trail::{Derived, IntegerTrail};
use crate::cp::model::Solution;
use crate::cp::statistics::{Statistics, Totals};
use crate::cp::variables::Int;
use crate::run::{Random, WorkerContext};
use integers::Integers;

pub use cache::EncodingCache;
pub use encoded_model::EncodedModel;
pub use listing::Listing;
pub use subsolver::{LearningSubsolver, NANOSECONDS_PER_BYTE, NANOSECONDS_PER_TICK};

/// How one call of a learner has ended.
pub enum Outcome {
    Solved(Solution),
    /// The assumptions that cannot hold together. There are none if the model itself has no
    /// solution.
    Failed(Vec<Lit>),
    Open,
}

/// One sequential clause-learning search. Its methods take integers in the model's terms.
pub struct Learner {
    solver: Solver,
    encoded: Arc<EncodedModel>,
    reported_conflicts: u64,
    /// The cost below which it looks.
    pub upper: i64,
}

impl Learner {
    /// Loads the encoded model, or gives `None` if the worker is dismissed first.
    pub fn new(
        encoded: &Arc<EncodedModel>,
        options: &[(&str, i64)],
        random: Random,
        context: Arc<WorkerContext>,
    ) -> Option<Self> {
        let mut overrides = Overrides::default();
        for &(name, value) in options {
            overrides.set(name, value).expect("the solver has this option");
        }
        let theory = Box::new(Integers::new(Arc::clone(encoded)));
        let solver = Solver::with_theory(&encoded.clauses, theory, &overrides, random, context)?;
        let mut learner =
            Self { solver, encoded: Arc::clone(encoded), reported_conflicts: 0, upper: i64::MAX };
        learner.consult(|integers, context| {
            for &(lit, [end, start]) in &encoded.orders {
                let [end, start] =
                    [end, start].map(|x| integers.min(x, context) - integers.min(-x, context));
                context.suggest(lit.negated_if(end > start));
            }
        });
        Some(learner)
    }

    /// Makes the learner share clauses with the other learners of its encoded model.
    pub fn plug_in(&mut self, mut port: Port) {
        port.common_names = self.encoded.clauses.num_vars();
        self.solver.plug_in(port);
    }

    pub fn literal(&mut self, literal: Int) -> Lit {
        self.store_literal(self.encoded.view(literal))
    }

    /// The same for a literal over the variables of the encoder's store.
    pub fn store_literal(&mut self, literal: Int) -> Lit {
        self.consult(|integers, context| integers.literal(literal, context))
    }

    /// A new literal, which stands for no bound.
    pub fn fresh(&mut self) -> Lit {
        self.consult(|integers, context| {
            integers.trail.sparse.late.push(None);
            context.add_variable()
        })
    }

    /// Its variables are distinct.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.consult(|_, context| context.add_clause(lits));
    }

    /// Requires a cost below `upper`. Says whether that is news.
    pub fn require_below(&mut self, upper: i64) -> bool {
        let Some(objective) = self.encoded.model.objective.filter(|_| upper < self.upper) else {
            return false;
        };
        let better = self.literal(objective.at_most(upper - 1));
        self.require(better);
        self.upper = upper;
        true
    }

    /// The next propagation begins with this inequality, which must hold for all better solutions.
    pub fn impose(&mut self, inequality: Derived) {
        self.consult(|integers, _| integers.derived = Some(inequality));
    }

    /// The bounds of the tracked variables of the store, once propagation is complete.
    pub fn trail(&self) -> &IntegerTrail {
        &self.solver.theory::<Integers>().trail
    }

    /// Adds a unit clause for good. It must hold for all learners that share clauses with this one.
    pub fn require(&mut self, lit: Lit) {
        self.add_clause(&[lit]);
    }

    /// Makes decisions lead towards these values from now on.
    pub fn guide(&mut self, values: impl Iterator<Item = (Int, i64)>) {
        let encoded = Arc::clone(&self.encoded);
        self.guide_store(values.map(|(x, value)| (encoded.view(x), value)));
    }

    /// The same over the variables of the encoder's store.
    pub fn guide_store(&mut self, values: impl Iterator<Item = (Int, i64)>) {
        self.consult(|integers, context| integers.guide(values, context));
    }

    pub fn forget_guide(&mut self) {
        self.consult(Integers::forget_guide);
    }

    /// Restarts, and branches as the model suggests for this many conflicts.
    pub fn heed_model(&mut self, conflicts: u64) {
        self.consult(|integers, context| {
            context.backtrack_to_root();
            integers.adviser.heeds_until = context.conflicts().saturating_add(conflicts);
        });
    }

    /// A later call with the same assumptions goes on from where this one ends.
    pub fn solve(&mut self, assumptions: &[Lit], ticks: u64) -> Outcome {
        match self.solver.pursue(assumptions, ticks) {
            None => Outcome::Open,
            Some(Err(core)) => Outcome::Failed(core),
            Some(Ok(())) => {
                let values = self.consult(|integers, context| {
                    let settled = integers.adviser.settled.take();
                    settled.unwrap_or_else(|| integers.least_values(context))
                });
                Outcome::Solved(Solution::checked(&self.encoded.model, values))
            }
        }
    }

    /// Propagates the assumptions, and goes no further. A failure gives the length of a beginning
    /// of theirs that cannot hold.
    pub fn stand_on(&mut self, assumptions: &[Lit]) -> Result<(), usize> {
        self.solver.stand_on(assumptions)
    }

    /// The bounds of `x`, once propagation is complete.
    pub fn bounds(&mut self, x: Int) -> (i64, i64) {
        self.store_bounds(self.encoded.view(x))
    }

    /// The same over a variable of the encoder's store.
    pub fn store_bounds(&mut self, x: Int) -> (i64, i64) {
        self.consult(|integers, context| (integers.min(x, context), -integers.min(-x, context)))
    }

    /// The least value of such an integer from this one on, as far as its gaps are known.
    pub fn next_value(&self, x: Int, value: i64) -> i64 {
        let above =
            self.trail().order_encoding(&self.encoded, x.signed_view).reaching(value - x.offset);
        above
            .first()
            .filter(|next| next.below + x.offset < value)
            .map_or(value, |next| next.from + x.offset)
    }

    /// 1 if the literal is true at the root, -1 if it is false there, and otherwise 0.
    pub fn fact(&mut self, lit: Lit) -> i8 {
        self.consult(|_, context| context.root_value(lit))
    }

    /// The literals that are true, and were not at the root.
    pub fn assigned(&mut self) -> Vec<Lit> {
        self.consult(|_, context| context.trail().to_vec())
    }

    /// Makes decisions lead towards the solution on every literal. Call it straight after finding
    /// that solution.
    pub fn stay_near(&mut self, solution: &Solution) {
        self.consult(|_, context| context.prefer_trail());
        self.guide(solution.pairs());
    }

    /// The lower bound on `x` that the learner has proved.
    pub fn least(&self, x: Int) -> i64 {
        self.trail().root_bounds(self.encoded.view(x)).0
    }

    pub fn conflicts(&self) -> u64 {
        self.solver.work().0
    }

    pub fn ticks(&self) -> u64 {
        self.solver.work().1
    }

    /// Adds the conflicts since the last report to the totals.
    pub fn report(&mut self, totals: &Totals) {
        let conflicts = self.conflicts() - self.reported_conflicts;
        if conflicts > 0 {
            self.reported_conflicts += conflicts;
            totals.add(&Statistics { conflicts, ..Statistics::default() });
        }
    }

    pub fn bytes(&mut self) -> usize {
        self.encoded.bytes_per_learner.max(self.solver.bytes()) + self.trail().bytes()
    }

    fn consult<R>(&mut self, job: impl FnOnce(&mut Integers, &mut TheoryContext<'_>) -> R) -> R {
        self.solver.consult(job)
    }
}
