//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::ArgMax;
use crate::tests::cp::{Consistency, Sample, Sampler};

impl Sample for ArgMax {
    fn consistency(&self) -> Consistency {
        Consistency::Domain
    }

    fn sample(sampler: &mut Sampler) -> Self {
        let length = 1 + sampler.below(4);
        Self { index: sampler.int(), of: sampler.ints(length) }
    }
}
