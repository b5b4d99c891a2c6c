//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Cumulative;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Cumulative {
    fn sample(sampler: &mut Sampler) -> Self {
        let count = sampler.below(4);
        Self {
            tasks: sampler.tasks(count),
            demands: (0..count).map(|_| sampler.amount()).collect(),
            capacity: sampler.amount(),
        }
    }
}
