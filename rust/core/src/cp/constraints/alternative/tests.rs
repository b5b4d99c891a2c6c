//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::Alternative;
use crate::tests::cp::{Sample, Sampler};

impl Sample for Alternative {
    fn sample(sampler: &mut Sampler) -> Self {
        let (count, [task, other]) = (sampler.below(4), sampler.tasks(2).try_into().unwrap());
        let option = |_| {
            let (start, amount) =
                (sampler.pick(&[task.start, task.start, other.start]), sampler.amount());
            let (duration, present) = (sampler.pick(&[task.duration, amount]), sampler.literal());
            sampler.model.tasks(&[start], &[duration], &[present]).unwrap()[0]
        };
        Self { task, options: (0..count).map(option).collect() }
    }
}
