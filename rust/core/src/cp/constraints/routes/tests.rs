//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::{Dimension, Routes};
use crate::tests::cp::{Sample, Sampler};

impl Sample for Routes {
    fn sample(sampler: &mut Sampler) -> Self {
        let count = sampler.pick(&[0, 1, 2, 3, 3, 3, 4, 4, 4]);
        let (depots, successors) = (sampler.below(3).min(count), sampler.indices(count));
        let dimensions = sampler.below(2) * usize::from(depots > 0);
        let dimension = |_| {
            let (rows, limits) = (sampler.pick(&[1, count]), sampler.pick(&[0, depots]));
            Dimension {
                levels: sampler.ints(count),
                steps: (0..rows * count).map(|_| sampler.pick(&[-2, -1, 0, 0, 1])).collect(),
                limits: (0..limits).map(|_| sampler.amount() + 1).collect(),
                is_exact: sampler.below(3) == 0,
            }
        };
        let dimensions = (0..dimensions).map(dimension).collect();
        Self { successors, depots, is_optional: sampler.below(3) > 0, dimensions }
    }
}
