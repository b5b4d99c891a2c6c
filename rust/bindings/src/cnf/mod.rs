//! Formulas and models as Python objects, and the ways to make a formula.

mod builder;
mod dimacs;
mod generator;
mod literals;

pub use literals::{to_literal, to_literals};
use parsolve_core::cnf::dimacs::{write_clauses, write_comma_separated, write_value_lines};
use parsolve_core::cnf::{BuildError, MAX_VARIABLE};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::packing::packed;

/// Long output is fetched by stretches, between which Python handles signals.
#[pyclass(frozen, eq, module = "parsolve._native")]
#[derive(PartialEq)]
pub struct Formula(pub std::sync::Arc<parsolve_core::cnf::Formula>);

#[pymethods]
impl Formula {
    #[getter]
    fn num_vars(&self) -> u32 {
        self.0.num_vars()
    }

    #[getter]
    fn num_clauses(&self) -> usize {
        self.0.num_clauses()
    }

    /// How many literals and closing zeros there are. Positions count both.
    #[getter]
    fn flat_length(&self) -> usize {
        self.0.flat().len()
    }

    /// Up to `count` clauses, from the one that starts at position `start`.
    fn clauses(&self, start: usize, count: usize) -> Vec<&[i32]> {
        let clauses = self.stretch(start, usize::MAX).split_inclusive(|&number| number == 0);
        clauses.take(count).map(|clause| &clause[..clause.len() - 1]).collect()
    }

    fn dimacs<'py>(&self, py: Python<'py>, start: usize, stop: usize) -> Bound<'py, PyBytes> {
        written_by(py, |text| write_clauses(self.stretch(start, stop), text))
    }

    /// Each clause's literals and then 0, as little-endian 32-bit integers.
    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        packed(py, self.0.flat(), i32::to_le_bytes)
    }

    fn sample<'py>(&self, py: Python<'py>, most: usize) -> PyResult<Bound<'py, PyBytes>> {
        packed(py, &py.detach(|| self.0.sample(most)), i32::to_le_bytes)
    }

    #[new]
    fn new(clauses: &[u8], num_vars: u32) -> PyResult<Self> {
        let mut builder = builder::Builder::new();
        builder.add_bytes(clauses)?;
        builder.finish(num_vars)
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyBytes>, u32)> {
        Ok((self.to_bytes(py)?, self.num_vars()))
    }

    /// The model in which just these variables are true, if it satisfies the clauses and the
    /// assumptions.
    #[expect(clippy::needless_pass_by_value, reason = "a Python signature")]
    fn model_with(
        &self,
        py: Python<'_>,
        variables: Vec<i32>,
        assumptions: Vec<i32>,
    ) -> Option<Model> {
        py.detach(|| self.0.model_with(variables, &assumptions)).map(Model)
    }
}

impl Formula {
    fn stretch(&self, start: usize, stop: usize) -> &[i32] {
        self.0.flat().get(start..stop.min(self.flat_length())).unwrap_or_default()
    }
}

/// A value for each variable of a formula, as a Python object.
#[pyclass(frozen, module = "parsolve._native")]
pub struct Model(pub parsolve_core::cnf::Model);

#[pymethods]
impl Model {
    /// From its true variables.
    #[new]
    fn new(num_vars: u32, variables: Vec<u32>) -> PyResult<Self> {
        if num_vars > MAX_VARIABLE
            || variables.iter().any(|variable| !(1..=num_vars).contains(variable))
        {
            return Err(PyValueError::new_err("a variable is out of range"));
        }
        let mut model = parsolve_core::cnf::Model::all_false(num_vars);
        variables.into_iter().for_each(|variable| model.set(variable, true));
        Ok(Self(model))
    }

    fn __getnewargs__(&self) -> (u32, Vec<i32>) {
        (self.num_vars(), self.0.literals().filter(|&literal| literal > 0).collect())
    }

    #[getter]
    fn num_vars(&self) -> u32 {
        self.0.num_vars()
    }

    fn literals(&self, start: u32, stop: u32) -> Vec<i32> {
        self.0.literals_at(start..stop).collect()
    }

    fn value_lines<'py>(&self, py: Python<'py>, start: u32, stop: u32) -> Bound<'py, PyBytes> {
        written_by(py, |text| write_value_lines(&self.0, start..stop, text))
    }

    fn comma_separated<'py>(&self, py: Python<'py>, start: u32, stop: u32) -> Bound<'py, PyBytes> {
        written_by(py, |text| write_comma_separated(&self.0, start..stop, text))
    }
}

fn written_by(py: Python<'_>, write: impl FnOnce(&mut Vec<u8>) + Send) -> Bound<'_, PyBytes> {
    let mut text = Vec::new();
    py.detach(|| write(&mut text));
    PyBytes::new(py, &text)
}

pub fn build_error(error: impl Into<BuildError>) -> PyErr {
    match error.into() {
        BuildError::Literal(error) => PyValueError::new_err(error.to_string()),
        BuildError::OutOfMemory(error) => PyMemoryError::new_err(error.to_string()),
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("MAX_VARIABLE", MAX_VARIABLE)?;
    module.add_class::<Formula>()?;
    module.add_class::<Model>()?;
    module.add_class::<builder::Builder>()?;
    module.add_class::<dimacs::DimacsDocument>()?;
    module.add_class::<dimacs::DimacsReader>()?;
    module.add("DimacsError", module.py().get_type::<dimacs::DimacsError>())?;
    module.add_function(wrap_pyfunction!(to_literal, module)?)?;
    module.add_function(wrap_pyfunction!(to_literals, module)?)?;
    module.add_function(wrap_pyfunction!(generator::random_formula, module)?)
}
