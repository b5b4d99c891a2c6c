//! Expands the objective through the equations that define its variables, so that its real terms
//! show. To add a multiple of an equation to the objective changes no solution's cost.
//!
//! A variable counts as defined if it is the whole objective, or if it has more than two values and
//! the equation keeps it within its bounds.

use crate::cp::presolve::row::UNBOUNDED;
use crate::cp::presolve::workspace::{Outcome, Workspace};

pub fn apply(workspace: &mut Workspace) -> Outcome {
    let is_open = |x: &usize| workspace.domains[*x].min < workspace.domains[*x].max;
    let mut costly =
        (0..workspace.costs.len()).filter(|&x| workspace.costs[x] != 0).filter(is_open);
    let only = costly.next().filter(|_| costly.next().is_none());
    // Definitions mostly come before their uses.
    for number in (0..workspace.rows.len()).rev() {
        let row = &workspace.rows[number];
        workspace.work += 1 + row.terms.len();
        // No variable gets a cost again, so that no expansion is undone.
        if !row.is_equation() || row.terms.iter().any(|term| workspace.expanded.contains(&term.0)) {
            continue;
        }
        let range = row.range(&workspace.domains);
        let is_defined = |term: &&(u32, i64)| {
            let x = term.0 as usize;
            let is_implied = || only == Some(x) || workspace.is_implied_by(row, range, **term);
            term.1.abs() == 1
                && workspace.costs[x] != 0
                && !workspace.domains[x].is_switch()
                && is_implied()
        };
        if let Some(&term) = row.terms.iter().find(is_defined) {
            workspace.pass_cost(&Workspace::solved_for(row, term))?;
            workspace.expanded.insert(term.0);
            workspace.changes += 1;
        }
    }
    absorb_limits(workspace);
    Ok(())
}

/// A row that limits the objective's own sum from above becomes a limit on the objective, so that
/// it follows what other rules do to that, and a relaxation has no such dense row.
fn absorb_limits(workspace: &mut Workspace) {
    let (sum, scale, offset) = workspace.objective();
    for row in workspace
        .rows
        .iter_mut()
        .filter(|row| row.guards.is_empty() && row.terms.len() == sum.terms.len())
    {
        if row.terms[0].1.signum() != sum.terms[0].1.signum() {
            row.negate();
        }
        if row.terms == sum.terms && row.has_upper() {
            workspace.most_cost = workspace.most_cost.min(i128::from(scale) * row.upper + offset);
            row.upper = UNBOUNDED;
            workspace.changes += 1;
        }
        if !row.has_upper() {
            row.negate();
        }
    }
}
