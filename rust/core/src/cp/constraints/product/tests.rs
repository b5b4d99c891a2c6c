//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Product;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Product {
    fn sample(sampler: &mut Sampler) -> Self {
        Self { result: sampler.int(), factors: [sampler.int(), sampler.int()] }
    }
}
