//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::BinPacking;
use crate::tests::cp::{Sample, Sampler};

impl Sample for BinPacking {
    fn sample(sampler: &mut Sampler) -> Self {
        let (count, items) = (sampler.pick(&[0, 1, 2, 2, 3]), sampler.below(4));
        let bins = (0..items).map(|_| sampler.index(count.max(1))).collect();
        let limit = |_| if sampler.below(2) == 0 { sampler.int() } else { sampler.amount() };
        let limits = (0..count).map(limit).collect();
        let sizes = (0..items).map(|_| sampler.pick(&[0, 1, 1, 2])).collect();
        Self { bins, sizes, limits, is_exact: sampler.below(2) == 0 }
    }
}
