//! The readers of files. Each only builds a model.

pub mod cpsat;
mod decimal;
pub mod flatzinc;
mod input;
mod linear_program;
pub mod lp;
pub mod mps;
mod named;
mod names;
pub mod opb;
mod sides;
mod size;
mod unbounded;

pub use input::Source;
pub use named::{Complaint, NamedModel};
pub use names::Names;
pub use unbounded::Unbounded;
