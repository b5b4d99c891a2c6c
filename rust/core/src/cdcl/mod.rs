//! Conflict-driven clause learning.
//!
//! [`Solver`] is one sequential search, and [`solve`] races differently configured ones.

mod branching;
mod database;
mod load;
mod numbering;
mod options;
mod portfolio;
mod search;
mod solver;
mod statistics;
mod store;
mod theory;
mod trail;

pub use options::{OPTIONS, OptionError, OptionInfo, Overrides};
pub use portfolio::{Problem, solve};
pub use solver::{Answer, Solver};
pub use statistics::{STATISTICS, StatisticInfo, statistics};
pub use theory::{Context, Theory};
