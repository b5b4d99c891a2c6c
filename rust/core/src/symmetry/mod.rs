//! The automorphisms of a coloured graph, which are the symmetries of the problem that it stands for.
//!
//! `search` finds generators of their group by refining a `partition`, and `rows` recognises among
//! those the swaps of a matrix's rows. Each generator is checked against the graph, so a search that
//! is cut short only finds fewer.

mod classes;
mod graph;
mod partition;
mod rows;
mod search;
#[cfg(test)]
mod tests;

pub use classes::Classes;
pub use graph::GraphBuilder;
pub use rows::interchangeable_rows;
pub use search::generators;

/// Each vertex that is moved, in ascending order, with its image.
pub type Permutation = Vec<(u32, u32)>;
