//! Subsumption and self-subsuming resolution, among the required clauses.
//!
//! A clause that contains another is implied by it, and can go. If it contains the other but for
//! one negated literal, their resolvent is the clause without that literal, and takes its place.
//! Neither changes the set of models.

use crate::cdcl::dirty_marks::Task;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseRef, Flag, Lists, LitMap, VarMap};
use crate::cnf::Lit;

const MAX_LEN: usize = 1000;
/// A variable with more clauses under it than this is not looked up.
const MAX_ENTRIES: usize = 2000;

/// A clause that may subsume others. It stands under its rarest variable only, which every clause
/// that it subsumes must have too.
#[derive(Clone, Copy, Default)]
struct Entry {
    clause: ClauseRef,
    signature: u32,
}

enum Finding {
    Subsumed,
    Needless(Lit),
}

/// A bit for each variable, to rule out most pairs without opening a clause.
fn signature(lits: &[Lit]) -> u32 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.var().0.wrapping_mul(0x9E37_79B1) >> 27))
}

pub(super) fn run(solver: &mut Solver) {
    let (suspects, index) = prepare(solver);
    let mut marks = LitMap::filled(solver.variables(), false);
    for clause in suspects {
        if !solver.has_budget() {
            solver.simplification.subsumption_unfinished = true;
            break;
        }
        solver.database.arena[clause].set(Flag::Suspect, false);
        while let Some(finding) = check(solver, clause, &index, &mut marks) {
            match finding {
                Finding::Subsumed => {
                    solver.statistics.subsumed_clauses += 1;
                    solver.database.discard(clause);
                }
                Finding::Needless(needless) => {
                    solver.statistics.self_subsumed_clauses += 1;
                    solver.database.shorten(clause, |lit| lit != needless);
                }
            }
        }
    }
}

/// The clauses to check, and those to check them against. Only pairs with a clause that is new
/// since the last pass matter, and all the variables of such a clause are marked dirty.
fn prepare(solver: &mut Solver) -> (Vec<ClauseRef>, Lists<Entry>) {
    let resumes = std::mem::take(&mut solver.simplification.subsumption_unfinished);
    let variables = solver.variables();
    let database = &mut solver.database;
    let mut counts = VarMap::filled(variables, 0_u32);
    let (mut suspects, mut subsumers) = (Vec::new(), Vec::new());
    for (clause, lits) in database.required().filter(|(_, lits)| lits.len() <= MAX_LEN) {
        let is_new = |lit: &&Lit| database.dirty.is_pending(lit.var(), Task::Subsume);
        let new = lits.iter().filter(is_new).count();
        let is_suspect = if resumes { database.arena[clause].has(Flag::Suspect) } else { new >= 2 };
        if is_suspect && lits.len() > 2 {
            suspects.push(clause);
        }
        if resumes || new == lits.len() {
            subsumers.push(clause);
        }
        lits.iter().for_each(|lit| counts[lit.var()] += 1);
    }
    if !resumes {
        suspects.iter().for_each(|&clause| database.arena[clause].set(Flag::Suspect, true));
        database.dirty.set_all_pending(Task::Subsume, false);
    }
    let entries = subsumers.iter().filter_map(|&clause| {
        let lits = &database.arena[clause].lits;
        let rarest = lits.iter().map(|lit| lit.var()).min_by_key(|&var| counts[var])?;
        Some((rarest.positive(), Entry { clause, signature: signature(lits) }))
    });
    (suspects, Lists::of(variables, entries))
}

fn check(
    solver: &mut Solver,
    reference: ClauseRef,
    index: &Lists<Entry>,
    marks: &mut LitMap<bool>,
) -> Option<Finding> {
    let arena = &solver.database.arena;
    let lits = &arena[reference].lits;
    if lits.len() <= 2 || !arena[reference].is_required() {
        return None;
    }
    let (absent, mut ticks) = (!signature(lits), 1);
    lits.iter().for_each(|&lit| marks[lit] = true);
    let buckets = lits.iter().map(|lit| &index[lit.var().positive()]);
    let finding = buckets.filter(|list| list.len() <= MAX_ENTRIES).find_map(|list| {
        ticks += list.len().div_ceil(16);
        let mut near = list.iter().filter(|e| e.signature & absent == 0 && e.clause != reference);
        near.find_map(|entry| {
            ticks += 1;
            let other = &arena[entry.clause];
            let mut foreign = other.lits.iter().filter(|&&lit| !marks[lit]);
            match foreign.next() {
                _ if !other.is_required() => None,
                None => Some(Finding::Subsumed),
                Some(&lit) if marks[!lit] && foreign.next().is_none() => {
                    Some(Finding::Needless(!lit))
                }
                Some(_) => None,
            }
        })
    });
    lits.iter().for_each(|&lit| marks[lit] = false);
    solver.spend(ticks);
    finding
}
