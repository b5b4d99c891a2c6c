//! The search kernels of parsolve, free of Python.
//!
//! [`run`], [`cnf`] and [`lp`] are the ground that the engines stand on, and import no engine.

pub mod backtrack;
pub mod ccm;
pub mod cdcl;
pub mod cnf;
pub mod cp;
pub mod dp;
pub mod lp;
pub mod queens;
pub mod run;

#[cfg(test)]
mod tests;
