//! The DIMACS reader, fed with blocks by Python.

use std::mem;

use parsolve_core::cnf::dimacs::{ReadError, Reader};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use super::{Formula, build_error};

pyo3::create_exception!(parsolve._native, DimacsError, PyException, "Holds a line and a cause.");

#[pyclass(module = "parsolve._native")]
pub struct DimacsReader(Reader);

#[pymethods]
impl DimacsReader {
    #[new]
    fn new() -> Self {
        Self(Reader::default())
    }

    fn feed(&mut self, py: Python<'_>, block: &[u8]) -> PyResult<()> {
        py.detach(|| self.0.feed(block)).map_err(read_error)
    }

    /// The formula, and the line and cause of a warning if there is one.
    fn finish(&mut self, py: Python<'_>) -> PyResult<(Formula, Option<(u64, String)>)> {
        let (formula, warning) =
            py.detach(|| mem::take(&mut self.0).finish()).map_err(read_error)?;
        let warning = warning.map(|warning| {
            let causes: Vec<_> = warning.mismatches.iter().map(ToString::to_string).collect();
            (warning.line, causes.join("; "))
        });
        Ok((Formula(formula.into()), warning))
    }

    #[getter]
    fn line(&self) -> u64 {
        self.0.line()
    }

    /// The variables, clauses and bytes so far.
    #[getter]
    fn size(&self) -> (u32, usize, usize) {
        super::builder::size(self.0.body())
    }
}

fn read_error(error: ReadError) -> PyErr {
    match error {
        ReadError::Malformed { line, cause } => DimacsError::new_err((line, cause.to_string())),
        ReadError::OutOfMemory(error) => build_error(error),
    }
}
