//! The readers of files. Each only builds a model.

pub mod flatzinc;
