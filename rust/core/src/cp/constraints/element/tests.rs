//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Element;
use crate::cp::variables::Int;
use crate::tests::cp::{Consistency, Sample, Sampler};

impl Sample for Element {
    fn consistency(&self) -> Consistency {
        Consistency::Domain
    }

    fn sample(sampler: &mut Sampler) -> Self {
        let (count, is_constant) = (sampler.below(5), sampler.below(2) == 0);
        let array = (0..count)
            .map(|_| if is_constant { Int::constant(sampler.value()) } else { sampler.int() })
            .collect();
        Self { result: sampler.int(), index: sampler.int(), array }
    }
}
