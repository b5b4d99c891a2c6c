//! Two colourings that are crossed and improved by tabu search, after Moalic and Gondran. This is
//! the strongest search on dense graphs without structure.

use super::graph::Graph;
use super::greedy::UNCOLORED;
use super::tabu::{MAX_MOVES, Tabu};
use crate::ccm::reactor::Run;
use crate::run::{Random, below, filled};

/// The moves of each tabu search, for each vertex. They double when the parents have grown alike.
const FIRST_LENGTH: usize = 8;
/// After so many generations, the best of the cycle before replaces a parent.
const CYCLE: u32 = 10;

#[derive(Clone)]
struct Individual {
    coloring: Vec<u32>,
    conflicts: usize,
}

/// A population of two colourings, for crossover and tabu search.
pub(super) struct Pair {
    colors: usize,
    tabu: Tabu,
    length: i32,
    /// The best that the running search has seen.
    best: Individual,
    /// What the next search starts from, unless a generation is due.
    waiting: Option<Vec<u32>>,
    children: Vec<Individual>,
    generations: u32,
    /// The best of this cycle and of the last.
    elites: [Option<Individual>; 2],
}

impl Pair {
    /// `start` may leave vertices uncoloured.
    pub fn new(graph: &Graph, colors: usize, start: Vec<u32>, random: &mut Random) -> Self {
        let tabu = Tabu::new(graph, colors, complete(graph, colors, start, random));
        Self {
            colors,
            best: Individual { coloring: tabu.coloring.clone(), conflicts: tabu.conflicts },
            tabu,
            length: (FIRST_LENGTH * graph.vertices()) as i32,
            waiting: Some(filled(graph.vertices(), UNCOLORED)),
            children: Vec::new(),
            generations: 0,
            elites: [None, None],
        }
    }

    pub fn solution(&self) -> Option<&[u32]> {
        (self.tabu.conflicts == 0).then_some(&self.tabu.coloring)
    }

    pub fn mean_order(&self, graph: &Graph) -> f64 {
        1.0 - self.tabu.conflicts as f64 / graph.edges().max(1) as f64
    }

    /// Does about so much work, and returns how much.
    pub fn advance(&mut self, graph: &Graph, budget: usize, run: &mut Run) -> usize {
        let mut work = 0;
        while work < budget && self.tabu.conflicts > 0 {
            if self.tabu.moves >= self.length {
                self.start_next(graph, &mut run.random);
                work += 6 * graph.edges();
                continue;
            }
            let (weighed, spent) = self.tabu.advance(graph, &mut run.random);
            run.trials += weighed as u64;
            work += spent;
            // The last of equals is the furthest from the start, which keeps the parents apart.
            if self.tabu.conflicts <= self.best.conflicts {
                self.best.conflicts = self.tabu.conflicts;
                self.best.coloring.copy_from_slice(&self.tabu.coloring);
                work += graph.vertices() / 16;
            }
            if !run.count_reaction() {
                break;
            }
        }
        work
    }

    fn start_next(&mut self, graph: &Graph, random: &mut Random) {
        self.children.push(self.best.clone());
        let start = self.waiting.take().unwrap_or_else(|| self.breed(random));
        self.tabu = Tabu::new(graph, self.colors, complete(graph, self.colors, start, random));
        self.best =
            Individual { coloring: self.tabu.coloring.clone(), conflicts: self.tabu.conflicts };
    }

    /// Returns one child, and leaves the other waiting.
    fn breed(&mut self, random: &mut Random) -> Vec<u32> {
        let mut parents = std::mem::take(&mut self.children);
        for parent in &parents {
            if self.elites[0].as_ref().is_none_or(|elite| parent.conflicts <= elite.conflicts) {
                self.elites[0] = Some(parent.clone());
            }
        }
        self.generations += 1;
        if self.generations.is_multiple_of(CYCLE)
            && let [_, Some(elder)] = {
                let latest = self.elites[0].take();
                std::mem::replace(&mut self.elites, [None, latest])
            }
        {
            parents[below(random, 2)] = elder;
        }
        let (first, second) = (&parents[0].coloring, &parents[1].coloring);
        let child = cross([first, second], self.colors, random);
        // Parents that agree on nearly all classes leave nearly nothing uncoloured.
        if child.iter().filter(|&&color| color == UNCOLORED).count() * 200 <= child.len() {
            self.length = (self.length * 2).min(MAX_MOVES / 2);
            self.elites = [None, None];
            self.waiting = Some(filled(child.len(), UNCOLORED));
            return filled(child.len(), UNCOLORED);
        }
        self.waiting = Some(cross([second, first], self.colors, random));
        child
    }
}

/// Galinier and Hao's crossover: the parents take turns to give their largest class that is left.
fn cross(parents: [&[u32]; 2], colors: usize, random: &mut Random) -> Vec<u32> {
    let mut classes = [vec![Vec::new(); colors], vec![Vec::new(); colors]];
    for (parent, partition) in parents.iter().zip(&mut classes) {
        parent
            .iter()
            .enumerate()
            .for_each(|(vertex, &color)| partition[color as usize].push(vertex));
    }
    let mut sizes =
        classes.each_ref().map(|partition| partition.iter().map(Vec::len).collect::<Vec<_>>());
    let mut child = filled(parents[0].len(), UNCOLORED);
    for color in 0..colors {
        let (giver, offset) = (color % 2, below(random, colors));
        let largest = (offset..colors).chain(0..offset).max_by_key(|&class| sizes[giver][class]);
        for &vertex in &classes[giver][largest.unwrap_or(0)] {
            if child[vertex] == UNCOLORED {
                child[vertex] = color as u32;
                (0..2).for_each(|parent| sizes[parent][parents[parent][vertex] as usize] -= 1);
            }
        }
    }
    child
}

/// Gives each uncoloured vertex one of the colours that it sees least.
fn complete(graph: &Graph, colors: usize, mut coloring: Vec<u32>, random: &mut Random) -> Vec<u32> {
    let mut seen = vec![0u32; colors + 1];
    for vertex in 0..coloring.len() {
        if coloring[vertex] == UNCOLORED {
            seen.fill(0);
            graph
                .around(vertex)
                .iter()
                .for_each(|&other| seen[colors.min(coloring[other as usize] as usize)] += 1);
            let offset = below(random, colors);
            coloring[vertex] =
                (offset..colors).chain(0..offset).min_by_key(|&color| seen[color]).unwrap_or(0)
                    as u32;
        }
    }
    coloring
}
