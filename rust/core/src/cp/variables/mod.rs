//! Integers, their sets of values, and the limits on their size.

pub mod bits;
mod domain;
mod int;
mod limits;
mod term;
mod views;

pub use domain::Domain;
pub use int::{Int, LIMIT};
pub use limits::{Invalid, Limits, within_limit};
pub use term::{Task, Term};
pub use views::Views;
