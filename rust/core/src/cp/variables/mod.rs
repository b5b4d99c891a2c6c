//! Integers, their sets of values, and the limits on their size.

pub mod bits;
mod domain;
mod int;
mod interval;
mod limits;
mod term;
mod views;

pub use domain::Domain;
pub use int::{Int, LIMIT};
pub use interval::{INFINITY, Interval};
pub use limits::{Invalid, Limits, within_limit};
pub use term::{Task, Term};
pub use views::Views;
