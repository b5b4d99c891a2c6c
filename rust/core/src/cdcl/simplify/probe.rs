//! Failed literals.
//!
//! If propagating a literal ends in a conflict, its negation is implied. So is the negation of any
//! literal through which all paths to that conflict pass, and the last such one says most.

use crate::cdcl::dirty_marks::Task;
use crate::cdcl::search::{Conflict, manner};
use crate::cdcl::solver::Solver;
use crate::cdcl::store::ClauseRef;
use crate::cnf::Lit;

pub(super) fn run(solver: &mut Solver) {
    for var in solver.pass_over(Task::Probe) {
        if !solver.has_budget() {
            break;
        }
        solver.database.dirty.set_pending(var, Task::Probe, false);
        for lit in var.lits() {
            // A literal that another implies fails only if that one does.
            let implies_any = |lit| solver.database.implied_by(lit).next().is_some();
            if solver.refuted
                || solver.trail.is_assigned(var)
                || !implies_any(lit)
                || implies_any(!lit)
            {
                continue;
            }
            solver.trail.decide(lit);
            if let Some(conflict) = solver.propagate_clauses::<{ manner::SEARCH }>(ClauseRef::NONE)
            {
                solver.statistics.failed_literals += 1;
                solver.learn_failed_literal(conflict);
            }
            solver.retract(0);
        }
    }
}

impl Solver {
    /// For a conflict that the last decision causes alone. Ends at the root.
    pub(super) fn learn_failed_literal(&mut self, conflict: Conflict) {
        let failed = self.last_dominator(conflict);
        self.retract(0);
        self.derive(&[!failed]);
    }

    fn last_dominator(&self, conflict: Conflict) -> Lit {
        let (trail, arena) = (&self.trail, &self.database.arena);
        let above_root = |lit: &&Lit| trail.level_of(**lit) > 0;
        let position = |lit: &Lit| trail.records[lit.var()].position;
        let mut open: std::collections::BTreeSet<_> =
            conflict.lits(arena).iter().filter(above_root).map(position).collect();
        loop {
            let lit = trail.lits[open.pop_last().expect("the root has no conflict") as usize];
            if open.is_empty() {
                return lit;
            }
            let reason = trail.reason_of(lit);
            let others = reason.lits(arena).expect("the decision dominates its level");
            open.extend(
                others.iter().filter(|&&other| other != lit).filter(above_root).map(position),
            );
        }
    }
}
