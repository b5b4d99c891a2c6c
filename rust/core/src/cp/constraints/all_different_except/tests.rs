//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::AllDifferentExcept;
use crate::cp::variables::Int;
use crate::tests::cp::{Sample, Sampler};

impl Sample for AllDifferentExcept {
    fn sample(sampler: &mut Sampler) -> Self {
        let count = sampler.below(5);
        let mut of = sampler.ints(count);
        // A distant value keeps the values from being counted.
        of.extend(sampler.pick(&[None, Some(Int::constant(1000))]));
        Self { of, exceptions: sampler.set() }
    }
}
