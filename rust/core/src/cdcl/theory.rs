//! Constraints that are not clauses, and that explain what they imply only when asked.

use super::search::Conflict;
use super::solver::Solver;
use super::store::ClauseRef;
use super::trail::{PackedReason, Reason};
use crate::cnf::Lit;

/// A propagator beside the clauses. It speaks in the user's literals.
pub trait Theory: Send {
    /// Called whenever the clauses have nothing more to imply. If it implies nothing new on a
    /// complete assignment, that assignment is a model.
    fn propagate(&mut self, context: &mut Context<'_>);

    /// Gives literals that were true when `implied` was implied with `token`, and that imply it.
    fn explain(&mut self, implied: i32, token: u32) -> Vec<i32>;
}

/// A theory's view of the search. Naming a new variable adds it.
pub struct Context<'a> {
    solver: &'a mut Solver,
    violated: Option<(Lit, u32)>,
}

impl Context<'_> {
    pub fn value(&mut self, literal: i32) -> Option<bool> {
        let lit = self.solver.literal(literal);
        self.solver.trail.is_assigned(lit.var()).then(|| self.solver.trail.is_true(lit))
    }

    /// Makes the literal true. Returns false if it is already false: that is a conflict, and the
    /// theory should return. The token, of up to 30 bits, comes back in `explain`.
    pub fn imply(&mut self, literal: i32, token: u32) -> bool {
        assert!(token <= PackedReason::MAX_TOKEN);
        let lit = self.solver.literal(literal);
        let trail = &mut self.solver.trail;
        if trail.is_false(lit) {
            self.violated.get_or_insert((lit, token));
        } else if !trail.is_true(lit) {
            trail.assign(lit, trail.level(), Reason::Lazy(token));
        }
        self.violated.is_none()
    }
}

impl Solver {
    /// A theory may come to name any variable, so none may have been removed, and none will be.
    pub fn set_theory(&mut self, theory: Box<dyn Theory>) {
        assert_eq!(self.statistics.simplify_ticks, 0, "the formula has been simplified");
        self.theory = Some(theory);
    }

    pub(super) fn propagate_theory(&mut self) -> Option<Conflict> {
        let mut theory = self.theory.take()?;
        let mut context = Context { solver: self, violated: None };
        theory.propagate(&mut context);
        let violated = context.violated;
        self.theory = Some(theory);
        violated.map(|(lit, token)| Conflict::Clause(self.explanation(lit, token)))
    }

    /// The reason of a true literal, explained now if it was lazy.
    #[inline]
    pub(super) fn explained_reason(&mut self, lit: Lit) -> Reason {
        let mut reason = self.trail.reason_of(lit);
        if let Reason::Lazy(token) = reason {
            reason = Reason::Clause(self.explanation(lit, token));
            self.trail.records[lit.var()].reason = PackedReason::new(reason);
        }
        reason
    }

    #[cold]
    fn explanation(&mut self, implied: Lit, token: u32) -> ClauseRef {
        let theory = self.theory.as_mut().expect("only a theory gives lazy reasons");
        let premises = theory.explain(self.database.numbering.external(implied), token);
        let mut lits: Vec<_> = premises.into_iter().map(|premise| !self.literal(premise)).collect();
        assert!(lits.iter().all(|&lit| self.trail.is_false(lit)), "a premise does not hold");
        lits.push(implied);
        super::load::normalize(&mut lits);
        self.database.store_explanation(&lits)
    }
}
