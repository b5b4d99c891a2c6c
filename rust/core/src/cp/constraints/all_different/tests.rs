//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::{AllDifferent, Strength};
use crate::tests::cp::{Consistency, Sample, Sampler};

impl Sample for AllDifferent {
    fn consistency(&self) -> Consistency {
        match self.strength {
            Strength::Value => Consistency::Check,
            Strength::Bounds => Consistency::Bounds,
            Strength::Domain => Consistency::Domain,
        }
    }

    fn sample(sampler: &mut Sampler) -> Self {
        let count = sampler.below(5);
        Self {
            of: sampler.ints(count),
            strength: sampler.pick(&[Strength::Value, Strength::Bounds, Strength::Domain]),
        }
    }
}
