//! A large clique, whose size no colouring can go below.
//!
//! Each vertex in turn is tried with its neighbours that come before it in the order of the cores,
//! by branch and bound on bit sets with a colouring as the bound, within a budget.

use super::graph::Graph;
use crate::run::filled;

/// The work for each vertex beyond the first descent.
const BUDGET: usize = 200_000;

/// A search for a large clique, which goes on from turn to turn.
#[derive(Default)]
pub(super) struct CliqueSearch {
    /// How many vertices of the order have been tried.
    tried: usize,
    pub best: Vec<u32>,
    /// For each vertex, its number among the candidates, or `TRIED`, or `LATER`.
    marks: Vec<u32>,
}

const TRIED: u32 = u32::MAX - 1;
const LATER: u32 = u32::MAX;

impl CliqueSearch {
    /// Tries the next vertex of the core that could hold a larger clique. Returns the work.
    pub fn advance(&mut self, graph: &Graph, core: &[u32]) -> Option<usize> {
        let vertex = *core.get(self.tried)?;
        if self.tried == 0 {
            self.marks = filled(graph.vertices(), LATER);
        }
        self.tried += 1;
        let around = graph.around(vertex as usize);
        let candidates: Vec<_> =
            around.iter().copied().filter(|&other| self.marks[other as usize] == TRIED).collect();
        self.marks[vertex as usize] = TRIED;
        let mut work = 20 + around.len();
        if candidates.len() >= self.best.len() {
            let mut search = self.neighbourhood(graph, &candidates);
            work += search.work;
            search.work = 0;
            let mut all = vec![0; search.words];
            (0..candidates.len()).for_each(|number| all[number / 64] |= 1 << (number % 64));
            search.expand(all);
            work += search.work;
            if search.best.len() >= self.best.len() {
                self.best =
                    search.best.iter().map(|&number| candidates[number]).chain([vertex]).collect();
            }
        }
        Some(work)
    }

    fn neighbourhood(&mut self, graph: &Graph, candidates: &[u32]) -> Branching {
        let words = candidates.len().div_ceil(64);
        let (mut adjacent, mut work) = (filled(words * candidates.len(), 0), 0);
        candidates.iter().zip(0..).for_each(|(&other, number)| self.marks[other as usize] = number);
        for (number, &vertex) in candidates.iter().enumerate() {
            let around = graph.around(vertex as usize);
            work += 2 * around.len();
            for mark in
                around.iter().map(|&other| self.marks[other as usize]).filter(|&mark| mark < TRIED)
            {
                adjacent[number * words + mark as usize / 64] |= 1 << (mark % 64);
            }
        }
        candidates.iter().for_each(|&other| self.marks[other as usize] = TRIED);
        let to_beat = self.best.len().saturating_sub(1);
        Branching { words, adjacent, best: Vec::new(), to_beat, work }
    }
}

struct Branching {
    words: usize,
    adjacent: Vec<u64>,
    best: Vec<usize>,
    to_beat: usize,
    work: usize,
}

/// The candidates that are left at a node, and those worth a branch, with their bounds, best last.
type Node = (Vec<u64>, Vec<(usize, usize)>);

impl Branching {
    fn expand(&mut self, candidates: Vec<u64>) {
        let mut clique = Vec::new();
        let mut stack = vec![self.node(candidates, 0)];
        while let Some((candidates, branches)) = stack.last_mut() {
            let depth = clique.len();
            let Some((vertex, _)) =
                branches.pop().filter(|&(_, bound)| depth + bound > self.to_beat)
            else {
                if self.work > BUDGET {
                    return;
                }
                stack.pop();
                clique.pop();
                continue;
            };
            candidates[vertex / 64] &= !(1 << (vertex % 64));
            let row = &self.adjacent[vertex * self.words..];
            let common = candidates.iter().zip(row).map(|(left, right)| left & right).collect();
            clique.push(vertex);
            if clique.len() > self.to_beat {
                self.to_beat = clique.len();
                self.best.clone_from(&clique);
            }
            stack.push(self.node(common, clique.len()));
        }
    }

    /// Colours the candidates greedily. A clique among the first few classes is no larger than
    /// those.
    fn node(&mut self, candidates: Vec<u64>, depth: usize) -> Node {
        let (mut uncolored, mut branches, mut color) = (candidates.clone(), Vec::new(), 0);
        self.work += 100;
        while uncolored.iter().any(|&word| word != 0) {
            color += 1;
            let mut open = uncolored.clone();
            for word in 0..self.words {
                while open[word] != 0 {
                    let vertex = 64 * word + open[word].trailing_zeros() as usize;
                    uncolored[word] &= !(1 << (vertex % 64));
                    open[word] &= open[word] - 1;
                    let row = &self.adjacent[vertex * self.words..];
                    open.iter_mut().zip(row).for_each(|(open, adjacent)| *open &= !adjacent);
                    self.work += 10 + self.words;
                    if depth + color > self.to_beat {
                        branches.push((vertex, color));
                    }
                }
            }
        }
        (candidates, branches)
    }
}
