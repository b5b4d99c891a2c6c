//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::NoOverlap;
use crate::tests::cp::{Sample, Sampler};

impl Sample for NoOverlap {
    fn sample(sampler: &mut Sampler) -> Self {
        let count = sampler.below(4);
        Self { tasks: sampler.tasks(count) }
    }
}
