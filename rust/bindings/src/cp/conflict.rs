//! The parts of a model that conflict.

use std::sync::Arc;

use parsolve_core::cp;
use parsolve_core::run::split::statistics;
use pyo3::prelude::*;

use super::model::CpModel;
use crate::run;
use crate::split::Limits;

/// Some groups that conflict, unless the effort or a limit ends first.
#[pyfunction]
pub fn cp_conflicting_groups(
    py: Python<'_>,
    model: &CpModel,
    ends: Vec<usize>,
    limits: Limits,
    seed: u64,
) -> PyResult<Option<Vec<usize>>> {
    let (control, model) =
        (run::control(limits.0, limits.1, limits.2, seed)?, Arc::clone(&model.model));
    let callbacks = run::Callbacks { progress: None, poll: None };
    let find = |watch: &mut dyn FnMut()| cp::conflicting_groups(model, ends, &control, watch);
    match run::supervise(py, &control, callbacks, statistics, find)? {
        (_, Some(error)) => Err(error),
        (groups, None) => Ok(groups.ok().flatten()),
    }
}
