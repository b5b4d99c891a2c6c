//! An undirected graph without loops or repeated edges.

use crate::run::{WorkerContext, filled, reserve};

/// An undirected graph, as adjacency lists in one vector.
#[derive(Clone, Debug)]
pub(super) struct Graph {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Graph {
    /// From the two ends of each edge, in any order and any number of times.
    pub fn new(vertices: usize, ends: &[u32], context: &WorkerContext) -> Option<Self> {
        const STRETCH: usize = 1 << 18;
        let mut starts = filled(vertices + 1, 0);
        for stretch in ends.chunks(STRETCH) {
            (!context.should_stop()).then_some(())?;
            stretch.iter().for_each(|&vertex| starts[vertex as usize] += 1);
        }
        (0..vertices).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        let mut neighbours = filled(ends.len(), 0);
        for stretch in ends.chunks(STRETCH) {
            (!context.should_stop()).then_some(())?;
            for (index, &vertex) in stretch.iter().enumerate() {
                starts[vertex as usize] -= 1;
                neighbours[starts[vertex as usize]] = stretch[index ^ 1];
            }
        }
        let (mut kept, mut last_seen_from) = (0, filled(vertices, u32::MAX));
        for vertex in 0..vertices {
            (!context.should_stop()).then_some(())?;
            for index in std::mem::replace(&mut starts[vertex], kept)..starts[vertex + 1] {
                let other = neighbours[index];
                if std::mem::replace(&mut last_seen_from[other as usize], vertex as u32)
                    != vertex as u32
                {
                    neighbours[kept] = other;
                    kept += 1;
                }
            }
        }
        starts[vertices] = kept;
        neighbours.truncate(kept);
        Some(Self { starts, neighbours })
    }

    /// The graph on these vertices, numbered in that order.
    pub fn induced(&self, vertices: &[u32]) -> Self {
        let mut numbers = filled(self.vertices(), u32::MAX);
        vertices.iter().zip(0..).for_each(|(&vertex, number)| numbers[vertex as usize] = number);
        let mut induced = Self { starts: vec![0], neighbours: Vec::new() };
        for &vertex in vertices {
            let around = self.around(vertex as usize);
            reserve(&mut induced.neighbours, around.len());
            let renumbered = around.iter().map(|&other| numbers[other as usize]);
            induced.neighbours.extend(renumbered.filter(|&number| number != u32::MAX));
            induced.starts.push(induced.neighbours.len());
        }
        induced
    }

    pub fn vertices(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn edges(&self) -> usize {
        self.neighbours.len() / 2
    }

    #[inline]
    pub fn around(&self, vertex: usize) -> &[u32] {
        &self.neighbours[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// To reorder them.
    pub fn around_mut(&mut self, vertex: usize) -> &mut [u32] {
        &mut self.neighbours[self.starts[vertex]..self.starts[vertex + 1]]
    }
}
