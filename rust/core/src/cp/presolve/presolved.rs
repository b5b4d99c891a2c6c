//! What the rules leave: a model over the same variables and some more, and its postsolve.

use std::sync::Arc;

use super::workspace::{Definition, Ended, Fate, Outcome, Truth, Workspace};
use crate::cp::constraints::{Constraint, Relation};
use crate::cp::model::{Model, Solution};
use crate::cp::variables::{Domain, Int, Invalid, Term, within_limit};

/// The objective as a sum. It is `scale` times the total of the terms, plus the offset.
pub struct Costs {
    pub terms: Vec<Term>,
    pub total: Int,
    scale: i64,
    offset: i128,
}

impl Costs {
    /// The greatest total at which the objective is below this.
    pub fn total_below(&self, cost: i64) -> i64 {
        (i128::from(cost) - 1 - self.offset).div_euclid(self.scale.into()).min(i64::MAX.into())
            as i64
    }

    /// The objective at this total, as far as 64 bits reach.
    pub fn cost_at(&self, total: i64) -> i64 {
        (i128::from(self.scale) * i128::from(total) + self.offset)
            .clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }
}

/// For each solution of the stated model, it has one that costs no more. Each of its own becomes
/// one of the stated model at the same cost.
pub struct Presolved {
    pub model: Arc<Model>,
    pub costs: Option<Costs>,
    stated: Arc<Model>,
    definitions: Vec<Definition>,
}

impl Presolved {
    /// The model as it is.
    pub fn unchanged(stated: &Arc<Model>, objective: Option<Int>) -> Self {
        let costs = objective.map(|x| Costs {
            terms: vec![Term { coefficient: 1, x }],
            total: x,
            scale: 1,
            offset: 0,
        });
        Self {
            model: Arc::clone(stated),
            costs,
            stated: Arc::clone(stated),
            definitions: Vec::new(),
        }
    }

    pub(super) fn new(
        stated: &Arc<Model>,
        mut workspace: Workspace,
        optimises: bool,
    ) -> Outcome<Self> {
        let too_large = |_| Ended::TooLarge;
        let mut model = Model {
            domains: workspace.domains.clone(),
            constraints: Vec::new(),
            objective: None,
            ..Model::clone(stated)
        };
        // An alias stays as an equation, which compilation merges. So hints and phases still reach
        // it.
        for (variable, &fate) in (0..).zip(&workspace.fates) {
            let (x, other) = (Int::of(variable), workspace.resolve(Int::of(variable)));
            let (min, max) = workspace.bounds(x);
            let is_gone = workspace.fates[other.variable() as usize] != Fate::Kept;
            if fate != Fate::Kept {
                model.domains[variable as usize] =
                    Domain::range(min, if is_gone { min } else { max });
            }
            if fate != Fate::Kept && !is_gone && min < max {
                model
                    .constraints
                    .push(Constraint::linear([(1, x), (-1, other)], Relation::Equal, 0).into());
            }
        }
        let costs = optimises.then(|| state_objective(&workspace, &mut model)).transpose()?;
        for row in &workspace.rows {
            let constraints = row.constraints().ok_or(Ended::TooLarge)?;
            constraints
                .into_iter()
                .try_for_each(|constraint| model.add(constraint))
                .map_err(too_large)?;
        }
        model.constraints.append(&mut workspace.others);
        Ok(Self {
            model: model.into(),
            costs,
            stated: Arc::clone(stated),
            definitions: workspace.definitions,
        })
    }

    /// The solution of the stated model that one of this model's stands for.
    pub fn postsolve(&self, Solution { mut values, .. }: Solution) -> Solution {
        for Definition { variable, terms, constant, truth } in self.definitions.iter().rev() {
            let term = |&(x, coefficient): &(u32, i64)| {
                i128::from(coefficient) * i128::from(values[x as usize])
            };
            let sum = constant + terms.iter().map(term).sum::<i128>();
            values[*variable as usize] = match *truth {
                None => sum as i64,
                Some(Truth::IsPositive(literal)) => literal.inverse((sum > 0).into()),
                Some(Truth::IsZero(literal)) => literal.inverse((sum == 0).into()),
            };
        }
        values.truncate(self.stated.domains.len());
        Solution::checked(&self.stated, values)
    }
}

/// Gives the model its objective.
fn state_objective(workspace: &Workspace, model: &mut Model) -> Outcome<Costs> {
    let (sum, scale, offset) = workspace.objective();
    let (least, most) = sum.range(&workspace.domains);
    let limit = (workspace.most_cost - offset).div_euclid(scale.into());
    let (is_limited, most) = (limit < most, most.min(limit));
    (least <= most).then_some(()).ok_or(Ended::Refuted)?;
    let terms: Vec<_> =
        sum.terms.iter().map(|&(x, coefficient)| Term { coefficient, x: Int::of(x) }).collect();
    let mut state = || {
        let total = model.sum(terms.clone(), 0)?;
        if is_limited {
            model.add(Constraint::linear([(1, total)], Relation::AtMost, within_limit(most)?))?;
        }
        model.objective =
            Some(model.sum(vec![Term { coefficient: scale, x: total }], within_limit(offset)?)?);
        Ok::<_, Invalid>(total)
    };
    let total = state().map_err(|_| Ended::TooLarge)?;
    Ok(Costs { terms, total, scale, offset })
}
