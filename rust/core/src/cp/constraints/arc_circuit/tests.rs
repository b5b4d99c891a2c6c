//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::{ArcCircuit, Edge};
use crate::tests::cp::{Sample, Sampler};

impl Sample for ArcCircuit {
    /// An open arc leaves two sums open, so that neither has to be the one that fails.
    const EARLY_NEGATIONS: usize = 1;

    fn sample(sampler: &mut Sampler) -> Self {
        let nodes = sampler.pick(&[1, 1, 2, 2, 3, 3, 4, 4, 5]);
        let all: Vec<_> = (0..nodes as u32).collect();
        // Permutations give each node its ways in and out, and parallel arcs now and then.
        let mut ends: Vec<_> =
            (0..sampler.pick(&[1, 2, 2])).flat_map(|_| (0..).zip(sampler.shuffled(&all))).collect();
        ends.extend((0..sampler.below(3)).map(|_| (sampler.pick(&all), sampler.pick(&all))));
        let mut literals = sampler.literals(ends.len().min(9));
        literals.extend((9..ends.len()).map(|place| !literals[place - 5]).collect::<Vec<_>>());
        let arcs = ends.into_iter().zip(literals);
        let arcs = arcs.map(|((tail, head), literal)| Edge { tail, head, literal }).collect();
        Self { nodes, arcs, has_depot: sampler.below(2) == 0 }
    }
}
