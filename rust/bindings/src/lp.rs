//! The simplex alone, for the tests and the benchmarks.

use std::time::Instant;

use parsolve_core::lp::{Column, Limits, Row, Simplex};
use pyo3::prelude::*;

/// A row's entries, and its two sides.
type Sum = (Vec<(u32, f64)>, f64, f64);

/// Minimises over columns, each a cost and two bounds. Gives the status, the objective and the
/// seconds.
#[pyfunction]
fn solve_linear_program(
    py: Python<'_>,
    columns: Vec<(f64, f64, f64)>,
    rows: Vec<Sum>,
) -> (String, f64, f64) {
    let columns: Vec<_> =
        columns.into_iter().map(|(cost, lower, upper)| Column { cost, lower, upper }).collect();
    let rows: Vec<_> =
        rows.into_iter().map(|(entries, lower, upper)| Row { entries, lower, upper }).collect();
    py.detach(|| {
        let (began, mut simplex) = (Instant::now(), Simplex::new(&columns, &rows));
        let status = simplex.solve(Limits::NONE);
        (format!("{status:?}"), simplex.objective(), began.elapsed().as_secs_f64())
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(solve_linear_program, module)?)
}
