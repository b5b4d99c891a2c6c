//! Backtracking with the user's test.

mod compiled;
mod interpreted;

use parsolve_core::run::split::Goal;
use pyo3::prelude::*;

fn goal(counts: bool) -> Goal {
    if counts { Goal::Count } else { Goal::All }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(compiled::backtrack_compiled, module)?)?;
    module.add_function(wrap_pyfunction!(compiled::distributed_compiled, module)?)?;
    module.add_function(wrap_pyfunction!(interpreted::explore, module)?)
}
