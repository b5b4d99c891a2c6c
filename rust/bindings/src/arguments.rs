//! The arguments that several engines take: options and literals.

use parsolve_core::cnf::check_literal;
use parsolve_core::run::options::{OptionError, OptionInfo};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// An option as Python gets it: its name, default, range, choices and help.
pub type OptionRow = (&'static str, u32, u32, u32, &'static [&'static str], &'static str);

pub fn option_rows(table: &[OptionInfo]) -> Vec<OptionRow> {
    table.iter().map(|o| (o.name, o.default, o.min, o.max, o.choices, o.description)).collect()
}

/// The options that the user has set. Each engine has its own type for them, with its own `set`.
pub fn overrides<Overrides: Default>(
    options: Vec<(String, i64)>,
    set: fn(&mut Overrides, &str, i64) -> Result<(), OptionError>,
) -> PyResult<Overrides> {
    let mut overrides = Overrides::default();
    for (name, number) in options {
        set(&mut overrides, &name, number).map_err(value_error)?;
    }
    Ok(overrides)
}

pub fn literals(numbers: Vec<i64>) -> PyResult<Vec<i32>> {
    numbers.into_iter().map(check_literal).collect::<Result<_, _>>().map_err(value_error)
}

pub fn value_error(error: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}
