//! Sums whose coefficients are Python's integers or fractions, of any size.

use num_bigint::BigInt;
use parsolve_core::cp::{ExactTerm, Objective, Rational};
use pyo3::prelude::*;

use super::model::{CpModel, Handle, RELATIONS, refusal};
use super::strategy::named;

/// A numerator and a denominator.
type Ratio = (BigInt, BigInt);
/// The digits, the base, the scale and the offset of an [`Objective`].
pub type Units = (Vec<Handle>, i64, Ratio, Ratio);

fn rational(number: &Bound<'_, PyAny>) -> PyResult<Rational> {
    if let Ok(small) = number.extract::<i64>() {
        return Ok(small.into());
    }
    let (numerator, denominator): Ratio = number.call_method0("as_integer_ratio")?.extract()?;
    Ok(Rational::new(numerator, denominator))
}

fn terms(
    model: &CpModel,
    handles: Vec<Handle>,
    coefficients: Vec<Bound<'_, PyAny>>,
) -> PyResult<Vec<ExactTerm>> {
    let term = |(handle, coefficient)| Ok((rational(&coefficient)?, model.int(handle)));
    handles.into_iter().zip(coefficients).map(term).collect()
}

pub fn units(model: &mut CpModel, objective: &Objective) -> Units {
    let digits = objective.digits.iter().map(|&digit| model.handle(digit)).collect();
    (digits, objective.base, objective.scale.parts(), objective.offset.parts())
}

/// As the model's `linear`.
#[pyfunction]
pub fn cp_exact_linear(
    model: &mut CpModel,
    handles: Vec<Handle>,
    coefficients: Vec<Bound<'_, PyAny>>,
    relation: &str,
    bound: &Bound<'_, PyAny>,
    must_hold: bool,
) -> PyResult<Handle> {
    let (terms, relation) = (terms(model, handles, coefficients)?, named(&RELATIONS, relation)?);
    let constraint = model.edit().exact_linear(&terms, relation, &rational(bound)?);
    model.state(constraint.map_err(refusal)?, must_hold)
}

/// States the integers of an objective, which are to be minimised in turn.
#[pyfunction]
pub fn cp_exact_objective(
    model: &mut CpModel,
    handles: Vec<Handle>,
    coefficients: Vec<Bound<'_, PyAny>>,
    offset: &Bound<'_, PyAny>,
    maximizes: bool,
) -> PyResult<Units> {
    let terms = terms(model, handles, coefficients)?;
    let objective = model.edit().exact_objective(&terms, rational(offset)?, maximizes);
    Ok(units(model, &objective.map_err(refusal)?))
}
