//! A CP-SAT model for the stand-in of its solver.

use parsolve_core::cp::cpsat::{self, Parameters, Refusal};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use super::exact::{Units, units};
use super::model::CpModel;
use super::source::read_from;

pyo3::create_exception!(parsolve._native, CpSatInvalidError, PyException, "Holds the cause.");

/// The model and its objective. The handles of its variables count from 1.
#[pyfunction]
pub fn read_cpsat(
    source: &Bound<'_, PyAny>,
    fixes_hints: bool,
    follows_strategies: bool,
) -> PyResult<(CpModel, Option<Units>)> {
    let parameters = Parameters { fixes_hints, follows_strategies };
    let named = read_from(source, |source| match cpsat::read_with(source, parameters) {
        Ok(named) => Ok(Ok(named)),
        Err(Refusal::Invalid(complaint)) => Ok(Err(complaint.cause)),
        Err(Refusal::Unread(complaint)) => Err(complaint),
    })?;
    let named = named.map_err(CpSatInvalidError::new_err)?;
    let mut model = CpModel::of(named.model);
    let objective = named.objective.map(|objective| units(&mut model, &objective));
    Ok((model, objective))
}
