//! A model as a reaction system.
//!
//! The atoms are the variables that no constraint defines, and a constraint's order degree is how far it is
//! from holding, negated and weighted. A reaction changes an atom of a violated constraint, or swaps the
//! values of two. Where none raises the order, the constraint gains weight.

mod graph;
mod memory;
mod reactions;
mod violation;

use std::sync::Arc;

use graph::Graph;
use memory::Memory;
use rand::RngExt;
use reactions::{Proposer, Reaction};

use super::portfolio::Board;
use super::state::Halt;
use super::{Engine, Solution, Statistics};
use crate::run::{Random, below};

const NANOSECONDS_PER_STEP: u64 = 8;
/// Without progress, it works for so many nanoseconds for each pair of atoms and constraints, within these limits.
const PATIENCE: u64 = 200_000;
const PATIENCE_LIMITS: (u64, u64) = (5_000_000, 5_000_000_000);
/// How often a reaction that lowers the order happens all the same, at a local maximum.
const NOISE: f64 = 0.01;

pub struct Reactor {
    random: Random,
    memory: Option<Memory>,
    proposer: Proposer,
    /// For each variable, the count of trials up to which it stays as it is.
    tabu: Vec<u64>,
    trials: u64,
    /// The best cost that it knows of.
    upper: i64,
    /// The least violation since the last solution, and the work that had been done at the last progress.
    lowest: f64,
    progress: u64,
}

impl Reactor {
    pub fn new(random: Random) -> Self {
        let (memory, proposer, tabu, trials, progress) = Default::default();
        Self { random, memory, proposer, tabu, trials, upper: i64::MAX, lowest: f64::INFINITY, progress }
    }

    /// Whether it has made no progress for as long as its progress took, and for long enough.
    pub fn is_stuck(&self) -> bool {
        self.memory.as_ref().is_some_and(|memory| {
            let size = (memory.graph.atoms.len() * memory.graph.nodes.len()) as u64;
            let least = size.saturating_mul(PATIENCE).clamp(PATIENCE_LIMITS.0, PATIENCE_LIMITS.1);
            memory.steps - self.progress > self.progress.max(least / NANOSECONDS_PER_STEP)
        })
    }

    pub fn bytes(&self) -> usize {
        self.memory.as_ref().map_or(0, |memory| memory.graph.bytes)
    }

    /// Works for about so many nanoseconds, and gives how many it took.
    pub fn take_turn(&mut self, board: &Board, room: usize, budget: u64) -> u64 {
        let problem = &board.problem;
        let mut memory = self.memory.take().unwrap_or_else(|| {
            Memory::new(Graph::new(Arc::clone(problem), room), &mut self.random)
        });
        self.tabu.resize(memory.values.len(), 0);
        let (began, mut reactions) = (memory.steps, 0);
        if board.upper() < self.upper {
            self.follow(board, &mut memory);
        }
        while memory.steps - began <= budget / NANOSECONDS_PER_STEP && !board.stop.should_stop() {
            if memory.violated.is_empty() {
                let values = problem.network.views[..problem.stated.domains.len()].iter();
                let solution = Solution::checked(&problem.stated, values.map(|x| x.value(&memory.values)).collect());
                memory.require_below(solution.cost);
                (self.lowest, self.progress) = (f64::INFINITY, memory.steps);
                board.offer(solution, Engine::Reactions);
            } else {
                reactions += u64::from(self.try_reactions(&mut memory));
            }
        }
        problem.statistics.add(&Statistics { reactions, ..Statistics::default() });
        let spent = (memory.steps - began + 1) * NANOSECONDS_PER_STEP;
        self.memory = Some(memory);
        spent
    }

    /// Only propagation can prove that the best solution cannot be beaten.
    fn follow(&mut self, board: &Board, memory: &mut Memory) {
        self.upper = board.upper();
        memory.require_below(self.upper);
        memory.steps += board.problem.root.bytes() as u64 / 16;
        if let Err(Halt::Failed) = board.problem.below(self.upper, &mut || board.stop.should_stop()) {
            board.settle(Engine::Reactions);
        }
    }

    /// Says whether one has happened.
    fn try_reactions(&mut self, memory: &mut Memory) -> bool {
        self.trials += 1;
        memory.steps += 8;
        let node = memory.violated[below(&mut self.random, memory.violated.len())];
        let (mut best, mut ties): (Option<(f64, Reaction)>, _) = (None, 0);
        for &reaction in self.proposer.propose(memory, node, &mut self.random) {
            if reaction.iter().any(|own| self.tabu[own.0 as usize] > self.trials) {
                continue;
            }
            let loss = memory.loss_of(reaction);
            ties = match best {
                Some((least, _)) if loss > least => continue,
                Some((least, _)) if loss == least => ties + 1,
                _ => 1,
            };
            if below(&mut self.random, ties) == 0 {
                best = Some((loss, reaction));
            }
        }
        if best.is_none_or(|best| best.0 >= 0.0) {
            memory.add_weight(node);
        }
        let Some((_, reaction)) = best.filter(|best| best.0 <= 0.0 || self.random.random_bool(NOISE)) else { return false };
        memory.react(reaction);
        self.tabu[reaction[0].0 as usize] = self.trials + 2 + below(&mut self.random, 4) as u64;
        if memory.disorder < self.lowest - 1e-6 {
            (self.lowest, self.progress) = (memory.disorder, memory.steps);
        }
        true
    }
}
