//! Autarkies.
//!
//! An autarky is a partial assignment that satisfies every clause in which it assigns anything.
//! Those clauses can go, since the autarky completes any model of the others. The largest one
//! within the saved phases is what remains after giving up the variables of each clause that is not
//! satisfied, until there is no such clause.

use super::Step;
use super::occurrences::Occurrences;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseRef, LitMap};
use crate::cnf::{Lit, Var};

pub(super) fn run(solver: &mut Solver) {
    let mut occurrences = Occurrences::new(solver);
    if occurrences.solver.refuted {
        return;
    }
    let autarky = largest_autarky(&occurrences);
    let mut clauses = Vec::new();
    for &lit in &autarky {
        clauses.extend(occurrences.clauses_of(lit));
        occurrences.remove_all_of(lit);
    }
    Occurrences::record(occurrences.solver, &autarky, &clauses);
    autarky.iter().for_each(|lit| occurrences.let_go(lit.var()));
    solver.statistics.autarky_variables += autarky.len() as u64;
    solver.back_off_unless(Step::Autarky, !autarky.is_empty());
}

fn largest_autarky(occurrences: &Occurrences<'_>) -> Vec<Lit> {
    let solver = &*occurrences.solver;
    let preferred = |var: Var| var.lit(solver.phases.saved[var]);
    let mut candidates: Vec<_> =
        solver.vars().filter(|&v| occurrences.is_free(v)).map(preferred).collect();
    let mut is_true = LitMap::filled(solver.variables(), false);
    candidates.iter().for_each(|&lit| is_true[lit] = true);

    let mut given_up = Vec::new();
    let mut check = |clause: ClauseRef, given_up: &mut Vec<Lit>| {
        let lits = occurrences.lits(clause);
        if !occurrences.is_garbage(clause) && !lits.iter().any(|&lit| is_true[lit]) {
            given_up.extend(
                lits.iter().map(|&lit| !lit).filter(|&lit| std::mem::take(&mut is_true[lit])),
            );
        }
    };
    solver.database.required().for_each(|(clause, _)| check(clause, &mut given_up));
    while let Some(lit) = given_up.pop() {
        occurrences.lists[lit].iter().for_each(|&clause| check(clause, &mut given_up));
    }
    candidates.retain(|&lit| is_true[lit]);
    candidates
}
