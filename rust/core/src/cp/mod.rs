//! Constraints over integers.
//!
//! A [`Model`] says what is wanted. It compiles to a network, which never changes and is shared, and
//! a state, which is a few flat vectors: a search undoes it by a trail, and a [`Space`] copies it.

mod bits;
mod branching;
mod domain;
pub mod flatzinc;
mod int;
mod model;
mod network;
mod propagators;
mod search;
mod space;
mod state;
mod store;

pub use branching::{Comparison, Decision};
pub use domain::Domain;
pub use int::{Int, LIMIT};
pub use model::{
    Automaton, Choice, Constraint, Invalid, Model, Phase, Pick, Relation, Restarts, Rounding,
    Strength, Task, Term,
};
pub use search::{Method, Search, Solution, Statistics, Totals};
pub use space::{Answer, Space};
