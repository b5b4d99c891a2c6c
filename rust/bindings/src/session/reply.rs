//! The answer to one call. Its model and statistics become Python objects only when they are read.

use parsolve_core::cdcl;
use parsolve_core::run::Stop;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use super::calls::Cost;
use super::lists::Lists;
use crate::cnf::Model;
use crate::run;

/// The answer to one call of an incremental solver, with what the call cost.
#[pyclass(frozen, module = "parsolve._native")]
pub struct Reply {
    pub(super) answer: cdcl::Reply,
    pub(super) cost: Cost,
    pub(super) size: (u32, usize),
    pub(super) lists: Lists,
}

#[pymethods]
impl Reply {
    /// `None` if that is unknown.
    #[getter]
    fn is_satisfiable(&self) -> Option<bool> {
        match self.answer {
            cdcl::Reply::Satisfiable(_) => Some(true),
            cdcl::Reply::Unsatisfiable(..) => Some(false),
            cdcl::Reply::Unknown(_) => None,
        }
    }

    #[getter]
    fn stop(&self) -> Option<String> {
        match self.answer {
            cdcl::Reply::Unsatisfiable(_, Some(stop)) | cdcl::Reply::Unknown(stop) => {
                Some(stop.to_string())
            }
            _ => None,
        }
    }

    /// The same cost with no answer, after an interruption or else the time limit.
    fn stopped(&self, is_interrupted: bool) -> Self {
        let stop = if is_interrupted { Stop::Interrupted } else { Stop::TimeLimit };
        let (cost, lists) = (self.cost.clone(), self.lists.clone());
        Self { answer: cdcl::Reply::Unknown(stop), cost, size: self.size, lists }
    }

    fn core(&self) -> Option<&[i32]> {
        match &self.answer {
            cdcl::Reply::Unsatisfiable(core, _) => Some(core),
            _ => None,
        }
    }

    fn model<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        self.native_model(py)?.map(|model| self.lists.list(py, model.0.literals())).transpose()
    }

    fn native_model(&self, py: Python<'_>) -> PyResult<Option<Model>> {
        let cdcl::Reply::Satisfiable(solution) = &self.answer else { return Ok(None) };
        run::detached(py, || Some(Model(solution.model())))
    }

    fn stats<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.cost.as_dict(py, self.size)
    }
}
