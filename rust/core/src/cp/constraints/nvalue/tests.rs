//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::NValue;
use crate::cp::variables::Int;
use crate::tests::cp::{Sample, Sampler};

impl Sample for NValue {
    fn sample(sampler: &mut Sampler) -> Self {
        let (count, length) = (sampler.int(), sampler.below(4));
        let mut of = sampler.ints(length);
        // A distant value leads to the other decomposition.
        of.extend(sampler.pick(&[None, Some(Int::constant(1000))]));
        Self { count, of }
    }
}
