//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Maximum;
use crate::tests::cp::{Consistency, Sample, Sampler};

impl Sample for Maximum {
    fn consistency(&self) -> Consistency {
        Consistency::Bounds
    }

    fn sample(sampler: &mut Sampler) -> Self {
        let count = 1 + sampler.below(4);
        Self { result: sampler.int(), of: sampler.ints(count) }
    }
}
