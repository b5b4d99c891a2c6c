//! Constraints over integers.
//!
//! A [`Model`] says what is wanted. It compiles to a network, which never changes and is shared, and
//! a state, which is a few flat vectors: a search undoes it by a trail, and a [`Space`] copies it.

mod bits;
mod branching;
mod conflict;
mod decision;
mod domain;
pub mod flatzinc;
mod hint;
mod int;
mod learning;
mod local;
mod model;
mod network;
mod portfolio;
mod problem;
mod propagators;
mod search;
mod solution;
mod solver;
mod space;
mod state;
mod statistics;
mod store;
mod views;

pub use conflict::conflicting_groups;
pub use decision::{Comparison, Decision};
pub use domain::Domain;
pub use int::{Int, LIMIT};
pub use model::{
    Automaton, Choice, Constraint, Invalid, Model, Phase, Pick, Relation, Restarts, Rounding,
    Strength, Task, Term, pairs_in,
};
pub use solution::Solution;
pub use solver::{Engine, Solver};
pub use space::{Answer, Space};
pub use statistics::{Statistics, Totals};
