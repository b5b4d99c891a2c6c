//! SAT sweeping.
//!
//! The clauses around a variable go to an embedded solver. Its models rule out candidates for units
//! and equivalences, and its refutations prove the rest. What a part of the formula implies, the
//! whole does. This merges circuits that compute the same but are built differently.

mod candidates;
mod embedded;
mod neighbourhood;

use candidates::Candidates;
use embedded::Embedded;
use neighbourhood::Neighbourhood;

use super::Step;
use super::classes::Classes;
use crate::cdcl::dirty_marks::Task;
use crate::cdcl::solver::Solver;
use crate::cnf::{Lit, Var};

/// Models drawn at random before any candidate is attacked.
const SAMPLES: usize = 3;
/// Each equivalence adds this to the budget, so that a miter collapses in one go.
const REWARD_TICKS: u64 = 8000;

struct Sweeper<'a> {
    solver: &'a mut Solver,
    classes: Classes,
    neighbourhood: Neighbourhood,
    embedded: Embedded,
    /// The variables to sweep, the next one last.
    pending: Vec<Var>,
}

pub(super) fn run(solver: &mut Solver) {
    let before = solver.statistics.swept_literals;
    let neighbourhood = Neighbourhood::new(solver, solver.simplification.sweeps_completed);
    let mut pending = solver.pass_over(Task::Sweep);
    pending.sort_by_cached_key(|var| {
        var.lits().map(|lit| neighbourhood.formula.degree(lit)).iter().sum::<usize>()
    });
    pending.reverse();
    let mut sweeper = Sweeper {
        classes: Classes::new(solver),
        embedded: Embedded::default(),
        neighbourhood,
        pending,
        solver,
    };
    let mut swept = 0;
    while sweeper.solver.has_budget()
        && let Some(var) = sweeper.pending.pop()
    {
        swept += u64::from(sweeper.visit(var));
    }
    let completed = sweeper.pending.is_empty();
    solver.simplification.sweeps_completed += u32::from(completed);
    solver.back_off_unless(Step::Sweep, 1000 * (solver.statistics.swept_literals - before) > swept);
}

impl Sweeper<'_> {
    /// Returns whether the variable was still to be swept.
    fn visit(&mut self, var: Var) -> bool {
        if !self.solver.database.dirty.take(var, Task::Sweep)
            || self.solver.trail.is_assigned(var)
            || self.classes.find(var.positive()).var() != var
            || var.lits().iter().any(|&lit| self.neighbourhood.formula.degree(lit) == 0)
        {
            return false;
        }
        self.neighbourhood.gather(var, &self.classes, self.solver);
        self.embedded = Embedded::new(self.neighbourhood.vars.len(), &self.neighbourhood.clauses);
        self.sweep();
        self.neighbourhood.logged.iter().for_each(|lemma| self.solver.database.log_deletion(lemma));
        self.neighbourhood.logged.clear();
        true
    }

    /// `None` if the budget ran out.
    fn sweep(&mut self) -> Option<()> {
        if !self.solve(&[])? {
            self.conclude(&[]);
            return Some(());
        }
        let mut candidates = Candidates::new(&self.embedded.trail);
        for sample in 0..SAMPLES {
            if sample > 0 {
                self.is_refuted(&[], &mut candidates)?;
            }
            candidates.drop_flippable(&self.embedded.trail, &self.neighbourhood.clauses);
            self.solver.spend(self.neighbourhood.clauses.len() / 4);
        }

        while let Some(unit) = candidates.units.pop() {
            if self.is_refuted(&[!unit], &mut candidates)? {
                self.solver.statistics.swept_literals += u64::from(self.is_open(unit));
                self.conclude(&[unit]);
                candidates.retain(|&lit| lit != unit);
            }
        }
        while let Some(&[.., a, b]) = candidates.groups.last().map(Vec::as_slice) {
            if self.is_refuted(&[a, !b], &mut candidates)?
                && self.is_refuted(&[!a, b], &mut candidates)?
            {
                self.merge(a, b);
                candidates.retain(|&lit| lit != b);
            }
        }
        Some(())
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Option<bool> {
        let solver = &mut *self.solver;
        if !solver.has_budget() {
            return None;
        }
        // No one question may keep the solver from looking at the stop flag for long.
        let ticks = (solver.simplification.limit - solver.statistics.ticks).min(1_000_000);
        let answer = self.embedded.solve(assumptions, &mut solver.random, ticks);
        solver.statistics.ticks += std::mem::take(&mut self.embedded.ticks);
        answer
    }

    /// If not, the model refines the candidates.
    fn is_refuted(&mut self, assumptions: &[Lit], candidates: &mut Candidates) -> Option<bool> {
        let satisfiable = self.solve(assumptions)?;
        if satisfiable {
            candidates.refine(&self.embedded.trail);
        }
        Some(!satisfiable)
    }

    fn is_open(&self, local: Lit) -> bool {
        !self.solver.trail.is_assigned(self.neighbourhood.global(local).var())
    }

    fn merge(&mut self, a: Lit, b: Lit) {
        self.conclude(&[!a, b]);
        self.conclude(&[a, !b]);
        if !self.solver.refuted && self.is_open(a) {
            self.solver.statistics.swept_literals += 1;
            let limit = &mut self.solver.simplification.limit;
            *limit = limit.saturating_add(REWARD_TICKS);
            let [a, b] = [a, b].map(|lit| self.classes.find(self.neighbourhood.global(lit)));
            self.classes.join(a, b);
            // The gates that the two feed are the likeliest to be equal next.
            let merged = self.classes.find(a).var();
            self.solver.database.dirty.set_pending(merged, Task::Sweep, true);
            self.pending.push(merged);
        }
    }

    /// Adds to both solvers a clause whose negation the embedded one has refuted.
    fn conclude(&mut self, clause: &[Lit]) {
        let neighbourhood = &mut self.neighbourhood;
        let global = |neighbourhood: &Neighbourhood, lits: &[Lit]| -> Vec<_> {
            lits.iter().map(|&lit| neighbourhood.global(lit)).collect()
        };
        if self.solver.database.proof.is_some() {
            for lemma in self.embedded.lemmas.iter() {
                let lemma = global(neighbourhood, lemma);
                self.solver.database.log_addition(&lemma);
                neighbourhood.logged.push(lemma);
            }
        }
        self.embedded.lemmas.clear();
        self.solver.derive(&global(neighbourhood, clause));
        if !clause.is_empty() {
            self.embedded.add(clause);
        }
    }
}
