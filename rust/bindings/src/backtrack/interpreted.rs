//! A test in Python, which runs a time slice on the calling thread.

use std::sync::Arc;

use parsolve_core::backtrack::Prefixes;
use parsolve_core::run::split::{Explorer, TimeSlices};
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::distributed::{Flag, Request, as_dict};

/// Gives the report, and what the test raised. The node at which it did is then the next to visit.
#[pyfunction]
#[expect(clippy::needless_pass_by_value, reason = "a Python signature")]
pub fn explore<'py>(
    domains: Vec<Bound<'py, PyTuple>>,
    accept: &Bound<'py, PyAny>,
    threshold: Option<usize>,
    counts: bool,
    flag: &Flag,
    request: Request,
) -> PyResult<(Bound<'py, PyDict>, Option<Py<PyBaseException>>)> {
    let (py, mut raised) = (accept.py(), None);
    let sizes = domains.iter().map(|domain| domain.len() as u32).collect();
    let value = |domain: usize, place| domains[domain].get_item(place).expect("a step is in range");
    let test = |prefix: &[Bound<'py, PyAny>]| {
        let verdict =
            PyTuple::new(py, prefix).and_then(|prefix| accept.call1((prefix,))?.is_truthy());
        verdict.map_err(|error| raised = Some(error)).ok()
    };
    let mut explorer =
        Explorer::new(Prefixes::new(sizes, value, test), super::goal(counts), threshold);
    // Any call may be the first slow one.
    explorer.longest_stride = 1;
    let outcome = TimeSlices::new(explorer, Arc::clone(&flag.0), 0).run(&request.native()?);
    Ok((as_dict(py, outcome)?, raised.map(|error| error.into_value(py))))
}
