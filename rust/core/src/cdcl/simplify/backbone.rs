//! The binary backbone: failed literals, found by following binary clauses alone.
//!
//! Probes stay on the trail, so that what one implies is not followed again for the next. That is
//! sound because a binary implication also holds backwards: had a later probe reached a literal
//! that an earlier one made false, it would have been false itself. So a conflict is the last
//! probe's own.

use crate::cdcl::dirty_marks::Task;
use crate::cdcl::search::Conflict;
use crate::cdcl::solver::Solver;
use crate::cdcl::trail::Reason;
use crate::cnf::Var;

pub(super) fn run(solver: &mut Solver) {
    let mut probes: Vec<_> =
        solver.pass_over(Task::Backbone).into_iter().flat_map(Var::lits).collect();
    solver.database.dirty.set_all_pending(Task::Backbone, false);
    while solver.has_budget() && !probes.is_empty() {
        solver.spend(probes.len() / 16);
        // A probe that others have made false waits for the next time round.
        probes.retain(|&probe| {
            if !solver.has_budget() || solver.trail.is_false(probe) {
                return solver.trail.root_value(probe) == 0;
            }
            if !solver.trail.is_true(probe) {
                solver.trail.decide(probe);
                if let Some(conflict) = propagate_binaries(solver) {
                    solver.statistics.backbone_literals += 1;
                    solver.learn_failed_literal(conflict);
                }
            }
            false
        });
        solver.retract(0);
    }
    probes
        .iter()
        .for_each(|lit| solver.database.dirty.set_pending(lit.var(), Task::Backbone, true));
}

fn propagate_binaries(Solver { trail, database, statistics, .. }: &mut Solver) -> Option<Conflict> {
    while let Some(&lit) = trail.lits.get(trail.propagated) {
        trail.propagated += 1;
        statistics.ticks += 1 + database.watches[!lit].len() as u64 / 16;
        for implied in database.implied_by(lit) {
            if trail.is_false(implied) {
                return Some(Conflict::Binary([!lit, implied]));
            } else if !trail.is_true(implied) {
                trail.assign(implied, trail.level(), Reason::Binary(!lit));
            }
        }
    }
    None
}
