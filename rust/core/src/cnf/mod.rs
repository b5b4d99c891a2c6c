//! Formulas in conjunctive normal form, in the user's numbering: a literal is a non-zero `i32`.

mod formula;
mod model;

pub use formula::{Formula, LiteralError, MAX_VARIABLE, check_literal};
pub use model::Model;
