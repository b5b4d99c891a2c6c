//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Inverse;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Inverse {
    fn sample(sampler: &mut Sampler) -> Self {
        let count = sampler.below(4);
        let other = if sampler.below(10) == 0 { 1 } else { count };
        Self { forward: sampler.indices(count), backward: sampler.indices(other) }
    }
}
