//! Davis-Putnam search and its relatives.

use std::sync::Arc;

use parsolve_core::dp::{self, Method};
use parsolve_core::run::split;
use pyo3::prelude::*;

use crate::arguments::literals;
use crate::cnf::Formula;
use crate::distributed::DistributedRun;
use crate::outcome::Outcome;
use crate::run;

#[pyfunction]
#[pyo3(signature = (formula, *, assumptions, backjumps, by_discrepancies, fuel, threads, time_limit, memory_limit, progress))]
#[expect(clippy::too_many_arguments, clippy::needless_pass_by_value, reason = "a Python signature")]
fn solve_by_splitting(
    py: Python<'_>,
    formula: &Formula,
    assumptions: Vec<i64>,
    backjumps: bool,
    by_discrepancies: bool,
    fuel: Option<u64>,
    threads: Option<usize>,
    time_limit: Option<f64>,
    memory_limit: Option<usize>,
    progress: Option<run::Progress>,
) -> PyResult<Outcome> {
    let method = match (by_discrepancies, backjumps) {
        (true, _) => Method::Discrepancies,
        (false, true) => Method::Backjumping { fuel },
        (false, false) => Method::Chronological,
    };
    let assumptions = literals(assumptions)?;
    let callbacks = run::Callbacks { progress: progress.as_ref(), poll: None };
    let control = run::control(threads, time_limit, memory_limit, 0)?;
    let engine =
        |watch: &mut dyn FnMut()| dp::solve(&formula.0, &assumptions, method, &control, watch);
    let (mut finding, raised) = run::supervise(py, &control, callbacks, split::statistics, engine)?;
    let conflict_set = finding.as_mut().ok().and_then(|finding| finding.conflict_set.take());
    let answer = finding.map(|finding| finding.answer);
    let mut outcome = Outcome::new(py, answer, split::statistics(&control), &control, raised)?;
    outcome.conflict_set = conflict_set;
    Ok(outcome)
}

/// The assumptions have been checked, and are all different.
#[pyfunction]
fn distributed_splitting(
    formula: &Formula,
    assumptions: Vec<i32>,
    backjumps: bool,
    memory_limit: Option<usize>,
) -> DistributedRun {
    let formula = Arc::clone(&formula.0);
    DistributedRun::new(memory_limit, move |control| {
        dp::runners(&formula, &assumptions, backjumps, control)
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(distributed_splitting, module)?)?;
    module.add_function(wrap_pyfunction!(solve_by_splitting, module)?)
}
