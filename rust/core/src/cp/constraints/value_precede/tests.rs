//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::ValuePrecede;
use crate::tests::cp::{Consistency, Sample, Sampler};

impl Sample for ValuePrecede {
    fn consistency(&self) -> Consistency {
        if self.values.len() <= 2 { Consistency::Domain } else { Consistency::Check }
    }

    fn sample(sampler: &mut Sampler) -> Self {
        let (length, values) = (sampler.below(5), sampler.pick(&[0, 2, 2, 3, 4]));
        Self { of: sampler.ints(length), values: (0..values).map(|_| sampler.value()).collect() }
    }
}
