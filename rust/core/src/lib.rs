//! The search kernels of parsolve, free of Python.
//!
//! [`run`], [`cnf`], [`lp`], `lists` and `symmetry` are the ground that the engines stand on, and
//! import no engine.

pub mod backtrack;
pub mod ccm;
pub mod cdcl;
pub mod cnf;
pub mod cp;
pub mod dp;
mod lists;
pub mod lp;
pub mod queens;
pub mod run;
mod symmetry;

#[cfg(test)]
mod tests;
