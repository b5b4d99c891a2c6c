//! A solution, with the model whose handles it answers.

use std::sync::Arc;

use parsolve_core::cp::Solution;
use pyo3::prelude::*;

use super::model::{CpModel, Handle};

/// A solution, with the model whose handles it answers.
#[pyclass(frozen, module = "parsolve._native")]
#[derive(Clone)]
pub struct CpSolution {
    pub model: CpModel,
    pub solution: Arc<Solution>,
}

#[pymethods]
impl CpSolution {
    /// Nothing unless the values are a solution.
    #[staticmethod]
    fn of(model: &CpModel, values: Vec<i64>) -> Option<Self> {
        Some(Self { solution: Solution::of(&model.model, values)?.into(), model: model.clone() })
    }

    #[getter]
    pub fn cost(&self) -> i64 {
        self.solution.cost
    }

    fn value(&self, handle: Handle) -> i64 {
        self.model.int(handle).value(&self.solution.values)
    }

    fn values(&self, handles: Vec<Handle>) -> Vec<i64> {
        handles.into_iter().map(|handle| self.value(handle)).collect()
    }

    fn routes(&self) -> Vec<Vec<usize>> {
        self.solution.routes(&self.model.model)
    }

    fn schedule(&self) -> Vec<Vec<(i64, i64)>> {
        self.solution.schedule(&self.model.model)
    }
}
