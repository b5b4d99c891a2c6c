//! Where exactly one of some literals is true, the cost of the cheapest is paid in any case. It
//! moves to the objective's constant, which changes no solution's cost, and raises the bound that
//! propagation sees.

use crate::cp::presolve::workspace::{Ended, Outcome, Workspace};
use crate::cp::variables::{Int, LIMIT};

pub fn apply(workspace: &mut Workspace) -> Outcome {
    for row in workspace.rows.iter().filter(|row| row.is_equation()) {
        workspace.work += row.terms.len();
        let Some(literals) = row.at_most_one(&workspace.domains) else { continue };
        let cost = |x: &Int| workspace.costs[x.variable() as usize] * x.sign();
        let cheapest = literals.iter().map(cost).min().unwrap_or(0);
        // A reward is shifted only if that makes no cost where there was none.
        if cheapest == 0 || cheapest < 0 && literals.iter().filter(|x| cost(x) == 0).count() > 1 {
            continue;
        }
        for x in &literals {
            let cost = &mut workspace.costs[x.variable() as usize];
            *cost -= cheapest * x.sign();
            (cost.abs() <= LIMIT).then_some(()).ok_or(Ended::TooLarge)?;
            workspace.constant -= i128::from(cheapest) * i128::from(x.offset);
        }
        workspace.constant += i128::from(cheapest);
        workspace.changes += 1;
    }
    Ok(())
}
