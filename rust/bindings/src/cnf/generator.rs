//! Random formulas.

use parsolve_core::cnf::{Builder, RandomClauses};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::{Formula, build_error};

const LITERALS_BETWEEN_SIGNAL_CHECKS: usize = 1 << 17;

#[pyfunction]
pub fn random_formula(
    py: Python<'_>,
    num_vars: u32,
    num_clauses: usize,
    k: u32,
    seed: u64,
) -> PyResult<Formula> {
    let mut clauses = RandomClauses::new(num_vars, k, seed).ok_or_else(|| {
        PyValueError::new_err(format!(
            "clauses of {k} distinct variables need at least {k} variables, not {num_vars}"
        ))
    })?;
    let mut builder = Builder::default();
    builder.declare_variables(num_vars).map_err(build_error)?;
    let batch = LITERALS_BETWEEN_SIGNAL_CHECKS.div_ceil(k as usize + 1);
    while builder.num_clauses() < num_clauses {
        let count = batch.min(num_clauses - builder.num_clauses());
        py.detach(|| clauses.add_to(&mut builder, count)).map_err(build_error)?;
        py.check_signals()?;
    }
    builder.finish().map(|formula| Formula(formula.into())).map_err(build_error)
}
