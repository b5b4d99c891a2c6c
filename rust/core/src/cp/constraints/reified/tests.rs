//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Reified;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Reified {
    fn sample(sampler: &mut Sampler) -> Self {
        Self { literal: sampler.literal(), constraint: sampler.simple_constraint().into() }
    }
}
