//! What a search for a model ended in.

use parsolve_core::cnf;
use parsolve_core::run::{Control, Stop};
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::cnf::Model;
use crate::run::{Statistics, as_dict};

/// The answer of a search for a model, with its statistics.
#[pyclass(frozen, get_all, module = "parsolve._native")]
pub struct Outcome {
    status: &'static str,
    model: Option<Py<Model>>,
    core: Option<Vec<i32>>,
    pub conflict_set: Option<Vec<i32>>,
    pub stop: Option<String>,
    stats: Py<PyDict>,
    threads: usize,
    memory: usize,
    error: Option<Py<PyBaseException>>,
}

impl Outcome {
    /// An answer is a model, or else a core.
    pub fn new(
        py: Python<'_>,
        answer: Result<Result<cnf::Model, Vec<i32>>, Stop>,
        statistics: Statistics,
        control: &Control,
        raised: Option<PyErr>,
    ) -> PyResult<Self> {
        let (status, model, core, stop) = match answer {
            Ok(Ok(model)) => ("SAT", Some(Py::new(py, Model(model))?), None, None),
            Ok(Err(core)) => ("UNSAT", None, Some(core), None),
            Err(stop) => ("UNKNOWN", None, None, Some(stop.to_string())),
        };
        Ok(Self {
            status,
            model,
            core,
            conflict_set: None,
            stop,
            stats: as_dict(py, statistics)?.unbind(),
            threads: control.contexts().len(),
            memory: control.peak_bytes(),
            error: raised.map(|error| error.into_value(py)),
        })
    }
}
