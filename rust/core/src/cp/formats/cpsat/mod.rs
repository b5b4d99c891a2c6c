//! CP-SAT's model, which is a protocol buffer.

pub mod fields;
pub mod proto;
