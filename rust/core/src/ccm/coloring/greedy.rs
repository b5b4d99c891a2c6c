//! Orders of the vertices, and the colourings that they give without search.

use std::collections::BinaryHeap;

use super::graph::Graph;
use crate::run::{WorkerContext, filled};

pub(super) const UNCOLORED: u32 = u32::MAX;

/// The vertices in the reverse of the order in which one of least degree is removed again and
/// again.
pub(super) struct Cores {
    pub order: Vec<u32>,
    /// For each place in that order, the highest k whose k-core has the vertex. It never rises.
    depths: Vec<u32>,
}

impl Cores {
    pub fn new(graph: &Graph, context: &WorkerContext) -> Option<Self> {
        let count = graph.vertices();
        let mut degrees: Vec<_> =
            (0..count).map(|vertex| graph.around(vertex).len() as u32).collect();
        // The order is kept sorted by degree, and this is where each degree starts in it.
        let mut starts = filled(count + 1, 0u32);
        degrees.iter().for_each(|&degree| starts[degree as usize] += 1);
        (0..count).for_each(|degree| starts[degree + 1] += starts[degree]);
        let (mut order, mut places) = (filled(count, 0), filled(count, 0));
        for vertex in 0..count {
            starts[degrees[vertex] as usize] -= 1;
            places[vertex] = starts[degrees[vertex] as usize];
            order[places[vertex] as usize] = vertex as u32;
        }
        for place in 0..count {
            (!context.should_stop()).then_some(())?;
            let vertex = order[place] as usize;
            for &other in graph.around(vertex) {
                let degree = degrees[other as usize];
                if degree > degrees[vertex] {
                    let (from, to) = (places[other as usize], starts[degree as usize]);
                    places.swap(other as usize, order[to as usize] as usize);
                    order.swap(from as usize, to as usize);
                    starts[degree as usize] += 1;
                    degrees[other as usize] -= 1;
                }
            }
        }
        order.reverse();
        Some(Self { depths: order.iter().map(|&vertex| degrees[vertex as usize]).collect(), order })
    }

    /// The vertices that need search. Each later one has fewer than `colors` neighbours before it.
    pub fn core(&self, colors: usize) -> &[u32] {
        &self.order[..self.depths.partition_point(|&depth| depth as usize >= colors)]
    }

    /// Colours the whole graph, given the colours of a core.
    pub fn extend(&self, graph: &Graph, of_core: &[u32]) -> Vec<u32> {
        let mut coloring = filled(graph.vertices(), UNCOLORED);
        let mut seen_from = filled(graph.vertices() + 1, u32::MAX);
        for (place, &vertex) in self.order.iter().enumerate() {
            coloring[vertex as usize] = of_core.get(place).copied().unwrap_or_else(|| {
                for &other in graph.around(vertex as usize) {
                    if let Some(seen) = seen_from.get_mut(coloring[other as usize] as usize) {
                        *seen = vertex;
                    }
                }
                seen_from.iter().take_while(|&&seen| seen == vertex).count() as u32
            });
        }
        coloring
    }
}

/// Brélaz's `DSatur`: next comes the vertex that sees the most colours, and it takes the least free
/// one.
pub(super) fn by_saturation(graph: &Graph, context: &WorkerContext) -> Option<Vec<u32>> {
    let count = graph.vertices();
    let mut coloring = filled(count, UNCOLORED);
    // A vertex's least free colour is at most its degree, so only those need to be told apart.
    let (mut starts, mut total) = (filled(count, 0), 0);
    for (vertex, start) in starts.iter_mut().enumerate() {
        *start = total;
        total += graph.around(vertex).len() + 1;
    }
    let (mut sees, mut saturations) = (filled(total, false), filled(count, 0u32));
    let degree = |vertex: u32| graph.around(vertex as usize).len() as u32;
    let mut queue: BinaryHeap<_> =
        (0..count as u32).map(|vertex| (0, degree(vertex), vertex)).collect();
    let mut left = count;
    while left > 0 {
        (!context.should_stop()).then_some(())?;
        let vertex = queue.pop()?.2 as usize;
        if coloring[vertex] != UNCOLORED {
            continue;
        }
        let color = sees[starts[vertex]..].iter().take_while(|&&seen| seen).count() as u32;
        coloring[vertex] = color;
        left -= 1;
        for &other in graph.around(vertex) {
            let neighbour = other as usize;
            let is_news = coloring[neighbour] == UNCOLORED
                && (color > degree(other)
                    || !std::mem::replace(&mut sees[starts[neighbour] + color as usize], true));
            if is_news {
                saturations[neighbour] += 1;
                queue.push((saturations[neighbour], degree(other), other));
            }
        }
    }
    Some(coloring)
}
