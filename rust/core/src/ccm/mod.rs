//! Reaction systems, after Kanada's chemical casting model.
//!
//! [`system`] runs rules that the user declares. Each built-in system has a plain local rule, which
//! [`plain`] schedules, and a default that is a search of its own. All of them race in one way.

mod acceptance;
mod catalysts;
pub mod cnf;
pub mod coloring;
mod indexed_set;
mod plain;
pub mod queens;
mod racing;
mod reactor;
pub mod sort;
pub mod system;
pub mod tour;
pub mod zero_one;

pub use acceptance::Acceptance;
pub use catalysts::Catalysts;
pub(crate) use indexed_set::IndexedSet;
pub use racing::Conclusion;
pub use reactor::{End, Regime, statistics};
