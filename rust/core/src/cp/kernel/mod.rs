//! What a propagator sees, and the two engines that run it. The kernel knows no kind of constraint.
//!
//! A [`Propagator`] reads and prunes through a [`Context`]. Depth-first search gives it a
//! [`Store`], which never asks for a reason, and runs it in a [`Network`]. Clause learning gives it
//! the integer `trail`, which keeps the reasons, and states the constraints through an [`Encoder`].

mod context;
mod decision;
mod encoder;
mod linear;
mod linear_model;
mod network;
mod polarity;
mod propagator;
mod store;
pub mod trail;

pub use context::{ByBounds, Context, Failed, Pruned, Reason};
pub use decision::{Comparison, Decision};
pub use encoder::{Encoder, Role};
pub use linear::{Normal, Summand, gcd, merge_terms};
pub use linear_model::{Graph, LinearModel, LinearRow, SharedCapacity};
pub use network::{Builder, Culprit, Halt, Network, State};
pub use polarity::Polarity;
pub use propagator::{
    COSTS, Cost, Event, Guarded, Propagated, Propagator, Scratch, Status, Watch, status_since,
    subsumed_or, watch_all,
};
pub use store::{Hole, MOST_BITS, Store};
pub use trail::{FALSE, Meaning, TRUE};
