//! What every engine shares: how it is limited, stopped, watched and run in parallel.

mod random;

pub use random::{Random, random_stream};
