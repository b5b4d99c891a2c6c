//! Tests of whole engines. As integration tests they would need the library built once more.

pub(crate) mod cdcl;
pub(crate) mod cp;
mod split;
