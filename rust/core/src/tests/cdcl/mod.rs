//! The CDCL solver against brute force and against itself.

mod formulas;
mod portfolio;
mod sequential;
