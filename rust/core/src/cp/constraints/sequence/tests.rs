//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Sequence;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Sequence {
    fn sample(sampler: &mut Sampler) -> Self {
        let (count, size) = (sampler.pick(&[0, 2, 3, 3, 3, 4]), 1 + sampler.below(4));
        let tasks =
            if sampler.below(2) == 0 { sampler.tasks(count) } else { sampler.brief_tasks(count) };
        let families = (0..count).map(|_| sampler.below(size) as u32).collect();
        let times = (0..size * size).map(|_| sampler.pick(&[0, 0, 0, 1, 3])).collect();
        sampler.model.sequence(tasks, families, times).unwrap()
    }
}
