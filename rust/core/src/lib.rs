//! The search kernels of parsolve, free of Python.
//!
//! [`run`] and [`cnf`] are the ground that the engines stand on, and import no engine.

pub mod cdcl;
pub mod cnf;
pub mod run;
