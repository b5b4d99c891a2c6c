//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Circuit;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Circuit {
    fn sample(sampler: &mut Sampler) -> Self {
        let count = sampler.below(5);
        Self { successors: sampler.indices(count) }
    }
}
