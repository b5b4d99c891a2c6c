//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Absolute;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Absolute {
    fn sample(sampler: &mut Sampler) -> Self {
        Self { result: sampler.int(), of: sampler.int() }
    }
}
