//! Formulas from Python iterables and arrays.

use std::mem;
use std::time::{Duration, Instant};

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use parsolve_core::cnf::{self, BuildError};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::literals::{iterate, to_number};
use super::{Formula, build_error};

const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(10);
const STEPS_BETWEEN_CLOCK_READINGS: usize = 1024;

/// A formula that Python is still adding to.
#[pyclass(module = "parsolve._native")]
pub struct Builder(cnf::Builder);

#[pymethods]
impl Builder {
    #[new]
    pub(super) fn new() -> Self {
        Self(cnf::Builder::default())
    }

    /// Adds an iterable of iterables. `checkpoint` is called now and then with the size so far,
    /// and may raise to stop. Running it also lets Python handle signals and switch threads.
    fn add_clauses(
        &mut self,
        clauses: &Bound<'_, PyAny>,
        checkpoint: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let (mut last_checkpoint, mut steps) = (Instant::now(), 0);
        let mut pause_if_due = |builder: &cnf::Builder, work: usize| -> PyResult<()> {
            steps += work;
            if steps >= STEPS_BETWEEN_CLOCK_READINGS {
                steps = 0;
                if last_checkpoint.elapsed() >= CHECKPOINT_INTERVAL {
                    checkpoint.call1(size(builder))?;
                    last_checkpoint = Instant::now();
                }
            }
            Ok(())
        };
        // Anything but a list may take any time over its next clause.
        let is_list = clauses.is_exact_instance_of::<PyList>();
        let clause_work = if is_list { 1 } else { STEPS_BETWEEN_CLOCK_READINGS };
        for clause in clauses.try_iter()? {
            let clause = clause?;
            if let Ok(list) = clause.cast_exact::<PyList>() {
                for item in list {
                    self.add_item(&item)?;
                    pause_if_due(&self.0, 1)?;
                }
            } else {
                let items = iterate(&clause, "a clause");
                for item in items.map_err(|error| self.locate(clause.py(), error))? {
                    self.add_item(&item?)?;
                    pause_if_due(&self.0, 16)?;
                }
            }
            self.0.end_clause().map_err(build_error)?;
            pause_if_due(&self.0, clause_work)?;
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
        self.add_numbers(numbers.as_array().iter().copied())
    }

    /// The formula, with at least `num_vars` variables.
    pub(super) fn finish(&mut self, num_vars: u32) -> PyResult<Formula> {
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
    #[inline]
    /// From what `Formula.to_bytes` gave.
    pub(super) fn add_bytes(&mut self, data: &[u8]) -> PyResult<()> {
        let (words, []) = data.as_chunks() else {
            return Err(PyValueError::new_err("the clauses are cut short"));
        };
        if words.last().is_some_and(|last| *last != [0; 4]) {
            return Err(PyValueError::new_err("the last clause is cut short"));
        }
        self.add_numbers(words.iter().map(|&word| i32::from_le_bytes(word).into()))
    }

    fn add_item(&mut self, item: &Bound<'_, PyAny>) -> PyResult<()> {
        let number = to_number(item).map_err(|error| self.locate(item.py(), error))?;
        self.0.add_literal(number).map_err(|error| self.refuse(error))
    }

    fn add_numbers(&mut self, numbers: impl Iterator<Item = i64>) -> PyResult<()> {
        for number in numbers {
            match number {
                0 => self.0.end_clause().map_err(build_error)?,
                _ => self.0.add_literal(number).map_err(|error| self.refuse(error))?,
            }
        }
        Ok(())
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

    /// Names the clause in an error about it or one of its items.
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
