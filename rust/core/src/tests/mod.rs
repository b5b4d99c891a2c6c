//! Tests of whole engines. As integration tests they would need the library built once more.

mod cdcl;
mod split;
