//! `parsolve._native`: conversions, the GIL and signals. The algorithms are in `parsolve-core`.

mod arguments;
mod backtrack;
mod ccm;
mod cdcl;
mod cnf;
mod cp;
mod distributed;
mod dp;
mod lp;
mod outcome;
mod packing;
mod queens;
mod recorder;
mod run;
mod session;
mod simplify;
mod split;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: parsolve_core::run::HugePages = parsolve_core::run::HugePages;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("LONGEST_SAMPLE", parsolve_core::run::LONGEST_SAMPLE)?;
    module.add("MAX_THREADS", parsolve_core::run::MAX_THREADS)?;
    module.add_class::<outcome::Outcome>()?;
    module.add_class::<split::Search>()?;
    run::register(module)?;
    recorder::register(module)?;
    distributed::register(module)?;
    cnf::register(module)?;
    cdcl::register(module)?;
    session::register(module)?;
    simplify::register(module)?;
    cp::register(module)?;
    ccm::register(module)?;
    dp::register(module)?;
    backtrack::register(module)?;
    lp::register(module)?;
    queens::register(module)
}
