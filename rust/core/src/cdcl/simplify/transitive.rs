//! Transitive reduction of the binary clauses.
//!
//! A binary clause that a chain of other binary clauses implies can go, and propagation finds all
//! that it did. A chain starts with a clause that stays, so two cannot vouch for each other.

use crate::cdcl::dirty_marks::Task;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::LitMap;
use crate::cnf::Lit;

/// What is known of a literal during the search from one source.
#[derive(Clone, Copy, Default)]
struct Mark {
    /// The source that reaches it through others.
    reached_from: Option<Lit>,
    /// The source that has a binary clause straight to it.
    child_of: Option<Lit>,
}

pub(super) fn run(solver: &mut Solver) {
    let mut marks = LitMap::filled(solver.variables(), Mark::default());
    for var in solver.pass_over(Task::Transitive) {
        if !solver.has_budget() {
            break;
        }
        solver.database.dirty.set_pending(var, Task::Transitive, false);
        var.lits().into_iter().for_each(|source| reduce_from(solver, source, &mut marks));
    }
}

fn reduce_from(solver: &mut Solver, source: Lit, marks: &mut LitMap<Mark>) {
    let is_open = |lit: &Lit| !solver.trail.is_assigned(lit.var());
    let children: Vec<_> = solver.database.implied_by(source).filter(is_open).collect();
    if children.len() < 2 || !is_open(&source) {
        return;
    }
    children.iter().for_each(|&child| marks[child].child_of = Some(source));
    marks[source].reached_from = Some(source);
    let (mut pending, mut needless) = (Vec::new(), Vec::new());
    for child in children {
        if marks[child].reached_from.replace(source) != Some(source) {
            pending.push(child);
        }
        while solver.has_budget()
            && let Some(lit) = pending.pop()
        {
            if lit == !source {
                return solver.derive(&[lit]);
            }
            solver.spend(1 + solver.database.watches[!lit].len() / 8);
            for next in solver.database.implied_by(lit) {
                let mark = &mut marks[next];
                if next != child && mark.child_of.take() == Some(source) {
                    needless.push(next);
                }
                if !solver.trail.is_assigned(next.var())
                    && mark.reached_from.replace(source) != Some(source)
                {
                    pending.push(next);
                }
            }
        }
    }
    if !needless.is_empty() {
        let lists = needless.iter().copied().chain([!source]);
        solver.spend(lists.map(|lit| solver.database.watches[lit].len()).sum::<usize>() / 8);
        needless.sort_unstable();
        solver.database.discard_binaries(!source, &needless);
        solver.statistics.transitive_clauses += needless.len() as u64;
    }
}
