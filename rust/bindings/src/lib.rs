//! `parsolve._native`: conversions, the GIL and signals. The algorithms are in `parsolve-core`.

mod cdcl;
mod cnf;
mod run;
mod session;
mod simplify;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: parsolve_core::run::HugePages = parsolve_core::run::HugePages;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_THREADS", parsolve_core::run::MAX_THREADS)?;
    run::register(module)?;
    cnf::register(module)?;
    cdcl::register(module)?;
    session::register(module)?;
    simplify::register(module)?;
    Ok(())
}
