//! The models of a solver's formula, one by one or counted.

use std::sync::Mutex;

use parsolve_core::cdcl;
use parsolve_core::run::Control;
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::calls::{Calls, Terms};
use super::exclusive;
use super::lists::Lists;

/// An enumeration of models, as a Python object.
#[pyclass(frozen, module = "parsolve._native")]
pub struct Enumeration {
    pub(super) core: Mutex<cdcl::Enumeration>,
    pub(super) calls: Calls,
    /// Those before it was made. A later one stops it, even if it falls between two models.
    pub(super) interruptions: u64,
    pub(super) lists: Lists,
}

#[pymethods]
impl Enumeration {
    /// The next model, if there is one, or else why the search stopped, if it did.
    fn next<'py>(
        &self,
        py: Python<'py>,
        terms: &Terms,
    ) -> PyResult<(Option<Bound<'py, PyList>>, Option<String>)> {
        let core = &mut *exclusive(&self.core)?;
        match self.calls.run(py, terms, |control, watch| core.next(self.heed(control), watch))? {
            (_, _, Some(error)) => Err(error),
            (Ok(model), ..) => {
                Ok((model.map(|model| self.lists.list(py, model.into_iter())).transpose()?, None))
            }
            (Err(stop), ..) => Ok((None, Some(stop.to_string()))),
        }
    }

    /// Each leaf stands for 2 to this power of models.
    #[getter]
    fn free_variables(&self) -> PyResult<usize> {
        Ok(exclusive(&self.core)?.free_variables())
    }

    /// Counts up to `limit` leaves, and says why it stopped short, if it did.
    fn count_leaves(
        &self,
        py: Python<'_>,
        limit: u64,
        terms: &Terms,
    ) -> PyResult<(u64, Option<String>)> {
        let core = &mut *exclusive(&self.core)?;
        let ((count, stop), _, raised) = self
            .calls
            .run(py, terms, |control, watch| core.count_leaves(limit, self.heed(control), watch))?;
        raised.map_or(Ok((count, stop.map(|stop| stop.to_string()))), Err)
    }
}

impl Enumeration {
    fn heed<'a>(&self, control: &'a Control) -> &'a Control {
        if self.calls.interruptions() != self.interruptions {
            control.interrupt();
        }
        control
    }
}
