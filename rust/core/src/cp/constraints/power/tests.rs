//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Power;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Power {
    fn sample(sampler: &mut Sampler) -> Self {
        Self { result: sampler.int(), base: sampler.int(), exponent: sampler.int() }
    }
}
