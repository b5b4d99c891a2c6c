//! A space.

use std::sync::Arc;

use parsolve_core::cp::{Answer, Decision, Space};
use parsolve_core::run::Stop;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

use super::model::{CpModel, Handle};
use super::solution::CpSolution;
use super::strategy::{COMPARISONS, Step, named, step};
use crate::run::{self, Callbacks};

/// A node of a model's search tree, for a search that is written in Python.
#[pyclass(module = "parsolve._native")]
#[derive(Clone)]
pub struct CpSpace {
    model: CpModel,
    space: Space,
}

#[pymethods]
impl CpSpace {
    #[new]
    fn new(model: &CpModel, seed: u64) -> Self {
        Self { model: model.clone(), space: Space::new(Arc::clone(&model.model), seed) }
    }

    fn copy(&self) -> Self {
        self.clone()
    }

    fn extend(&mut self, model: &CpModel) {
        self.model = model.clone();
        self.space.extend(Arc::clone(&model.model));
    }

    fn commit(&mut self, variable: u32, comparison: &str, value: i64) -> PyResult<()> {
        if variable as usize >= self.model.model.size().0 {
            return Err(PyValueError::new_err("the path belongs to another model"));
        }
        self.space.commit(Decision {
            variable,
            comparison: named(&COMPARISONS, comparison)?,
            value,
        });
        Ok(())
    }

    /// The alternatives, which are none if it is solved. Nothing if it has failed.
    fn ask(&mut self, py: Python<'_>) -> PyResult<Option<Vec<Step>>> {
        let control = run::control(None, None, None, 0)?;
        let ask = |watch: &mut dyn FnMut()| {
            self.space.ask(&mut || {
                watch();
                control.stop_reason().is_some()
            })
        };
        match run::supervise(py, &control, Callbacks::default(), |_| Vec::new(), ask)? {
            (_, Some(error)) => Err(error),
            (Ok(Answer::Failed), _) => Ok(None),
            (Ok(Answer::Solved), _) => Ok(Some(Vec::new())),
            (Ok(Answer::Split(first)), _) => Ok(Some(vec![step(first), step(first.opposite())])),
            (Err(stop), _) => {
                debug_assert_eq!(stop, Stop::MemoryLimit);
                Err(PyMemoryError::new_err("the model does not fit in memory"))
            }
        }
    }

    fn solution(&self, py: Python<'_>) -> PyResult<Option<CpSolution>> {
        let solution = run::detached(py, || self.space.solution())?;
        Ok(solution.map(|found| CpSolution { model: self.model.clone(), solution: found.into() }))
    }

    fn ranges(&self, handle: Handle) -> Vec<(i64, i64)> {
        self.space
            .domain(self.model.int(handle))
            .map_or_else(Vec::new, |domain| domain.ranges().collect())
    }
}
