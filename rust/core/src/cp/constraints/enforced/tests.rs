//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Enforced;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Enforced {
    fn sample(sampler: &mut Sampler) -> Self {
        let count = sampler.below(3);
        Self { literals: sampler.literals(count), constraint: sampler.simple_constraint().into() }
    }
}
