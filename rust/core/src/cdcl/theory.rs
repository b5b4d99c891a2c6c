//! Constraints that are not clauses, and that explain what they imply only when asked.
//!
//! A solver with a theory never removes or renumbers a variable, so both speak of the same
//! literals. What the given clauses propagate, it goes on propagating.

use std::any::Any;
use std::sync::Arc;

use super::database::Kind;
use super::options::{Options, Overrides};
use super::portfolio::Port;
use super::search::{Conflict, Effort, Verdict};
use super::solver::Solver;
use super::store::ClauseRef;
use super::trail::{PackedReason, Reason};
use crate::cnf::{Formula, Lit, Var};
use crate::run::{Random, WorkerContext};

/// A propagator beside the clauses.
pub(crate) trait Theory: Any + Send {
    /// Called whenever the clauses have nothing more to imply. It may return early once it has
    /// implied a literal. On failure it gives true literals that contradict each other.
    fn propagate(&mut self, context: &mut TheoryContext<'_>, contradiction: &mut Vec<Lit>) -> bool;

    /// Gives literals that were true when `implied` was implied with `token`, and that imply it.
    /// Returns the ticks that this took.
    fn explain(&mut self, implied: Lit, token: u32, premises: &mut Vec<Lit>) -> u64;

    /// The trail, which is at the root, is about to be emptied of these facts.
    fn settle(&mut self, facts: &[Lit]);

    /// An open literal, unless it leaves the decision to the solver.
    fn decide(&mut self, context: &mut TheoryContext<'_>) -> Option<Lit>;

    /// Whether a complete assignment is a model. If not, it has added a variable.
    fn accepts(&mut self, context: &mut TheoryContext<'_>) -> bool;
}

/// A theory's view of the search.
pub(crate) struct TheoryContext<'a>(&'a mut Solver);

impl TheoryContext<'_> {
    /// 1 for true, -1 for false, 0 for open.
    #[inline]
    pub fn value(&self, lit: Lit) -> i8 {
        self.0.trail.values[lit]
    }

    pub fn root_value(&self, lit: Lit) -> i8 {
        self.0.trail.root_value(lit)
    }

    /// The true literals, oldest first, without the facts that have been settled.
    #[inline]
    pub fn trail(&self) -> &[Lit] {
        &self.0.trail.lits
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.0.trail.level()
    }

    /// The lowest level that the search has been on since the last call.
    #[inline]
    pub fn take_lowest_level(&mut self) -> u32 {
        std::mem::replace(&mut self.0.trail.lowest_level, u32::MAX).min(self.level())
    }

    pub fn is_complete(&self) -> bool {
        self.trail().len() == self.0.active
    }

    /// Makes an open literal true. The token comes back in `explain`.
    #[inline]
    pub fn imply(&mut self, lit: Lit, token: u32) {
        debug_assert!(token <= PackedReason::MAX_TOKEN);
        self.0.trail.assign(lit, self.level(), Reason::Lazy(token));
    }

    /// The same, if one true literal is all the reason.
    #[inline]
    pub fn imply_from(&mut self, lit: Lit, premise: Lit) {
        self.0.trail.assign(lit, self.level(), Reason::Binary(!premise));
    }

    #[inline]
    pub fn spend(&mut self, ticks: usize) {
        self.0.statistics.ticks += ticks as u64;
    }

    pub fn conflicts(&self) -> u64 {
        self.0.statistics.conflicts
    }

    pub fn should_stop(&self) -> bool {
        self.0.context.should_stop()
    }

    pub fn add_variable(&mut self) -> Lit {
        self.0.literal(self.0.variables() as i32 + 1)
    }

    /// Of distinct variables. It backtracks if the clause is unit or false.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.0.insert(&mut lits.to_vec(), Kind::Required);
    }

    pub fn backtrack_to_root(&mut self) {
        self.0.backtrack(0);
    }

    /// From now on a decision on the literal's variable makes it true.
    pub fn prefer(&mut self, lit: Lit) {
        let preferences = self.0.interface.preferences.get_or_insert_default();
        preferences.set(lit.var().0 + 1, 1 + u32::from(lit.is_positive()));
    }

    /// Prefers each literal of a complete assignment.
    pub fn prefer_trail(&mut self) {
        (0..self.trail().len()).for_each(|index| self.prefer(self.trail()[index]));
    }

    pub fn forget_preferences(&mut self) {
        self.0.interface.preferences = None;
    }

    /// The literal counts as the last value of its variable.
    pub fn suggest(&mut self, lit: Lit) {
        self.0.phases.saved[lit.var()] = lit.is_positive();
    }
}

impl Solver {
    /// With all of the formula's variables, whether they occur or not. Nothing if it is dismissed.
    pub(crate) fn with_theory(
        formula: &Formula,
        theory: Box<dyn Theory>,
        overrides: &Overrides,
        random: Random,
        context: Arc<WorkerContext>,
    ) -> Option<Self> {
        let options = Options {
            chrono_distance: u32::MAX,
            phase: false,
            // Conflicts are slower, and clauses longer, than on plain clauses.
            mode_interval: 300,
            reduce_interval: 500,
            vivify_effort: 50,
            // These know only of clauses.
            backbone: false,
            lucky: false,
            transitive: false,
            walk: false,
            reorder: false,
            // These would have to spare every variable.
            compact: false,
            congruence: false,
            eliminate: false,
            factor: false,
            substitute: false,
            subsume: false,
            sweep: false,
            ..Options::default()
        };
        let mut solver = Self::with(overrides.applied_to(options), random, context);
        solver.number_variables(formula, (1..=formula.num_vars()).collect());
        solver.theory = Some(theory);
        solver.load_clauses(formula).then_some(solver)
    }

    pub(crate) fn theory<T: Theory>(&self) -> &T {
        let theory: &dyn Any = self.theory.as_deref().expect("it has a theory");
        theory.downcast_ref().expect("its own theory")
    }

    /// Lends the theory out, between searches.
    pub(crate) fn consult<T: Theory, R>(
        &mut self,
        job: impl FnOnce(&mut T, &mut TheoryContext<'_>) -> R,
    ) -> R {
        let job = |theory: &mut dyn Theory, context: &mut TheoryContext<'_>| {
            job((theory as &mut dyn Any).downcast_mut().expect("its own theory"), context)
        };
        self.ask_theory(job).expect("it has a theory")
    }

    /// Searches for so many ticks, and leaves the trail as it is then. A failure comes with the
    /// assumptions that cannot hold together.
    pub(crate) fn pursue(
        &mut self,
        assumptions: &[Lit],
        ticks: u64,
    ) -> Option<Result<(), Vec<Lit>>> {
        self.assume_lits(assumptions);
        let limit = Effort { ticks: self.statistics.ticks.saturating_add(ticks), ..Effort::ANY };
        let lit = |name: i32| Var(name.unsigned_abs() - 1).lit(name > 0);
        self.search(&limit).map(|verdict| match verdict {
            Verdict::Satisfied => Ok(()),
            Verdict::Failed(core) => Err(core.into_iter().map(lit).collect()),
        })
    }

    /// Propagates the assumptions, learns from any conflict, and takes back what lies beyond them.
    /// A failure gives the length of a beginning of theirs that cannot hold.
    pub(crate) fn stand_on(&mut self, assumptions: &[Lit]) -> Result<(), usize> {
        self.assume_lits(assumptions);
        self.backtrack(assumptions.len() as u32);
        while !self.refuted {
            if let Some(conflict) = self.propagate() {
                self.analyze(conflict);
            } else if self.trail.level() == 0 && !self.trail.lits.is_empty() {
                self.settle_facts();
            } else if self.statistics.conflicts >= self.schedule.next_chore {
                self.do_chore();
            } else {
                match self.next_assumption() {
                    None => return Ok(()),
                    Some(lit) if self.trail.is_false(lit) => {
                        return Err(self.trail.level() as usize + 1);
                    }
                    Some(_) => self.assume_or_decide().expect("the assumption is not false"),
                }
            }
        }
        Err(0)
    }

    fn assume_lits(&mut self, assumptions: &[Lit]) {
        let names: Vec<_> = self.database.numbering.externals(assumptions).collect();
        self.assume(&names).expect("no variable is retired");
        debug_assert_eq!(self.assumptions.len(), assumptions.len(), "each has a level");
    }

    pub(crate) fn plug_in(&mut self, port: Port) {
        self.port = Some(port);
    }

    /// The conflicts, and the ticks of search and simplification together.
    pub(crate) fn work(&self) -> (u64, u64) {
        (self.statistics.conflicts, self.statistics.ticks + self.statistics.simplify_ticks)
    }

    #[inline]
    pub(super) fn ask_theory<R>(
        &mut self,
        question: impl FnOnce(&mut dyn Theory, &mut TheoryContext<'_>) -> R,
    ) -> Option<R> {
        self.theory.as_ref()?;
        let mut theory = self.theory.take()?;
        let answer = question(&mut *theory, &mut TheoryContext(self));
        self.theory = Some(theory);
        Some(answer)
    }

    pub(super) fn propagate_theory(&mut self) -> Option<Conflict> {
        let mut premises = std::mem::take(&mut self.analysis.premises);
        premises.clear();
        let holds = self.ask_theory(|theory, context| theory.propagate(context, &mut premises));
        self.analysis.premises = premises;
        (holds == Some(false)).then(|| Conflict::Clause(self.store_premises(None)))
    }

    /// Leaves the premises of a lazy literal in `analysis`.
    pub(super) fn explain(&mut self, lit: Lit, token: u32) {
        let (theory, premises) = (self.theory.as_mut(), &mut self.analysis.premises);
        premises.clear();
        let ticks = theory.expect("only a theory gives lazy reasons").explain(lit, token, premises);
        self.statistics.ticks += ticks + premises.len() as u64;
        let position = |lit: Lit| self.trail.records[lit.var()].position;
        let came_before = |&premise: &Lit| {
            self.trail.is_true(premise)
                && (self.trail.level_of(premise) == 0 || position(premise) < position(lit))
        };
        assert!(premises.iter().all(came_before), "a premise did not hold");
    }

    /// The reason of a true literal, which is a clause from now on if it was lazy.
    #[inline]
    pub(super) fn explained_reason(&mut self, lit: Lit) -> Reason {
        let mut reason = self.trail.reason_of(lit);
        if let Reason::Lazy(token) = reason {
            self.explain(lit, token);
            reason = Reason::Clause(self.store_premises(Some(lit)));
            self.trail.records[lit.var()].reason = PackedReason::new(reason);
        }
        reason
    }

    fn store_premises(&mut self, implied: Option<Lit>) -> ClauseRef {
        let lits = &mut self.analysis.premises;
        assert!(lits.iter().all(|&lit| self.trail.is_true(lit)), "a premise does not hold");
        lits.retain(|&lit| self.trail.level_of(lit) > 0);
        lits.iter_mut().for_each(|lit| *lit = !*lit);
        lits.extend(implied);
        super::load::normalize(lits);
        self.database.store_explanation(lits)
    }
}
