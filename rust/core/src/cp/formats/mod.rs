//! The readers of files. Each only builds a model.

pub mod cpsat;
pub mod flatzinc;
mod named;
mod names;

pub use named::{Complaint, NamedModel};
pub use names::Names;
