//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::NoOverlap2d;
use crate::cp::variables::Task;
use crate::tests::cp::{Sample, Sampler};

impl Sample for NoOverlap2d {
    fn sample(sampler: &mut Sampler) -> Self {
        let count = sampler.pick(&[0, 1, 2, 2, 2, 3, 3]);
        let [across, up] = [(); 2].map(|()| sampler.tasks(count));
        let alike = |(task, other): (Task, &Task)| Task { present: other.present, ..task };
        let up = up.into_iter().zip(&across).map(alike).collect();
        Self { axes: [across, up] }
    }
}
