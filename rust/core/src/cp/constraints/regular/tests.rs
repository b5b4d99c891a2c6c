//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::{Automaton, Regular};
use crate::tests::cp::{Consistency, Sample, Sampler};

impl Sample for Regular {
    fn consistency(&self) -> Consistency {
        Consistency::Domain
    }

    fn sample(sampler: &mut Sampler) -> Self {
        let pairs: Vec<_> =
            (0..3).flat_map(|state| (-1..=3).map(move |symbol| (state, symbol))).collect();
        let edge = |(state, symbol)| {
            (sampler.below(3) > 0).then(|| (state, symbol, sampler.below(3) as u32))
        };
        let transitions = pairs.into_iter().filter_map(edge).collect();
        let (accepting, count) =
            (sampler.pick(&[&[0][..], &[1], &[0, 2]]).to_vec(), sampler.below(5));
        Self {
            of: sampler.ints(count),
            automaton: Automaton::new(transitions, 0, accepting).into(),
        }
    }
}
