//! Tabu search on complete colourings, after Hertz and de Werra: of all recolourings of a vertex in
//! conflict, the best is taken, and going back is then forbidden for a while.

use super::graph::Graph;
use crate::ccm::indexed_set::IndexedSet;
use crate::run::{Random, below, filled};

/// The tenure is a random number below this, plus three fifths of the vertices in conflict.
const RANDOM_TENURE: usize = 10;
/// Until when a vertex's own colour is forbidden.
const FOR_EVER: i32 = i32::MAX;
pub(super) const MAX_MOVES: i32 = 1 << 30;

/// A tabu search on complete colourings.
pub(super) struct Tabu {
    colors: usize,
    pub coloring: Vec<u32>,
    pub conflicts: usize,
    pub moves: i32,
    /// For each vertex and colour, its neighbours of that colour.
    seen: Vec<i32>,
    forbidden_until: Vec<i32>,
    in_conflict: IndexedSet,
    ties: Vec<u32>,
}

impl Tabu {
    pub fn new(graph: &Graph, colors: usize, coloring: Vec<u32>) -> Self {
        let cells = graph.vertices() * colors;
        let (mut seen, mut forbidden_until) = (filled(cells, 0), filled(cells, 0));
        let (mut in_conflict, mut ends) = (IndexedSet::new(graph.vertices()), 0);
        for (vertex, row) in seen.chunks_mut(colors).enumerate() {
            graph
                .around(vertex)
                .iter()
                .for_each(|&other| row[coloring[other as usize] as usize] += 1);
            let assigned = coloring[vertex] as usize;
            forbidden_until[vertex * colors + assigned] = FOR_EVER;
            in_conflict.set(vertex, row[assigned] > 0);
            ends += row[assigned] as usize;
        }
        Self {
            colors,
            coloring,
            conflicts: ends / 2,
            moves: 0,
            seen,
            forbidden_until,
            in_conflict,
            ties: Vec::new(),
        }
    }

    /// Makes a move, while there is a conflict. Returns the recolourings weighed, and the work.
    pub fn advance(&mut self, graph: &Graph, random: &mut Random) -> (usize, usize) {
        self.moves += 1;
        let in_conflict = self.in_conflict.members().len();
        let weighed = in_conflict * self.colors;
        let Some((vertex, color)) = self.best_move(random) else { return (weighed, weighed) };
        let (row, old) = (vertex * self.colors, self.coloring[vertex] as usize);
        self.conflicts =
            self.conflicts + self.seen[row + color] as usize - self.seen[row + old] as usize;
        self.coloring[vertex] = color as u32;
        self.forbidden_until[row + color] = FOR_EVER;
        self.forbidden_until[row + old] =
            self.moves + (1 + below(random, RANDOM_TENURE) + in_conflict * 3 / 5) as i32;
        self.in_conflict.set(vertex, self.seen[row + color] > 0);
        for &other in graph.around(vertex) {
            let seen = &mut self.seen[other as usize * self.colors..][..self.colors];
            seen[old] -= 1;
            seen[color] += 1;
            let other_color = self.coloring[other as usize] as usize;
            if other_color == old || other_color == color {
                self.in_conflict.set(other as usize, seen[other_color] > 0);
            }
        }
        (weighed, 40 + weighed / 2 + 8 * in_conflict + 2 * graph.around(vertex).len())
    }

    /// The least of each row comes first, without a branch, so that it is vectorised.
    fn best_move(&mut self, random: &mut Random) -> Option<(usize, usize)> {
        const BARRED: i32 = 1 << 29;
        let (colors, now) = (self.colors, self.moves);
        let (seen, forbidden_until) = (&self.seen, &self.forbidden_until);
        let costs = |vertex: usize| {
            let cells = vertex * colors..(vertex + 1) * colors;
            let cost =
                move |(&seen, &until): (&i32, &i32)| seen | if until > now { BARRED } else { 0 };
            seen[cells.clone()].iter().zip(&forbidden_until[cells]).map(cost)
        };
        let conflicts = |vertex: usize| seen[vertex * colors + self.coloring[vertex] as usize];
        let mut best = BARRED / 2;
        self.ties.clear();
        for &vertex in self.in_conflict.members() {
            let change = costs(vertex as usize).fold(BARRED, i32::min) - conflicts(vertex as usize);
            if change < best {
                best = change;
                self.ties.clear();
            }
            if change == best {
                self.ties.push(vertex);
            }
        }
        let vertex = *self.ties.get(below(random, self.ties.len()))? as usize;
        let least = best + conflicts(vertex);
        let choice = below(random, costs(vertex).filter(|&cost| cost == least).count());
        let color = costs(vertex).enumerate().filter(|&(_, cost)| cost == least).nth(choice)?.0;
        Some((vertex, color))
    }
}
