//! Removes a variable that only one row has, with the coefficient 1 or -1.
//!
//! If the row is an equation and the variable costs nothing, it is a slack: the rest of the row may
//! have any value that the variable's range makes up for, and the postsolve gives it that.
//!
//! If the row is an inequality that the variable's cost presses against, and nothing else stops it
//! sooner, a best solution makes that an equation.

use crate::cp::presolve::row::range_of;
use crate::cp::presolve::workspace::{Fate, Outcome, Workspace};

pub fn apply(workspace: &mut Workspace) -> Outcome {
    let columns = workspace.columns();
    let mut is_changed = vec![false; workspace.rows.len()];
    for x in 0..workspace.domains.len() as u32 {
        let &[(number, coefficient @ (1 | -1))] = columns.of(x) else { continue };
        let (row, cost) = (&workspace.rows[number as usize], workspace.costs[x as usize]);
        let is_plain = workspace.is_free(x) && workspace.domains[x as usize].gaps.is_empty();
        if !is_plain || !row.guards.is_empty() || is_changed[number as usize] {
            continue;
        }
        let (low, high) = range_of((x, coefficient), &workspace.domains);
        if row.is_equation() && cost == 0 {
            workspace.replace(Workspace::solved_for(row, (x, coefficient)), Fate::Removed)?;
            let row = &mut workspace.rows[number as usize];
            row.terms.retain(|term| term.0 != x);
            (row.lower, row.upper) = (row.lower - high, row.upper - low);
            is_changed[number as usize] = true;
        } else if !row.has_lower() && cost.signum() == -coefficient && high - low > 1 {
            workspace.work += row.terms.len();
            is_changed[number as usize] = row.terms.len() > 100;
            if row.upper - (row.range(&workspace.domains).0 - low) <= high {
                workspace.rows[number as usize].lower = row.upper;
                (is_changed[number as usize], workspace.changes) = (true, workspace.changes + 1);
            }
        }
    }
    Ok(())
}
