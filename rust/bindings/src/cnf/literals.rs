//! Literals from Python objects.

use parsolve_core::cnf::{MAX_VARIABLE, check_literal};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyIterator, PyList, PySet, PyString, PyTuple};

use super::build_error;

const LITERALS_BETWEEN_SIGNAL_CHECKS: usize = 1 << 16;

/// Checks one literal by the rules for those of a clause.
#[pyfunction]
pub fn to_literal(item: &Bound<'_, PyAny>) -> PyResult<i32> {
    check_literal(to_number(item)?).map_err(build_error)
}

/// Checks an iterable of literals. `name` is what an error calls it.
#[pyfunction]
pub fn to_literals(items: &Bound<'_, PyAny>, name: &str) -> PyResult<Vec<i32>> {
    let mut literals = Vec::new();
    if let Ok(list) = items.cast_exact::<PyList>() {
        literals.reserve(list.len());
        for item in list {
            literals.push(to_literal(&item)?);
        }
        return Ok(literals);
    }
    for item in iterate(items, name)? {
        literals.try_reserve(1).map_err(|_| build_error(parsolve_core::cnf::OutOfMemory))?;
        literals.push(to_literal(&item?)?);
        if literals.len().is_multiple_of(LITERALS_BETWEEN_SIGNAL_CHECKS) {
            items.py().check_signals()?;
        }
    }
    Ok(literals)
}

/// Any but the plainest containers go through the package's conversion, which knows tables and
/// dicts.
pub(super) fn iterate<'py>(
    items: &Bound<'py, PyAny>,
    name: &str,
) -> PyResult<Bound<'py, PyIterator>> {
    static COLLECTION: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    if items.is_exact_instance_of::<PyTuple>() || items.is_exact_instance_of::<PySet>() {
        return items.try_iter();
    }
    let collection = COLLECTION.import(items.py(), "parsolve._run.conversion", "collection")?;
    // Text is iterable, and b"1 2" would pass for the clause [49, 32, 50].
    let is_text = items.is_instance_of::<PyString>()
        || items.is_instance_of::<PyBytes>()
        || items.is_instance_of::<PyByteArray>();
    match collection.call1((name, items))?.try_iter() {
        Ok(literals) if !is_text => Ok(literals),
        Err(error) if !error.is_instance_of::<PyTypeError>(items.py()) => Err(error),
        _ => Err(PyTypeError::new_err(format!(
            "{name} is an iterable of integers, not {}",
            items.get_type().name()?
        ))),
    }
}

/// Takes whatever has `__index__`, except a `bool`, which is a truth value given by mistake.
#[inline]
pub(super) fn to_number(item: &Bound<'_, PyAny>) -> PyResult<i64> {
    match item.extract::<i64>() {
        Ok(number) if !item.is_exact_instance_of::<PyBool>() => Ok(number),
        outcome => Err(refusal(item, outcome.err())),
    }
}

#[cold]
fn refusal(item: &Bound<'_, PyAny>, error: Option<PyErr>) -> PyErr {
    match error {
        Some(error) if error.is_instance_of::<PyOverflowError>(item.py()) => PyValueError::new_err(
            format!("a literal is past the limit of {MAX_VARIABLE} variables"),
        ),
        Some(error) if !error.is_instance_of::<PyTypeError>(item.py()) => error,
        _ => match item.get_type().name() {
            Ok(name) => PyTypeError::new_err(format!("a literal is an integer, not {name}")),
            Err(error) => error,
        },
    }
}
