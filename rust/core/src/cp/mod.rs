//! Constraints over integers.
//!
//! A [`Model`] says what is wanted, and goes down this list once. Each part imports only those
//! above it.
//!
//! - `variables`: integers, their domains, and the limits on their size.
//! - `statistics` and `options`: a table each.
//! - `kernel`: what a propagator sees, and the two engines that run it.
//! - `constraints`: a folder for each kind.
//! - `model`: what the user has stated, and the check of a solution.
//! - `presolve`: from a model to the propagators of its root, and to a smaller model.
//! - `subsolvers`: depth-first search, clause learning, core-guided search, branch and cut,
//!   neighbourhoods and local search.
//! - `portfolio`: which of them runs when.
//! - `solver` chooses among those, and `formats` read and write the files of models.

pub mod constraints;
mod formats;
pub(crate) mod kernel;
mod model;
mod options;
mod portfolio;
pub(crate) mod presolve;
mod solver;
mod statistics;
pub(crate) mod subsolvers;
mod variables;

pub use formats::{Complaint, NamedModel, Names, Source, Unbounded};
pub use formats::{cpsat, flatzinc, lp, mps, opb, writers};
pub use kernel::{Comparison, Decision};
pub use model::{Choice, Model, Phase, Pick, Restarts, Solution, pairs_in};
pub use model::{ExactTerm, Objective, Rational};
pub use options::{OPTIONS, Overrides};
pub use solver::Solver;
pub use statistics::{STATISTICS, Statistics, Totals};
pub use subsolvers::{Answer, Engine, Space, conflicting_groups};
pub use variables::{Domain, Int, Invalid, LIMIT, Task, Term};
