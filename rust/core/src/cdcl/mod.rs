//! Conflict-driven clause learning.
//!
//! [`Solver`] is one sequential search, and [`solve`] races differently configured ones. A
//! [`Session`] keeps them from call to call, while its formula grows.

mod branching;
pub(crate) mod cores;
mod cubes;
mod database;
mod dirty_marks;
mod extension;
mod interface;
mod landscape;
mod load;
mod numbering;
mod options;
mod portfolio;
mod preprocess;
mod proof;
mod reconstruction;
mod search;
mod session;
mod simplify;
mod solver;
mod statistics;
mod store;
mod theory;
mod trail;

pub use cubes::runners;
pub(crate) use landscape::Landscape;
pub(crate) use load::estimated_bytes;
pub use options::{OPTIONS, Overrides};
pub(crate) use portfolio::{Port, Post, Relay, ports, relayed_port};
pub use portfolio::{Problem, solve};
pub use preprocess::{Preprocessor, Size, simplified, step_names};
pub use proof::{Proof, ProofFormat};
pub use reconstruction::Reconstruction;
pub use search::Effort;
pub(crate) use search::{Odds, Walk, Walker};
pub use session::{Call, Enumeration, Propagation, Reply, Session, SessionError, Solution};
pub use solver::{Answer, Solver};
pub use statistics::{Counters, STATISTICS, StatisticInfo, statistics};
pub(crate) use theory::{Theory, TheoryContext};
