//! Random cases for the treatment that every kind gets, and the merging of nodes.

use crate::cp::constraints::{Diagram, Mdd, Transition};
use crate::cp::variables::LIMIT;
use crate::tests::cp::{Consistency, Sample, Sampler};

impl Sample for Mdd {
    fn consistency(&self) -> Consistency {
        Consistency::Domain
    }

    fn sample(sampler: &mut Sampler) -> Self {
        let (length, mut edges) = (sampler.below(4), Vec::new());
        for depth in 0..length {
            for _ in 0..sampler.pick(&[2, 5, 9]) {
                let [from, to] = [depth, depth + 1]
                    .map(|depth| if depth == 0 { 0 } else { 3 * depth + sampler.below(3) } as u32);
                let value = sampler.value();
                let (min, max) = sampler.pick(&[
                    (value, value),
                    (value, value),
                    (value, value + 2),
                    (-LIMIT, LIMIT),
                ]);
                edges.push(Transition { min, max, from, to });
            }
        }
        Self { of: sampler.ints(length), diagram: Diagram::new(&edges, length).unwrap().into() }
    }
}

#[test]
fn like_nodes_are_merged_and_dead_ends_dropped() {
    let edge = |from, value, to| Transition { min: value, max: value, from, to };
    let edges = [edge(0, 1, 1), edge(0, 2, 2), edge(0, 7, 5), edge(1, 4, 3), edge(2, 4, 4)];
    let diagram = Diagram::new(&edges, 2).unwrap();
    assert_eq!(diagram.layers, [[Transition { max: 2, ..edge(0, 1, 2) }], [edge(2, 4, 1)]]);
}
