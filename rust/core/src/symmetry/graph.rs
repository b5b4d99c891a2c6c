//! An undirected graph whose vertices have colours, and whose edges have labels.

use crate::lists::{Entries, Lists};

/// Gathers a graph. An edge may come more than once.
#[derive(Default)]
pub struct GraphBuilder {
    colours: Vec<u32>,
    /// Each edge, once from either end.
    arcs: Entries<(u32, u32)>,
}

/// A graph that is ready to be searched.
pub struct Graph {
    pub(super) colours: Vec<u32>,
    /// For each vertex, its neighbours with their labels, in ascending order.
    neighbours: Lists<(u32, u32)>,
}

impl GraphBuilder {
    pub fn vertex(&mut self, colour: u32) -> u32 {
        self.colours.push(colour);
        self.colours.len() as u32 - 1
    }

    pub fn edge(&mut self, a: u32, b: u32, label: u32) {
        self.arcs.extend([(a, (b, label)), (b, (a, label))]);
    }

    /// The vertices and the edges so far.
    pub fn size(&self) -> usize {
        self.colours.len() + self.arcs.len() / 2
    }

    pub fn finish(self) -> Graph {
        let neighbours = Lists::new(self.colours.len(), &self.arcs).sorted_by_key(|&arc| arc);
        Graph { colours: self.colours, neighbours }
    }
}

impl Graph {
    #[inline]
    pub(super) fn neighbours(&self, vertex: u32) -> &[(u32, u32)] {
        self.neighbours.of(vertex)
    }

    /// Whether a permutation keeps the colour and the edges of this vertex.
    pub(super) fn is_kept(&self, vertex: u32, images: &[u32]) -> bool {
        let (image, own) = (images[vertex as usize], self.neighbours(vertex));
        let mut mapped: Vec<_> =
            own.iter().map(|&(other, label)| (images[other as usize], label)).collect();
        mapped.sort_unstable();
        self.colours[vertex as usize] == self.colours[image as usize]
            && mapped == self.neighbours(image)
    }
}
