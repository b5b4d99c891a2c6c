//! The context of clause learning: bounds with their reasons, beside the solver's literals.
//!
//! An [`Encoding`] is shared by all learners. Each keeps its bounds in an [`IntegerTrail`], draws
//! their consequences in an [`Inference`], and gives conflict analysis an [`Explanation`].

mod checker;
pub mod cycles;
mod derived;
mod encoding;
mod explanation;
mod inference;
mod integer_trail;
mod order_encoding;
mod queue;

pub use checker::Meaning;
pub use derived::Derived;
pub use encoding::{Edge, Encoding, FALSE, Installed, Share, Sum, TRUE, Trigger};
pub use explanation::{Buffers, Explanation};
pub use inference::Inference;
pub use integer_trail::{Cause, IntegerTrail, NONE, Premise};
pub use order_encoding::{OrderEncoding, OrderLiteral};
pub use queue::{PropagationQueue, Queue};
