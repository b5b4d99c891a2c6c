//! Makes an enforced row of a reified sum whose literal does nothing but follow from one other.
//!
//! `b.implies(x <= y)` is stated as such a pair. As a row it has a literal less, the other rules can
//! work on its variables, and the cuts see which arc or task it belongs to.

use crate::cp::constraints::Constraint;
use crate::cp::presolve::row::{Row, UNBOUNDED};
use crate::cp::presolve::workspace::{Definition, Fate, Outcome, Truth, Workspace};
use crate::cp::variables::Int;

pub fn apply(workspace: &mut Workspace) -> Outcome {
    // For each variable, the place of the constraint that it is the literal of.
    let mut places = vec![None; workspace.domains.len()];
    for (place, other) in workspace.others.iter().enumerate() {
        let reified = other.as_reified().into_iter();
        reified.for_each(|reified| places[reified.literal.variable() as usize] = Some(place));
    }
    let (uses, mut is_restated) = (workspace.uses(), vec![false; workspace.others.len()]);
    workspace.work += workspace.rows.len() + workspace.others.len();
    for number in 0..workspace.rows.len() {
        let Some(&[a, b]) = workspace.rows[number].as_clause(&workspace.domains).as_deref() else {
            continue;
        };
        // Two reified sums in one clause are a disjunction, which has its own rule.
        let (premise, conclusion, place) = match [a, b].map(|x| places[x.variable() as usize]) {
            [None, Some(place)] => (!a, b, place),
            [Some(place), None] => (!b, a, place),
            _ => continue,
        };
        let x = conclusion.variable() as usize;
        if uses[x] == 2
            && workspace.costs[x] == 0
            && let Some((row, definition)) = restated(&workspace.others[place], conclusion)
        {
            workspace.rows[number] = Row { guards: vec![premise], ..row };
            workspace.replace(definition, Fate::Removed)?;
            is_restated[place] = true;
        }
    }
    workspace.drop_others(&is_restated);
    Ok(())
}

/// The row that holds if the conclusion does, and what gives the constraint's literal its value.
fn restated(constraint: &Constraint, conclusion: Int) -> Option<(Row, Definition)> {
    let reified = constraint.as_reified()?;
    let mut row = Row::of(&reified.constraint).filter(|row| row.guards.is_empty())?;
    let (variable, literal) = (conclusion.variable(), reified.literal);
    let terms = row.terms.iter().map(|&(x, coefficient)| (x, -coefficient)).collect();
    let (constant, truth) = if row.has_lower() {
        (row.upper, Truth::IsZero(literal))
    } else {
        (row.upper + 1, Truth::IsPositive(literal))
    };
    if conclusion == !literal && !row.has_lower() {
        (row.lower, row.upper) = (row.upper + 1, UNBOUNDED);
    } else if conclusion != literal {
        return None;
    }
    Some((row, Definition { variable, terms, constant, truth: Some(truth) }))
}
