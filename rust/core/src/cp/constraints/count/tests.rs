//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Count;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Count {
    fn sample(sampler: &mut Sampler) -> Self {
        let length = sampler.below(4);
        Self { count: sampler.int(), value: sampler.int(), of: sampler.ints(length) }
    }
}
