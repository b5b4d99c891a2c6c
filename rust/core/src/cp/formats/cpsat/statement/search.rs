//! What a model says of its search: the objective, strategies, the hint and assumptions.

use super::constraints::can_be_taken;
use super::{Made, Statement};
use crate::cp::formats::cpsat::proto::{
    DOMAIN_REDUCTIONS, FloatObjective, Hint, Objective, Strategy, VARIABLE_SELECTIONS,
};
use crate::cp::formats::cpsat::{Document, Parameters, variable_of};
use crate::cp::formats::decimal::leading_number;
use crate::cp::formats::input::Read;
use crate::cp::model::{Choice, Phase, Pick, Rational};

const PICKS: [Pick; VARIABLE_SELECTIONS.len()] =
    [Pick::InputOrder, Pick::Smallest, Pick::Largest, Pick::FirstFail, Pick::AntiFirstFail];
const CHOICES: [Choice; DOMAIN_REDUCTIONS.len()] = [
    Choice::Min,
    Choice::Max,
    Choice::LowerHalf,
    Choice::UpperHalf,
    Choice::Median,
    Choice::Random,
];

impl Statement {
    pub(super) fn search(&mut self, document: &Document, parameters: Parameters) -> Read<()> {
        let proto = &document.proto;
        if let Some(stated) = &proto.objective {
            self.integer_objective(stated).map_err(document.at("objective", 0))?;
        }
        if let Some(stated) = &proto.floating_point_objective {
            self.float_objective(stated).map_err(document.at("floating_point_objective", 0))?;
        }
        for (index, strategy) in proto.search_strategy.iter().enumerate() {
            self.strategy(strategy).map_err(document.at("search_strategy", index))?;
        }
        self.model().is_free = !parameters.follows_strategies;
        if let Some(hint) = &proto.solution_hint {
            self.hint(hint, parameters.fixes_hints).map_err(document.at("solution_hint", 0))?;
        }
        self.assume(&proto.assumptions).map_err(document.at("assumptions", 0))
    }

    fn integer_objective(&mut self, stated: &Objective) -> Made {
        if !stated.domain.is_empty() {
            let start = self.model().size().1;
            self.linear(&stated.vars, &stated.coeffs, &stated.domain)?;
            self.named.name_constraints("the objective's domain", start);
        }
        let factor = Some(decimal(stated.scaling_factor)).filter(|factor| !factor.is_zero());
        let factor = factor.unwrap_or(Rational::ONE);
        let coefficients = stated.coeffs.iter().map(|&coefficient| &factor * &coefficient.into());
        let offset = &factor * &decimal(stated.offset);
        self.objective(&stated.vars, coefficients, offset, factor.is_negative())
    }

    fn float_objective(&mut self, stated: &FloatObjective) -> Made {
        let coefficients = stated.coeffs.iter().copied().map(decimal);
        self.objective(&stated.vars, coefficients, decimal(stated.offset), stated.maximize)
    }

    fn objective(
        &mut self,
        vars: &[i32],
        coefficients: impl Iterator<Item = Rational>,
        offset: Rational,
        maximizes: bool,
    ) -> Made {
        let terms: Vec<_> = coefficients.zip(self.variables(vars)).collect();
        let objective = self.model().exact_objective(&terms, offset, maximizes)?;
        self.named.set_objective(objective);
        Ok(())
    }

    fn strategy(&mut self, strategy: &Strategy) -> Made {
        let mut of = self.operands(&[], &strategy.exprs)?;
        of.extend(strategy.variables.iter().map(|&signed| {
            let x = self.variable(variable_of(signed));
            if signed < 0 { -x } else { x }
        }));
        let pick = PICKS[strategy.variable_selection_strategy as usize];
        let choice = CHOICES[strategy.domain_reduction_strategy as usize];
        self.model().phases.push(Phase::Values { of, pick, choice });
        Ok(())
    }

    fn hint(&mut self, hint: &Hint, is_binding: bool) -> Made {
        for (&index, &value) in hint.vars.iter().zip(&hint.values) {
            if is_binding {
                self.linear(&[index], &[1], &[value, value])?;
            } else if can_be_taken(value) {
                self.named.model.hints.push((self.named.variables[index as usize], value));
            }
        }
        Ok(())
    }

    /// Each assumption is exactly one constraint.
    fn assume(&mut self, literals: &[i32]) -> Made {
        for (place, &literal) in literals.iter().enumerate() {
            let start = self.model().size().1;
            self.clause([self.literal(literal)])?;
            self.named.name_constraints(&format!("assumption #{place}"), start);
        }
        Ok(())
    }
}

/// A finite float as the number that its writer meant: a whole one exactly, and any other as the
/// shortest decimal that gives it.
fn decimal(float: f64) -> Rational {
    let exact = Rational::of_float(float).unwrap_or_default();
    if exact.is_integer() {
        return exact;
    }
    let read = leading_number(format!("{:e}", float.abs()).as_bytes());
    match read.ok().flatten() {
        Some((magnitude, _)) if float < 0.0 => -&magnitude,
        Some((magnitude, _)) => magnitude,
        None => exact,
    }
}
