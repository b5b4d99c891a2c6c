//! Blocked clause elimination.
//!
//! A clause is blocked on one of its literals if all its resolvents on that literal are
//! tautologies. Should a model of the rest falsify it, making the literal true breaks no other
//! clause: each that has the negation also negates another of the clause's literals, and those are
//! all false.

use super::Step;
use super::occurrences::Occurrences;
use crate::cdcl::dirty_marks::Task;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseRef, LitMap};
use crate::cnf::Lit;

const MAX_PARTNERS: u32 = 100;

pub(super) fn run(solver: &mut Solver) {
    let before = solver.statistics.blocked_clauses;
    let mut marks = LitMap::filled(solver.variables(), false);
    let mut pending: Vec<_> = solver.vars().collect();
    let mut occurrences = Occurrences::new(solver);
    while occurrences.solver.has_budget()
        && let Some(var) = pending.pop()
    {
        if occurrences.solver.database.dirty.take(var, Task::Block) && occurrences.is_free(var) {
            var.lits().into_iter().for_each(|lit| block_on(&mut occurrences, lit, &mut marks));
            pending.append(&mut occurrences.touched);
        }
    }
    solver.back_off_unless(Step::Block, solver.statistics.blocked_clauses > before);
}

fn block_on(occurrences: &mut Occurrences<'_>, witness: Lit, marks: &mut LitMap<bool>) {
    if occurrences.counts[!witness] > MAX_PARTNERS {
        return;
    }
    occurrences.flush(!witness);
    let mut blocked = occurrences.clauses_of(witness);
    blocked.retain(|&clause| is_blocked(occurrences, clause, witness, marks));
    Occurrences::record(occurrences.solver, &[witness], &blocked);
    occurrences.solver.statistics.blocked_clauses += blocked.len() as u64;
    blocked.into_iter().for_each(|clause| occurrences.remove(clause));
}

fn is_blocked(
    occurrences: &mut Occurrences<'_>,
    clause: ClauseRef,
    witness: Lit,
    marks: &mut LitMap<bool>,
) -> bool {
    occurrences.lits(clause).iter().for_each(|&lit| marks[lit] = lit != witness);
    let partners = &occurrences.lists[!witness];
    let clashes = |&partner: &ClauseRef| occurrences.lits(partner).iter().any(|&lit| marks[!lit]);
    let tautologies = partners.iter().take_while(|partner| clashes(partner)).count();
    occurrences.lits(clause).iter().for_each(|&lit| marks[lit] = false);
    occurrences.solver.spend(2 + tautologies + occurrences.lits(clause).len() / 8);
    tautologies == partners.len()
}
