//! Fixes a variable at a bound if no constraint and no cost speaks against moving it there. Every
//! solution stays one when it is moved, and costs no more.

use crate::cp::presolve::workspace::{Outcome, Workspace};
use crate::cp::variables::Int;

pub fn apply(workspace: &mut Workspace) -> Outcome {
    // For each signed view, whether something may break as it rises.
    let mut is_locked = vec![false; 2 * workspace.domains.len()];
    for row in &workspace.rows {
        workspace.work += 1 + row.terms.len();
        for &(x, coefficient) in &row.terms {
            let rising = 2 * x as usize + usize::from(coefficient < 0);
            is_locked[rising] |= row.has_upper();
            is_locked[rising ^ 1] |= row.has_lower();
        }
        row.guards.iter().for_each(|guard| is_locked[guard.signed_view as usize] = true);
    }
    for variable in 0..workspace.domains.len() as u32 {
        let cost = workspace.costs[variable as usize];
        let may_rise = |x: &Int| !is_locked[x.signed_view as usize] && cost.signum() != x.sign();
        let rising = [-Int::of(variable), Int::of(variable)].into_iter().find(may_rise);
        if let Some(x) = rising.filter(|_| workspace.is_free(variable)) {
            let most = workspace.bounds(x).1.into();
            workspace.narrow(x, most, most)?;
        }
    }
    Ok(())
}
