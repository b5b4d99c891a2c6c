//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Cardinality;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Cardinality {
    fn sample(sampler: &mut Sampler) -> Self {
        let (count, counted) = (sampler.below(4), sampler.below(3));
        Self {
            of: sampler.ints(count),
            values: (0..counted).map(|_| sampler.value()).collect(),
            counts: sampler.ints(counted),
        }
    }
}
