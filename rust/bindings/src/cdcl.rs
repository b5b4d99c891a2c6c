//! The CDCL portfolio, and its tables of options and statistics.

use std::sync::Arc;

use parsolve_core::cdcl::{self, Answer, OPTIONS, Overrides, Problem, ProofFormat, STATISTICS};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{self, OptionRow, literals, option_rows};
use crate::cnf::Formula;
use crate::distributed::DistributedRun;
use crate::outcome::Outcome;
use crate::run;

/// The lines of a proof that have not been written out yet.
#[pyclass(frozen, module = "parsolve._native")]
pub struct Proof(pub Arc<cdcl::Proof>);

#[pymethods]
impl Proof {
    #[new]
    #[pyo3(signature = (*, text, can_restart))]
    fn new(text: bool, can_restart: bool) -> Self {
        let mut proof =
            cdcl::Proof::new(if text { ProofFormat::Text } else { ProofFormat::Binary });
        proof.can_restart = can_restart;
        Self(Arc::new(proof))
    }

    #[getter]
    fn restarts(&self) -> u32 {
        self.0.restarts()
    }

    fn take<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyBytes>> {
        self.0.take().map(|block| PyBytes::new(py, &block))
    }
}

pub fn overrides(options: Vec<(String, i64)>) -> PyResult<Overrides> {
    arguments::overrides(options, Overrides::set)
}

#[pyfunction]
#[pyo3(signature = (formula, *, assumptions, options, threads, time_limit, memory_limit, seed, progress, proof, poll))]
#[expect(clippy::too_many_arguments, clippy::needless_pass_by_value, reason = "a Python signature")]
fn solve(
    py: Python<'_>,
    formula: &Formula,
    assumptions: Vec<i64>,
    options: Vec<(String, i64)>,
    threads: Option<usize>,
    time_limit: Option<f64>,
    memory_limit: Option<usize>,
    seed: u64,
    progress: Option<run::Progress>,
    proof: Option<&Proof>,
    poll: Option<Py<PyAny>>,
) -> PyResult<Outcome> {
    let problem = Problem {
        formula: Arc::clone(&formula.0),
        assumptions: literals(assumptions)?,
        overrides: overrides(options)?,
        proof: proof.map(|proof| Arc::clone(&proof.0)),
    };
    let callbacks = run::Callbacks { progress: progress.as_ref(), poll: poll.as_ref() };
    let control = run::control(threads, time_limit, memory_limit, seed)?;
    let engine = |watch: &mut dyn FnMut()| cdcl::solve(problem, &control, watch);
    let (result, raised) = run::supervise(py, &control, callbacks, cdcl::statistics, engine)?;
    let result = result.map(|answer| match answer {
        Answer::Satisfiable(model) => Ok(model),
        Answer::Unsatisfiable(core) => Err(core),
    });
    Outcome::new(py, result, cdcl::statistics(&control), &control, raised)
}

/// The assumptions have been checked.
#[pyfunction]
fn distributed_cubes(
    formula: &Formula,
    assumptions: Vec<i32>,
    options: Vec<(String, i64)>,
    memory_limit: Option<usize>,
) -> PyResult<DistributedRun> {
    let (formula, overrides) = (Arc::clone(&formula.0), overrides(options)?);
    Ok(DistributedRun::new(memory_limit, move |control| {
        Ok(cdcl::runners(&formula, &assumptions, &overrides, control))
    }))
}

#[pyfunction]
fn option_table() -> Vec<OptionRow> {
    option_rows(OPTIONS)
}

#[pyfunction]
fn statistic_table() -> Vec<(&'static str, &'static str)> {
    STATISTICS.iter().map(|statistic| (statistic.name, statistic.description)).collect()
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Proof>()?;
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_function(wrap_pyfunction!(distributed_cubes, module)?)?;
    module.add_function(wrap_pyfunction!(option_table, module)?)?;
    module.add_function(wrap_pyfunction!(statistic_table, module)?)
}
