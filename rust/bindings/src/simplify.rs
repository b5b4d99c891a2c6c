//! Simplification on its own, and the way back from it.

use std::sync::Arc;

use parsolve_core::run::{Control, Stop};
use parsolve_core::{cdcl, cnf};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::literals;
use crate::cdcl::overrides;
use crate::cnf::{Formula, Model};
use crate::run::{self, Callbacks};

/// `None` if the time ran out.
fn supervised<T: Send>(
    py: Python<'_>,
    control: &Control,
    work: impl FnOnce(&mut dyn FnMut()) -> Result<T, Stop> + Send,
) -> PyResult<Option<T>> {
    match run::supervise(py, control, Callbacks::default(), cdcl::statistics, work)? {
        (_, Some(raised)) => Err(raised),
        (Ok(result), None) => Ok(Some(result)),
        (Err(Stop::TimeLimit), None) => Ok(None),
        (Err(Stop::MemoryLimit), None) => {
            Err(PyMemoryError::new_err("not enough memory to simplify the formula"))
        }
        (Err(stop), None) => Err(PyRuntimeError::new_err(stop.to_string())),
    }
}

#[pyclass(frozen, module = "parsolve._native")]
struct Preprocessor {
    inner: cdcl::Preprocessor,
    memory_limit: Option<usize>,
}

#[pymethods]
impl Preprocessor {
    /// `None` if the time ran out.
    #[staticmethod]
    #[pyo3(signature = (formula, *, frozen, options, time_limit, memory_limit, seed))]
    fn load(
        py: Python<'_>,
        formula: &Formula,
        frozen: Vec<i64>,
        options: Vec<(String, i64)>,
        time_limit: Option<f64>,
        memory_limit: Option<usize>,
        seed: u64,
    ) -> PyResult<Option<Self>> {
        let (formula, frozen, overrides) =
            (Arc::clone(&formula.0), literals(frozen)?, overrides(options)?);
        let control = run::control(Some(1), time_limit, memory_limit, seed)?;
        let loaded = supervised(py, &control, |watch| {
            cdcl::Preprocessor::new(formula, frozen, &overrides, &control, watch)
        })?;
        Ok(loaded.map(|inner| Self { inner, memory_limit }))
    }

    /// Returns whether the step ended in time.
    fn run(
        &self,
        py: Python<'_>,
        step: &str,
        effort: f64,
        time_limit: Option<f64>,
    ) -> PyResult<bool> {
        let control = run::control(Some(1), time_limit, self.memory_limit, 0)?;
        Ok(supervised(py, &control, |watch| self.inner.run(step, effort, &control, watch))?
            .is_some())
    }

    fn size(&self, py: Python<'_>) -> (usize, usize, usize) {
        let size = py.detach(|| self.inner.size());
        (size.variables, size.clauses, size.literals)
    }

    fn finish(&self, py: Python<'_>, renumber: bool) -> (Formula, Reconstruction) {
        let (formula, reconstruction) = py.detach(|| self.inner.finish(renumber));
        (Formula(Arc::new(formula)), Reconstruction(reconstruction))
    }
}

#[pyclass(frozen, module = "parsolve._native")]
struct Reconstruction(cdcl::Reconstruction);

#[pymethods]
impl Reconstruction {
    #[staticmethod]
    fn identity(formula: &Formula) -> Self {
        Self(cdcl::Reconstruction::identity(Arc::clone(&formula.0)))
    }

    /// `None` unless the bytes are well-formed.
    #[staticmethod]
    fn from_bytes(py: Python<'_>, data: &[u8]) -> Option<Self> {
        let (words, []) = data.as_chunks() else { return None };
        let words: Vec<_> = words.iter().copied().map(i32::from_le_bytes).collect();
        py.detach(|| cdcl::Reconstruction::from_words(&words)).map(Self)
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        let words: Vec<_> =
            py.detach(|| self.0.to_words().into_iter().map(i32::to_le_bytes).collect());
        PyBytes::new(py, words.as_flattened())
    }

    fn literal(&self, literal: i32) -> Option<i32> {
        self.0.literal(literal)
    }

    fn extend(&self, py: Python<'_>, model: Vec<i64>) -> PyResult<Model> {
        let (model, num_vars) = (literals(model)?, self.0.simplified_vars());
        let refuse = |cause: String| Err(PyValueError::new_err(cause));
        if let Some(literal) = model.iter().find(|literal| literal.unsigned_abs() > num_vars) {
            return refuse(format!(
                "the model has {literal}, but the simplified formula has {num_vars} variables"
            ));
        }
        let mut values = cnf::Model::all_false(num_vars);
        model.iter().for_each(|&literal| values.make_true(literal));
        if let Some(literal) = model.iter().find(|&&literal| !values.is_true(literal)) {
            return refuse(format!("the model has both {literal} and {}", -literal));
        }
        match py.detach(|| self.0.extend(&values)) {
            Some(extended) => Ok(Model(extended)),
            None => refuse("this is not a model of the simplified formula".to_owned()),
        }
    }
}

#[pyfunction]
fn step_names() -> Vec<&'static str> {
    cdcl::step_names().collect()
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Preprocessor>()?;
    module.add_class::<Reconstruction>()?;
    module.add_function(wrap_pyfunction!(step_names, module)?)
}
