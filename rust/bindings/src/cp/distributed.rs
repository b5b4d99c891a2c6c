//! The search of a model in time slices, for an executor or a checkpoint.

use std::sync::Mutex;

use parsolve_core::run::lock;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::model::CpModel;
use super::search::{Method, solver};
use crate::distributed::DistributedRun;
use crate::run;

#[pyfunction]
pub fn distributed_cp(
    model: &CpModel,
    goal: &str,
    method: Method,
    has_time_limit: bool,
    memory_limit: Option<usize>,
) -> PyResult<DistributedRun> {
    let solver = Mutex::new(solver(model, goal, method)?);
    Ok(DistributedRun::new(memory_limit, move |control| {
        lock(&solver).runners(has_time_limit, control)
    }))
}

/// The engine that such a distributed run uses.
#[pyfunction]
pub fn cp_distributed_engine(
    model: &CpModel,
    goal: &str,
    method: Method,
) -> PyResult<&'static str> {
    Ok(solver(model, goal, method)?.distributed_engine().name())
}

/// What its checkpoints are told by.
#[pyfunction]
pub fn cp_identity<'py>(
    py: Python<'py>,
    model: &CpModel,
    goal: &str,
    method: Method,
) -> PyResult<Bound<'py, PyBytes>> {
    let solver = solver(model, goal, method)?;
    Ok(PyBytes::new(py, &run::detached(py, move || solver.identity())?))
}
