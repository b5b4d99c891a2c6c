//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Member;
use crate::tests::cp::{Consistency, Sample, Sampler};

impl Sample for Member {
    fn consistency(&self) -> Consistency {
        Consistency::Domain
    }

    fn sample(sampler: &mut Sampler) -> Self {
        Self { x: sampler.int(), set: sampler.set() }
    }
}
