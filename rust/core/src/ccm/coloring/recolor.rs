//! The published rule: a vertex takes another colour. An edge has order 1 if its ends differ.

use super::graph::Graph;
use crate::ccm::Catalysts;
use crate::ccm::plain::{LocalRule, pair};
use crate::run::{Random, below, filled};

/// The published rule for colouring, which recolours one vertex.
pub(super) struct Recolor {
    graph: Graph,
    colors: usize,
    catalysts: Catalysts,
    pub coloring: Vec<u32>,
    conflicts: i64,
}

impl Recolor {
    /// All vertices start with one colour. There is at least one.
    pub fn new(graph: Graph, colors: usize, catalysts: Catalysts) -> Self {
        let (coloring, conflicts) = (filled(graph.vertices(), 0), graph.edges() as i64);
        Self { colors: colors.min(graph.vertices()), graph, catalysts, coloring, conflicts }
    }

    /// The `shift`-th of the colours that the vertex does not have.
    fn other_color(&self, vertex: usize, shift: usize) -> u32 {
        shift as u32 + u32::from(shift as u32 >= self.coloring[vertex])
    }

    fn gains(&self, vertex: usize, color: u32, count: usize) -> impl Iterator<Item = i32> {
        self.graph.around(vertex)[..count].iter().map(move |&other| {
            let seen = self.coloring[other as usize];
            i32::from(seen == self.coloring[vertex]) - i32::from(seen == color)
        })
    }

    fn all_gains(&self, vertex: usize, color: u32) -> impl Iterator<Item = i32> {
        self.gains(vertex, color, self.graph.around(vertex).len())
    }
}

impl LocalRule for Recolor {
    type Reaction = (usize, u32);

    fn propose(&mut self, random: &mut Random) -> ((usize, u32), f64) {
        let vertex = below(random, self.coloring.len());
        let color = self.other_color(vertex, below(random, self.colors - 1));
        let count = self.catalysts.choose(self.graph.around_mut(vertex), random).len();
        ((vertex, color), f64::from(self.gains(vertex, color, count).sum::<i32>()))
    }

    fn apply(&mut self, (vertex, color): (usize, u32)) {
        self.conflicts -= i64::from(self.all_gains(vertex, color).sum::<i32>());
        self.coloring[vertex] = color;
    }

    fn is_solved(&self) -> bool {
        self.conflicts == 0
    }

    fn mean_order(&self) -> f64 {
        1.0 - self.conflicts as f64 / self.graph.edges().max(1) as f64
    }

    fn matches(&self) -> u64 {
        (self.coloring.len() * (self.colors - 1)) as u64
    }

    fn best_gain(&self, index: u64) -> f64 {
        let (vertex, shift) = pair(index, self.colors - 1);
        self.catalysts.best_gain(self.all_gains(vertex, self.other_color(vertex, shift)))
    }

    fn costs(&self) -> (usize, usize) {
        let atoms = 2 + 2 * self.graph.edges() / self.coloring.len();
        (atoms, atoms)
    }
}
