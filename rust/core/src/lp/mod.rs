//! Linear programs, by the bounded dual simplex method, or roughly by a first-order method. This
//! module knows no constraint.
//!
//! It works in floats and proves nothing: a caller that needs a proof takes the `multipliers` of
//! the rows and adds those up exactly.
//!
//! Each row has a *slack* variable, so that the program is `A x + s = 0` with bounds on `x` and
//! `s`. The columns are the first variables, and the slacks follow. A *slot* is a place in the
//! basis. All numbers inside are scaled by powers of two.

mod factor;
mod first_order;
mod iteration;
mod matrix;
mod phases;
mod ratio_test;
mod scaling;
mod simplex;
mod sparse;
#[cfg(test)]
mod tests;

pub use first_order::FirstOrder;
pub use phases::{Limits, Status};
pub use simplex::{Column, Row, Simplex, Snapshot};
