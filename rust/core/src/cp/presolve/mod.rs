//! What happens to a model before it is searched.
//!
//! Every search starts from its `compilation`, which keeps all solutions. The searches that prove
//! bounds go on to [`presolve`], whose `rules` keep only some best solution, and whose result has a
//! postsolve. The searches for schedules, routes and rosters work on its `structure`.

mod aliases;
mod compilation;
mod graph;
mod polarity;
mod presolved;
mod probing;
mod row;
mod rules;
pub mod structure;
mod workspace;

pub use aliases::merge;
pub use compilation::compile;
pub use polarity::polarity;
pub use presolved::Presolved;
pub use rules::{Effort, is_refuted, presolve};
