//! The searches for solutions and proofs, and the problem and the state that they share.

mod branching;
mod conflict;
pub mod depth_first;
mod engine;
mod hint;
pub mod learning;
pub mod local;
pub mod neighbourhoods;
mod problem;
mod shared;
mod space;
mod subsolver;

pub use branching::{Brancher, first_guess};
pub use conflict::conflicting_groups;
pub use engine::Engine;
pub use problem::Problem;
pub use shared::SharedState;
pub use space::{Answer, Space};
pub use subsolver::{Standing, Subsolver};
