//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Parity;
use crate::tests::cp::{Consistency, Sample, Sampler};

impl Sample for Parity {
    fn consistency(&self) -> Consistency {
        Consistency::Domain
    }

    fn sample(sampler: &mut Sampler) -> Self {
        let count = sampler.below(5);
        Self { literals: sampler.literals(count) }
    }
}
