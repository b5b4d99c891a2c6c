//! The readers of files, each of which only builds a model, and the `writers`.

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
pub mod writers;

pub use input::Source;
pub use named::{Complaint, NamedModel};
pub use names::Names;
pub use unbounded::Unbounded;
