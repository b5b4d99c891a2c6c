//! Formulas from Python iterables and arrays.

use std::mem;
use std::time::{Duration, Instant};

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use parsolve_core::cnf::{self, BuildError, MAX_VARIABLE, check_literal};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyIterator, PyList, PyString};

use super::{Formula, build_error};

const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(10);
const LITERALS_BETWEEN_CLOCK_READINGS: usize = 1024;

#[pyclass(module = "parsolve._native")]
pub struct Builder(cnf::Builder);

#[pymethods]
impl Builder {
    #[new]
    fn new() -> Self {
        Self(cnf::Builder::default())
    }

    /// Adds an iterable of iterables. `checkpoint` is called now and then with the size so far,
    /// and may raise to stop. Running it also lets Python handle signals and switch threads.
    fn add_clauses(
        &mut self,
        clauses: &Bound<'_, PyAny>,
        checkpoint: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let mut last_checkpoint = Instant::now();
        let mut pause_if_due = |builder: &cnf::Builder| -> PyResult<()> {
            if last_checkpoint.elapsed() >= CHECKPOINT_INTERVAL {
                checkpoint.call1(size(builder))?;
                last_checkpoint = Instant::now();
            }
            Ok(())
        };
        for clause in clauses.try_iter()? {
            for (position, item) in self.iterate(&clause?)?.enumerate() {
                let number = to_number(&item?).map_err(|error| self.locate(clauses.py(), error))?;
                self.0.add_literal(number).map_err(|error| self.refuse(error))?;
                if (position + 1) % LITERALS_BETWEEN_CLOCK_READINGS == 0 {
                    pause_if_due(&self.0)?;
                }
            }
            self.0.end_clause().map_err(build_error)?;
            pause_if_due(&self.0)?;
        }
        Ok(())
    }

    /// Adds a clause for each row.
    #[expect(clippy::needless_pass_by_value, reason = "PyO3 extracts arguments by value")]
    fn add_rows(&mut self, rows: PyReadonlyArray2<'_, i64>) -> PyResult<()> {
        for row in rows.as_array().rows() {
            for &number in row {
                self.0.add_literal(number).map_err(|error| self.refuse(error))?;
            }
            self.0.end_clause().map_err(build_error)?;
        }
        Ok(())
    }

    /// Adds literals, ending a clause at each 0.
    #[expect(clippy::needless_pass_by_value, reason = "PyO3 extracts arguments by value")]
    fn add_flat(&mut self, numbers: PyReadonlyArray1<'_, i64>) -> PyResult<()> {
        for &number in numbers.as_array() {
            match number {
                0 => self.0.end_clause().map_err(build_error)?,
                _ => self.0.add_literal(number).map_err(|error| self.refuse(error))?,
            }
        }
        Ok(())
    }

    /// The formula, with at least `num_vars` variables.
    fn finish(&mut self, num_vars: u32) -> PyResult<Formula> {
        self.0.declare_variables(num_vars).map_err(build_error)?;
        mem::take(&mut self.0).finish().map(|formula| Formula(formula.into())).map_err(build_error)
    }

    /// The variables, clauses and bytes so far.
    #[getter]
    fn size(&self) -> (u32, usize, usize) {
        size(&self.0)
    }
}

impl Builder {
    fn iterate<'py>(&self, clause: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyIterator>> {
        // Text is iterable, and b"1 2" would pass for the clause [49, 32, 50].
        let is_text = !clause.is_exact_instance_of::<PyList>()
            && (clause.is_instance_of::<PyString>()
                || clause.is_instance_of::<PyBytes>()
                || clause.is_instance_of::<PyByteArray>());
        match clause.try_iter() {
            Ok(literals) if !is_text => Ok(literals),
            Err(error) if !error.is_instance_of::<PyTypeError>(clause.py()) => Err(error),
            _ => Err(PyTypeError::new_err(self.in_clause(format_args!(
                "a clause is an iterable of integers, not {}",
                clause.get_type().name()?
            )))),
        }
    }

    fn in_clause(&self, message: impl std::fmt::Display) -> String {
        format!("clause at index {}: {message}", self.0.num_clauses())
    }

    fn refuse(&self, error: BuildError) -> PyErr {
        match error {
            BuildError::Literal(error) => PyValueError::new_err(self.in_clause(error)),
            BuildError::OutOfMemory(_) => build_error(error),
        }
    }

    /// Names the clause in an error from [`to_number`].
    fn locate(&self, py: Python<'_>, error: PyErr) -> PyErr {
        if error.is_instance_of::<PyTypeError>(py) {
            PyTypeError::new_err(self.in_clause(error.value(py)))
        } else if error.is_instance_of::<PyValueError>(py) {
            PyValueError::new_err(self.in_clause(error.value(py)))
        } else {
            error
        }
    }
}

pub(super) fn size(builder: &cnf::Builder) -> (u32, usize, usize) {
    (builder.num_vars(), builder.num_clauses(), builder.bytes())
}

/// Checks one literal by the rules for those of a clause.
#[pyfunction]
pub fn to_literal(item: &Bound<'_, PyAny>) -> PyResult<i32> {
    check_literal(to_number(item)?).map_err(build_error)
}

/// Takes whatever has `__index__`, except a `bool`, which is a truth value given by mistake.
fn to_number(item: &Bound<'_, PyAny>) -> PyResult<i64> {
    match item.extract::<i64>() {
        Ok(number) if !item.is_exact_instance_of::<PyBool>() => Ok(number),
        Err(error) if error.is_instance_of::<PyOverflowError>(item.py()) => {
            Err(PyValueError::new_err(format!(
                "a literal is past the limit of {MAX_VARIABLE} variables"
            )))
        }
        Err(error) if !error.is_instance_of::<PyTypeError>(item.py()) => Err(error),
        _ => Err(PyTypeError::new_err(format!(
            "a literal is an integer, not {}",
            item.get_type().name()?
        ))),
    }
}
