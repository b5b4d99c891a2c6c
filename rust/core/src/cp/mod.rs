//! Constraints over integers.
//!
//! A [`Model`] says what is wanted. It compiles to a network, which never changes and is shared, and
//! a state, which is a few flat vectors: a search undoes it by a trail, and a [`Space`] copies it.

mod bits;
mod branching;
mod conflict;
mod domain;
pub mod flatzinc;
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

pub use branching::{Comparison, Decision};
pub use conflict::conflicting_groups;
pub use domain::Domain;
pub use int::{Int, LIMIT};
pub use model::{
    Automaton, Choice, Constraint, Invalid, Model, Phase, Pick, Relation, Restarts, Rounding,
    Strength, Task, Term, pairs_in,
};
pub use solution::Solution;
pub use solver::{Engine, Solver};
pub use statistics::{Statistics, Totals};
pub use space::{Answer, Space};

pub(crate) fn tuning(name: &'static str, default: i64) -> i64 {
    static ALL: std::sync::LazyLock<Vec<(String, i64)>> = std::sync::LazyLock::new(|| {
        let text = std::env::var("TUNE").unwrap_or_default();
        text.split(',').filter_map(|own| own.split_once('=')).map(|(a, b)| (a.to_owned(), b.parse().unwrap())).collect()
    });
    ALL.iter().find(|own| own.0 == name).map_or(default, |own| own.1)
}
