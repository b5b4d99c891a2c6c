//! `parsolve._native`: conversions, the GIL and signals. The algorithms are in `parsolve-core`.

mod cnf;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    cnf::register(module)?;
    Ok(())
}
