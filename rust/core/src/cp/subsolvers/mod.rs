//! The searches for solutions and proofs, and the problem and the state that they share.

pub mod branch_and_cut;
mod branching;
mod conflict;
pub mod core_guided;
mod cuts;
pub mod depth_first;
mod engine;
mod hint;
pub mod learning;
pub mod local;
pub mod neighbourhoods;
mod problem;
pub mod proposals;
mod prospect;
pub mod relaxation;
mod shared;
mod space;
pub mod structure;
mod subsolver;
#[cfg(test)]
pub mod tests;

pub use branching::{Brancher, first_guess};
pub use conflict::conflicting_groups;
pub use engine::Engine;
pub use problem::Problem;
pub use prospect::Prospect;
pub use shared::SharedState;
pub use space::{Answer, Space};
pub use subsolver::{Standing, Subsolver};
