//! Gives the rows that are clauses to the simplifier of formulas, for equivalences, subsumption and
//! elimination.
//!
//! Every variable that has a cost, or that anything else has, is frozen. The simplifier keeps
//! exactly the values of those that can be completed, and says how to complete them.

use crate::cdcl::simplified;
use crate::cnf::Formula;
use crate::cp::presolve::row::Row;
use crate::cp::presolve::workspace::{Definition, Fate, Outcome, Truth, Workspace};
use crate::cp::variables::Int;

#[expect(clippy::unnecessary_wraps, reason = "it is one of the rules")]
pub fn apply(workspace: &mut Workspace) -> Outcome {
    let count = workspace.domains.len();
    let is_free = |x: u32| workspace.is_free(x) && workspace.costs[x as usize] == 0;
    let mut is_free: Vec<_> = (0..count as u32).map(is_free).collect();
    let (mut formula, mut is_given, mut is_clause) =
        (Formula::default(), vec![false; count], Vec::new());
    for row in &workspace.rows {
        workspace.work += 1 + row.terms.len();
        let clause = row.as_clause(&workspace.domains);
        is_clause.push(clause.is_some());
        let variables = row.terms.iter().map(|term| term.0);
        if let Some(clause) = clause {
            let name = |x: &Int| x.variable() as i32 * x.sign() as i32;
            let names: Vec<_> = clause.iter().map(name).collect();
            // A model may have more variables than a formula.
            let Ok(()) = formula.add_clause(&names) else { return Ok(()) };
            variables.for_each(|x| is_given[x as usize] = true);
        } else {
            let guards = row.guards.iter().map(|guard| guard.variable());
            variables.chain(guards).for_each(|x| is_free[x as usize] = false);
        }
    }
    let given = (0..count).filter(|&x| is_given[x]);
    let (free, frozen): (Vec<_>, Vec<_>) = given.partition(|&x| is_free[x]);
    if free.is_empty() {
        return Ok(());
    }
    let frozen: Vec<_> = frozen.into_iter().map(|x| x as i32).collect();
    let (clauses, ticks) = (formula.num_clauses(), workspace.most_work as u64 / 8);
    let Some((left, reconstruction, ticks)) = simplified(formula, &frozen, ticks, &workspace.stop)
    else {
        return Ok(());
    };
    workspace.work += ticks as usize;
    let removed: Vec<_> =
        free.into_iter().filter(|&x| reconstruction.literal(x as i32).is_none()).collect();
    workspace.changes = (removed.len() + clauses.saturating_sub(left.num_clauses())) as u64;
    if workspace.changes == 0 {
        return Ok(());
    }

    let literal = |name: i32| {
        let x = name.unsigned_abs();
        let higher = Int::of(x) - workspace.domains[x as usize].min;
        if name > 0 { higher } else { !higher }
    };
    let mut is_clause = is_clause.into_iter();
    workspace.rows.retain(|_| is_clause.next() == Some(false));
    workspace
        .rows
        .extend(left.clauses().map(|names| Row::clause(names.iter().map(|&x| literal(x)))));
    // A witness is true afterwards if it was before, or if the rest of its clause is false.
    let definition = |(witness, clause): (i32, &[i32])| {
        let others =
            clause.iter().filter(|&&name| name != witness).map(|&name| (-1, literal(name)));
        let sum = Row::new(others.chain([(clause.len() as i64, literal(witness))]), 0, 0);
        let (variable, truth) = (witness.unsigned_abs(), Some(Truth::IsPositive(literal(witness))));
        Definition { variable, terms: sum.terms, constant: 1 - sum.upper, truth }
    };
    let newest_first: Vec<_> = reconstruction.removed_clauses().map(definition).collect();
    workspace.definitions.extend(newest_first.into_iter().rev());
    removed.into_iter().for_each(|x| workspace.fates[x] = Fate::Removed);
    Ok(())
}
