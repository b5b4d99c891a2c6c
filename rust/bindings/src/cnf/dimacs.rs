//! The DIMACS reader, fed with blocks by Python.

use std::mem;

use parsolve_core::cnf::dimacs::{Cause, Document, ReadError, Reader, Weighted};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use super::{Formula, build_error};

pyo3::create_exception!(
    parsolve._native,
    DimacsError,
    PyException,
    "Holds a line, a cause, and any stray word after a newline if it starts its line, or else a space."
);

/// The fields of `Document` and of its `Counting`.
#[pyclass(frozen, get_all, module = "parsolve._native")]
pub struct DimacsDocument {
    formula: Py<Formula>,
    /// The line and cause of a warning.
    mismatch: Option<(u64, String)>,
    headerless: Option<(u64, &'static str)>,
    projection: Vec<u32>,
    projection_line: Option<u64>,
    malformed_line: Option<u64>,
    weights_line: Option<u64>,
}

/// A DIMACS file that is being read, block by block.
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

    fn finish(&mut self, py: Python<'_>) -> PyResult<DimacsDocument> {
        let Document { formula, warning, counting, headerless } =
            py.detach(|| mem::take(&mut self.0).finish()).map_err(read_error)?;
        let mismatch = warning.map(|warning| {
            let causes: Vec<_> = warning.mismatches.iter().map(ToString::to_string).collect();
            (warning.line, causes.join("; "))
        });
        let adverb = |weighted| match weighted {
            Weighted::No => "no",
            Weighted::Possibly => "possibly",
            Weighted::Plausibly => "plausibly",
            Weighted::Probably => "probably",
        };
        Ok(DimacsDocument {
            formula: Py::new(py, Formula(formula.into()))?,
            mismatch,
            headerless: headerless.map(|(line, weighted)| (line, adverb(weighted))),
            projection: counting.projection,
            projection_line: counting.projection_line,
            malformed_line: counting.malformed_line,
            weights_line: counting.weights_line,
        })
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
        ReadError::Malformed { line, cause } => {
            let stray = match &cause {
                Cause::StrayWord { word, starts_line } => {
                    [if *starts_line { b"\n" } else { b" " }, word.as_slice()].concat()
                }
                _ => Vec::new(),
            };
            DimacsError::new_err((line, cause.to_string(), stray))
        }
        ReadError::OutOfMemory(error) => build_error(error),
    }
}
