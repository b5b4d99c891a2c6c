//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Table;
use crate::tests::cp::{Consistency, Sample, Sampler};

impl Sample for Table {
    fn consistency(&self) -> Consistency {
        Consistency::Domain
    }

    fn sample(sampler: &mut Sampler) -> Self {
        let (width, height) = (1 + sampler.below(3), sampler.pick(&[0, 3, 30, 100]));
        Self {
            of: sampler.ints(width),
            rows: (0..width * height).map(|_| sampler.value()).collect(),
        }
    }
}
