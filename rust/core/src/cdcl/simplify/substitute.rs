//! Equivalent-literal substitution.
//!
//! Literals on a cycle of binary implications have the same value in every model, so one of them
//! can stand for all. The extension gives the others its value.

use rustc_hash::FxHashSet;

use crate::cdcl::load::normalize;
use crate::cdcl::numbering::Image;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseRef, Flag, LitMap, VarMap};
use crate::cnf::{Lit, Var};

pub(super) fn run(solver: &mut Solver) {
    let frozen = solver.protected();
    let mut replacements = VarMap::filled(solver.variables(), None);
    let mut replaced = Vec::new();
    for mut cycle in cycles(solver) {
        cycle.sort_unstable_by_key(|&lit| (!frozen[lit.var()], lit));
        if let Some(pair) = cycle.windows(2).find(|pair| pair[0] == !pair[1]) {
            return solver.derive(&pair[..1]);
        }
        // Each cycle has a mirror image, of the negations, which says the same.
        if cycle[0].is_positive() {
            for lit in cycle[1..].iter().filter(|lit| !frozen[lit.var()]) {
                replacements[lit.var()] = Some(cycle[0].negated_if(!lit.is_positive()));
                replaced.push(lit.var());
            }
        }
    }
    if replaced.is_empty() {
        return;
    }

    solver.loosen();
    let mut affected = VarMap::filled(solver.variables(), false);
    for (var, replacement) in replaced.iter().filter_map(|&var| Some((var, replacements[var]?))) {
        let numbering = &solver.database.numbering;
        let [old, new] = [var.positive(), replacement].map(|lit| numbering.external(lit));
        solver.extension.push_permanent(&[old, -new]);
        solver.extension.push_permanent(&[-old, new]);
        solver.let_go(var, Image::Lit(replacement));
        (affected[var], affected[replacement.var()]) = (true, true);
    }
    solver.statistics.substituted_variables += replaced.len() as u64;
    rewrite_clauses(solver, &replacements, &affected);
}

/// Merged gates leave many copies of their clauses, which go too.
fn rewrite_clauses(
    solver: &mut Solver,
    replacements: &VarMap<Option<Lit>>,
    affected: &VarMap<bool>,
) {
    let replace =
        |&lit: &Lit| replacements[lit.var()].map_or(lit, |new| new.negated_if(!lit.is_positive()));
    let (mut lits, mut short) = (Vec::new(), FxHashSet::default());
    let mut cursor = ClauseRef::FIRST;
    while let Some(reference) = solver.database.arena.next(&mut cursor) {
        let clause = &solver.database.arena[reference];
        if clause.has(Flag::Garbage) || !clause.lits.iter().any(|lit| affected[lit.var()]) {
            continue;
        }
        lits.clear();
        lits.extend(clause.lits.iter().map(replace));
        let changed = lits != clause.lits;
        // A learned clause may be forgotten, so it must not stand in for its copies.
        let is_required = clause.is_required();
        if !normalize(&mut lits)
            || is_required && short_key(&lits).is_some_and(|key| !short.insert(key))
        {
            solver.database.discard(reference);
        } else if let [unit] = *lits {
            solver.assign_loose(unit);
            solver.database.discard(reference);
        } else if changed {
            solver.database.rewrite(reference, &lits);
        }
    }
}

fn short_key(lits: &[Lit]) -> Option<[Lit; 3]> {
    let mut key = [Lit(u32::MAX); 3];
    key.get_mut(..lits.len())?.copy_from_slice(lits);
    key.sort_unstable();
    Some(key)
}

/// The strongly connected components of the binary implications that have more than one literal,
/// by Tarjan's algorithm.
fn cycles(solver: &Solver) -> Vec<Vec<Lit>> {
    const UNSEEN: u32 = 0;
    const DONE: u32 = u32::MAX;
    // For a literal on `open`, the lowest place there that it is known to reach, counted from 1.
    let mut reaches = LitMap::filled(solver.variables(), UNSEEN);
    let fixed = solver.vars().filter(|&var| solver.trail.is_assigned(var));
    fixed.flat_map(Var::lits).for_each(|lit| reaches[lit] = DONE);
    let (mut open, mut path, mut cycles) = (Vec::new(), Vec::new(), Vec::new());
    for root in solver.vars().flat_map(Var::lits) {
        let mut entering = Some(root).filter(|&root| reaches[root] == UNSEEN);
        loop {
            if let Some(lit) = entering.take() {
                open.push(lit);
                reaches[lit] = open.len() as u32;
                path.push((lit, open.len(), solver.database.implied_by(lit)));
            }
            let Some((lit, place, successors)) = path.last_mut() else { break };
            let (lit, place) = (*lit, *place);
            match successors.next() {
                Some(next) if reaches[next] == UNSEEN => entering = Some(next),
                Some(next) => reaches[lit] = reaches[lit].min(reaches[next]),
                None => {
                    path.pop();
                    if reaches[lit] as usize == place {
                        cycles.extend((open.len() > place).then(|| open[place - 1..].to_vec()));
                        open.drain(place - 1..).for_each(|member| reaches[member] = DONE);
                    } else if let Some(&(parent, ..)) = path.last() {
                        reaches[parent] = reaches[parent].min(reaches[lit]);
                    }
                }
            }
        }
    }
    cycles
}
