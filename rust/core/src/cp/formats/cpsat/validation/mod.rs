//! What CP-SAT calls `MODEL_INVALID`. A model that passes has no index out of range, and no sum
//! that could overflow.

mod constraints;
mod reach;

use super::proto::{
    CpModel, DOMAIN_REDUCTIONS, Expression, FloatObjective, Hint, Objective, Strategy,
    VARIABLE_SELECTIONS, Variable,
};
use super::{Document, Refusal, ranges, variable_of};
use crate::cp::formats::input::Input;
use reach::{LARGEST, OVERFLOW, Reach};

const LARGEST_FLOAT: f64 = 1e20;

type Checked<T = ()> = Result<T, String>;
/// The least and the greatest value.
type Bounds = (i128, i128);

fn require(holds: bool, cause: &str) -> Checked {
    if holds { Ok(()) } else { Err(cause.into()) }
}

pub(super) fn validate(document: &Document, input: &mut Input<'_>) -> Result<(), Refusal> {
    let proto = &document.proto;
    let at = |field, index| move |cause| Refusal::Invalid(document.complaint(field, index, cause));
    let mut validator = Validator { proto, bounds: Vec::new(), widths: 0 };
    for (index, variable) in proto.variables.iter().enumerate() {
        document.work(variable, input)?;
        validator.declare(variable).map_err(at("variables", index))?;
    }
    for (index, constraint) in proto.constraints.iter().enumerate() {
        document.work(constraint, input)?;
        validator.constraint(constraint).map_err(at("constraints", index))?;
    }
    if let Some(objective) = &proto.objective {
        validator.objective(objective).map_err(at("objective", 0))?;
    }
    if let Some(objective) = &proto.floating_point_objective {
        validator.float_objective(objective).map_err(at("floating_point_objective", 0))?;
    }
    for (index, strategy) in proto.search_strategy.iter().enumerate() {
        validator.strategy(strategy).map_err(at("search_strategy", index))?;
    }
    if let Some(hint) = &proto.solution_hint {
        validator.hint(hint).map_err(at("solution_hint", 0))?;
    }
    validator.literals(&proto.assumptions).map_err(at("assumptions", 0))
}

struct Validator<'a> {
    proto: &'a CpModel,
    /// Those of each variable.
    bounds: Vec<(i64, i64)>,
    /// The sum of the widths of all domains, each stretched to reach 0.
    widths: i128,
}

fn check_domain(domain: &[i64]) -> Checked {
    require(domain.len().is_multiple_of(2), "its domain has an odd number of ends")?;
    let is_apart = |(before, after): ((i64, i64), (i64, i64))| before.1.saturating_add(1) < after.0;
    require(
        ranges(domain).all(|(first, last)| first <= last)
            && ranges(domain).zip(ranges(domain).skip(1)).all(is_apart),
        "the ranges of its domain must not be empty, and must ascend without touching",
    )
}

impl Validator<'_> {
    fn declare(&mut self, variable: &Variable) -> Checked {
        check_domain(&variable.domain)?;
        let [min, .., max] = variable.domain[..] else {
            return Err("its domain is empty".into());
        };
        self.bounds.push((min, max));
        let (below, above) = (-i128::from(min.min(0)), i128::from(max.max(0)));
        require(below.max(above) <= LARGEST, "its values reach 2^62 in magnitude")?;
        self.widths += below + above;
        require(self.widths < i64::MAX.into(), "the sizes of the domains so far add up to 2^63")
    }

    fn variable(&self, index: i32) -> Checked<Bounds> {
        let bounds = usize::try_from(index).ok().and_then(|index| self.bounds.get(index));
        let &(min, max) = bounds.ok_or_else(|| format!("there is no variable #{index}"))?;
        Ok((min.into(), max.into()))
    }

    fn variables(&self, indices: &[i32]) -> Checked {
        indices.iter().try_for_each(|&index| self.variable(index).map(drop))
    }

    fn literals(&self, literals: &[i32]) -> Checked {
        literals.iter().map(|&literal| variable_of(literal)).try_for_each(|index| {
            match self.variable(index)? {
                (0..=1, 0..=1) => Ok(()),
                _ => Err(format!("variable #{index} is used as a literal, but is not Boolean")),
            }
        })
    }

    fn reach(&self, vars: &[i32], coeffs: &[i64]) -> Checked<Reach> {
        require(vars.len() == coeffs.len(), "it needs a coefficient for each variable")?;
        let mut reach = Reach::default();
        for (&index, &coefficient) in vars.iter().zip(coeffs) {
            require(coefficient != i64::MIN, OVERFLOW)?;
            let [a, b] = <[_; 2]>::from(self.variable(index)?).map(|x| x * i128::from(coefficient));
            let (min, max) = (a.min(b), a.max(b));
            reach = reach + Reach { min, max, below: -min.min(0), above: max.max(0) };
            reach.check(0)?;
        }
        Ok(reach)
    }

    fn reach_of(&self, expression: &Expression) -> Checked<Reach> {
        self.reach(&expression.vars, &expression.coeffs)
    }

    fn expression(&self, expression: &Expression) -> Checked<Bounds> {
        self.reach_of(expression)?.check(expression.offset.into())
    }

    fn expressions<'e>(&self, all: impl IntoIterator<Item = &'e Expression>) -> Checked {
        all.into_iter().try_for_each(|expression| self.expression(expression).map(drop))
    }

    fn affine(&self, expression: &Expression) -> Checked<Bounds> {
        require(expression.vars.len() <= 1, "an expression here has at most one variable")?;
        self.expression(expression)
    }

    /// Checks the operands of a message that has them as variables or as expressions.
    fn either(&self, vars: &[i32], exprs: &[Expression]) -> Checked {
        require(vars.is_empty() || exprs.is_empty(), "it has both variables and expressions")?;
        self.variables(vars).and(self.expressions(exprs))
    }

    fn objective(&self, objective: &Objective) -> Checked {
        check_domain(&objective.domain)?;
        self.reach(&objective.vars, &objective.coeffs)?;
        let factor = objective.scaling_factor;
        require(factor == 0.0 || factor.is_normal(), "its factor is not finite, or is too small")?;
        require(objective.offset.is_finite(), "its offset is not finite")
    }

    fn float_objective(&self, objective: &FloatObjective) -> Checked {
        let FloatObjective { vars, coeffs, offset, .. } = objective;
        require(self.proto.objective.is_none(), "the model has an integer objective too")?;
        require(vars.len() == coeffs.len(), "it needs a coefficient for each variable")?;
        self.variables(vars)?;
        let are_small = coeffs.iter().all(|coefficient| coefficient.abs() <= LARGEST_FLOAT);
        require(are_small, "a coefficient is not a number of at most 10^20 in magnitude")?;
        require(offset.is_finite(), "its offset is not finite")
    }

    fn strategy(&self, strategy: &Strategy) -> Checked {
        let variables: Vec<_> = strategy.variables.iter().copied().map(variable_of).collect();
        self.either(&variables, &strategy.exprs)?;
        strategy.exprs.iter().try_for_each(|expression| self.affine(expression).map(drop))?;
        let is_in = |code: i32, names: &[&str]| (0..names.len() as i32).contains(&code);
        require(
            is_in(strategy.variable_selection_strategy, &VARIABLE_SELECTIONS)
                && is_in(strategy.domain_reduction_strategy, &DOMAIN_REDUCTIONS),
            "there is no such strategy",
        )
    }

    fn hint(&self, Hint { vars, values }: &Hint) -> Checked {
        require(vars.len() == values.len(), "it needs a value for each variable")?;
        self.variables(vars)?;
        let mut is_hinted = vec![false; self.bounds.len()];
        let mut hint = |index: i32| std::mem::replace(&mut is_hinted[index as usize], true);
        if let Some(index) = vars.iter().find(|&&index| hint(index)) {
            return Err(format!("it has variable #{index} twice"));
        }
        let is_extreme = values.contains(&i64::MIN) || values.contains(&i64::MAX);
        require(!is_extreme, "a value is at an end of the range of 64 bits")
    }
}
