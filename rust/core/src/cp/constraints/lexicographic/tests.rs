//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Lexicographic;
use crate::tests::cp::{Consistency, Sample, Sampler};

impl Sample for Lexicographic {
    fn consistency(&self) -> Consistency {
        Consistency::Domain
    }

    fn sample(sampler: &mut Sampler) -> Self {
        let [first, second] = [(); 2].map(|()| sampler.below(4));
        Self {
            lesser: sampler.ints(first),
            greater: sampler.ints(second),
            is_strict: sampler.below(2) == 0,
        }
    }
}
