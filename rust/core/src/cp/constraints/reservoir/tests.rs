//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Reservoir;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Reservoir {
    fn sample(sampler: &mut Sampler) -> Self {
        let count = sampler.below(4);
        let change = |_| {
            let amount = sampler.amount();
            sampler.pick(&[amount, -amount])
        };
        let changes = (0..count).map(change).collect();
        let (lowest, highest) = (-sampler.amount(), sampler.amount());
        Self { times: sampler.ints(count), changes, lowest, highest }
    }
}
