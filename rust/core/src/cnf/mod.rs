//! Formulas in conjunctive normal form, in the user's numbering: a literal is a non-zero `i32`.

mod builder;
mod cliques;
pub mod dimacs;
mod formula;
mod generator;
mod literal;
mod model;
pub mod sums;

pub use builder::{BuildError, Builder, OutOfMemory};
pub(crate) use cliques::grow_clique;
pub(crate) use formula::Extent;
pub use formula::{Formula, LiteralError, MAX_VARIABLE, check_literal};
pub use generator::RandomClauses;
pub(crate) use literal::{Lit, Var};
pub use model::Model;
