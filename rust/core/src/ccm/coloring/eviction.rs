//! Search with weights on partial colourings, after Crombez and others' conflict optimiser.
//!
//! An uncoloured vertex takes the colour whose holders among its neighbours weigh least, and evicts
//! them. A vertex gains weight with each eviction. A move costs only the vertex's degree, and this
//! is the strongest search on large graphs and on those with structure.

use std::collections::VecDeque;

use rand::Rng;

use super::graph::Graph;
use super::greedy::UNCOLORED;
use crate::ccm::reactor::Run;
use crate::run::filled;

/// The weight of each colour is multiplied by up to this much more than 1, at random.
const NOISE: f32 = 1.2;

/// A weighted local search on partial colourings.
pub(super) struct Eviction {
    colors: usize,
    /// An uncoloured vertex has the colour `colors`.
    coloring: Vec<u32>,
    uncolored: VecDeque<u32>,
    weights: Vec<f32>,
    costs: Vec<f32>,
}

impl Eviction {
    /// `start` has no conflict, and may leave vertices uncoloured.
    pub fn new(colors: usize, start: &[u32]) -> Self {
        Self {
            colors,
            coloring: start.iter().map(|&color| color.min(colors as u32)).collect(),
            uncolored: (0..start.len() as u32)
                .filter(|&vertex| start[vertex as usize] == UNCOLORED)
                .collect(),
            weights: filled(start.len(), 1.0),
            costs: vec![0.0; colors + 1],
        }
    }

    pub fn solution(&self) -> Option<&[u32]> {
        self.uncolored.is_empty().then_some(&self.coloring)
    }

    /// The share of the vertices that have a colour.
    pub fn mean_order(&self) -> f64 {
        1.0 - self.uncolored.len() as f64 / self.coloring.len().max(1) as f64
    }

    /// Does about so much work, and returns how much.
    pub fn advance(&mut self, graph: &Graph, budget: usize, run: &mut Run) -> usize {
        let mut work = 0;
        while work < budget
            && let Some(vertex) = self.uncolored.pop_front()
        {
            let around = graph.around(vertex as usize);
            self.costs.fill(0.0);
            for &other in around {
                self.costs[self.coloring[other as usize] as usize] += self.weights[other as usize];
            }
            let (mut color, mut least) = (0, f32::INFINITY);
            for (candidate, &cost) in (0..).zip(&self.costs[..self.colors]) {
                if cost <= least {
                    let draw = run.random.next_u32() as f32 / u32::MAX as f32;
                    let noisy = (cost + f32::EPSILON) * (1.0 + NOISE * draw);
                    if noisy < least {
                        (color, least) = (candidate, noisy);
                    }
                }
            }
            self.coloring[vertex as usize] = color;
            for &other in around {
                let neighbour = other as usize;
                if self.coloring[neighbour] == color {
                    self.coloring[neighbour] = self.colors as u32;
                    self.weights[neighbour] += 1.0;
                    self.uncolored.push_back(other);
                }
            }
            run.trials += self.colors as u64;
            work += 60 + 2 * self.colors + 2 * around.len();
            if !run.count_reaction() {
                break;
            }
        }
        work
    }
}
