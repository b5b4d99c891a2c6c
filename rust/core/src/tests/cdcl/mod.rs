//! The CDCL solver against brute force and against itself.

pub(crate) mod formulas;
mod portfolio;
mod sequential;
