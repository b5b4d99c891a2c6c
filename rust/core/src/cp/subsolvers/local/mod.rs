//! A model as a reaction system.
//!
//! The atoms are the variables that no constraint defines, and a constraint's order degree is how
//! far it is from holding, negated and weighted. A reaction changes an atom of a violated
//! constraint, or swaps the values of two. Where none raises the order, the constraint gains
//! weight. A model of sums alone also gets the quicker search in `jumps`.

mod graph;
mod jumps;
mod memory;
mod reactions;
mod scores;
mod start;

use std::sync::Arc;

use rand::RngExt;

use crate::cp::kernel::Halt;
use crate::cp::model::Solution;
use crate::cp::presolve::structure::linear::LinearProgram;
use crate::cp::statistics::Statistics;
use crate::cp::subsolvers::proposals::ProposalSubsolver;
use crate::cp::subsolvers::{Engine, SharedState, Standing, Subsolver};
use crate::run::{Random, below};
use graph::Graph;
use jumps::JumpSearch;
use memory::WorkingMemory;
use reactions::{Proposer, Reaction};

const NANOSECONDS_PER_STEP: u64 = 8;
/// Without progress, local search works for this many nanoseconds for each pair of atoms and
/// constraints, within these limits.
const PATIENCE: u64 = 200_000;
const PATIENCE_LIMITS: (u64, u64) = (5_000_000, 5_000_000_000);
/// The steps that local search gets beside the other engines before it is judged.
const FAIR_TRIAL: u64 = 1_000_000;
/// Local search aims below the best cost by this part of the gap.
const AMBITION: i64 = 16;
/// How often a reaction that lowers the order happens all the same, at a local maximum.
const NOISE: f64 = 0.01;

/// The local search for a model of sums, which may hold `room` bytes.
pub fn jump_subsolver(random: Random, room: usize) -> ProposalSubsolver {
    ProposalSubsolver::new((Engine::Reactions, 1.0), random, move |shared| {
        Some(Box::new(JumpSearch::new(LinearProgram::of(shared.root(), room)?)))
    })
}

/// One worker's local search.
pub struct LocalSearchSubsolver {
    /// The bytes that the graph may hold.
    room: usize,
    random: Random,
    memory: Option<WorkingMemory>,
    proposer: Proposer,
    /// For each variable, the count of trials up to which it stays as it is.
    tabu: Vec<u64>,
    trials: u64,
    /// Whether the subsolver races other engines, and so takes over their solutions and leaves the
    /// proofs to them.
    adopts: bool,
    /// The best cost on the shared state when it last looked, and the best that it knows of.
    upper: i64,
    best: i64,
    /// The least violation so far, and the work that had been done at the last progress.
    lowest: f64,
    progress: u64,
    /// The count of steps when the subsolver last found a solution or took one over.
    last_start: u64,
}

impl Subsolver for LocalSearchSubsolver {
    fn engine(&self) -> Engine {
        Engine::Reactions
    }

    fn take_turn(&mut self, shared: &SharedState, budget: u64) -> Option<u64> {
        let problem = &shared.problem;
        let mut memory = self.memory.take().unwrap_or_else(|| {
            WorkingMemory::new(Graph::new(Arc::clone(problem), self.room), &mut self.random)
        });
        self.tabu.resize(memory.values.len(), 0);
        let (began, mut reactions, mut found) = (memory.steps, 0, Vec::new());
        if shared.upper() < self.upper {
            self.follow(shared, &mut memory);
        }
        while memory.steps - began <= budget / NANOSECONDS_PER_STEP && !shared.stop.should_stop() {
            let cost = problem.objective.map_or(0, |x| x.value(&memory.values));
            if memory.is_feasible() && cost < self.best {
                found.clone_from(&memory.values);
                memory.steps += found.len() as u64 / 16;
                if problem.objective.is_none() {
                    break;
                }
                self.aim_below(cost, shared, &mut memory);
                // From now on only a better solution is progress.
                (self.lowest, self.last_start) = (0.0, memory.steps);
            } else {
                reactions += u64::from(self.try_reactions(&mut memory));
            }
        }
        // Only the last solution is offered, since a check takes far longer than an improvement
        // may.
        if !found.is_empty() {
            let values = problem.stated_views().iter().map(|x| x.value(&found)).collect();
            if shared.offer(Solution::checked(&problem.stated, values), Engine::Reactions) {
                self.progress = memory.steps;
            }
        }
        problem.statistics.add(&Statistics { reactions, ..Statistics::default() });
        let spent = (memory.steps - began + 1) * NANOSECONDS_PER_STEP;
        self.memory = Some(memory);
        Some(spent)
    }

    fn share(&self, _: Standing) -> f64 {
        // The subsolver's share falls while there is no progress.
        let (all, idle) = self
            .memory
            .as_ref()
            .map_or((0, 0), |memory| (memory.steps, memory.steps - self.progress));
        let fruitful = 1.0
            - idle as f64
                / (all
                    + FAIR_TRIAL
                    + self.memory.as_ref().map_or(0, |memory| memory.graph.bytes) as u64 / 2)
                    as f64;
        fruitful.powi(4).max(0.01)
    }

    fn bytes(&mut self) -> usize {
        self.memory.as_ref().map_or(0, |memory| memory.graph.bytes)
    }

    fn is_stuck(&self) -> bool {
        self.memory.as_ref().is_some_and(|memory| {
            let size = (memory.graph.atoms.len() * memory.graph.nodes.len()) as u64;
            let least = size.saturating_mul(PATIENCE).clamp(PATIENCE_LIMITS.0, PATIENCE_LIMITS.1);
            memory.steps - self.progress > self.progress.max(least / NANOSECONDS_PER_STEP)
        })
    }
}

impl LocalSearchSubsolver {
    pub fn new(random: Random, adopts: bool, room: usize) -> Self {
        let (memory, proposer, tabu, trials, progress) = Default::default();
        Self {
            room,
            random,
            memory,
            proposer,
            tabu,
            trials,
            adopts,
            upper: i64::MAX,
            best: i64::MAX,
            lowest: f64::INFINITY,
            progress,
            last_start: 0,
        }
    }

    /// Aims well below this cost, so that improvements need not come one unit at a time.
    fn aim_below(&mut self, cost: i64, shared: &SharedState, memory: &mut WorkingMemory) {
        self.best = cost;
        memory.require_below(cost - (cost - shared.lower()).max(0) / AMBITION);
    }

    /// Only propagation can prove that the best solution cannot be beaten.
    fn follow(&mut self, shared: &SharedState, memory: &mut WorkingMemory) {
        self.upper = shared.upper();
        let is_idle = memory.steps - self.last_start > FAIR_TRIAL + memory.graph.bytes as u64 / 2;
        if let Some(best) =
            shared.best().filter(|best| self.adopts && is_idle && best.cost <= self.best)
        {
            memory.adopt(&best);
            (self.lowest, self.last_start) = (0.0, memory.steps);
        }
        self.aim_below(self.upper.min(self.best), shared, memory);
        memory.steps += shared.problem.root.bytes() as u64 / 16;
        if !self.adopts
            && let Err(Halt::Failed) = shared.problem.below(self.upper, &mut shared.impatience())
        {
            shared.settle(Engine::Reactions);
        }
    }

    /// Tries reactions for one violated constraint, and says whether one has happened.
    fn try_reactions(&mut self, memory: &mut WorkingMemory) -> bool {
        self.trials += 1;
        memory.steps += 8;
        let node = memory.violated.draw(&mut self.random) as u32;
        let (mut best, mut ties): (Option<(f64, Reaction)>, _) = (None, 0);
        for &reaction in self.proposer.propose(memory, node, &mut self.random) {
            if reaction.iter().any(|change| self.tabu[change.0 as usize] > self.trials) {
                continue;
            }
            let loss = memory.loss_of(reaction);
            ties = match best {
                Some((least, _)) if loss > least => continue,
                Some((least, _)) if loss.total_cmp(&least).is_eq() => ties + 1,
                _ => 1,
            };
            if below(&mut self.random, ties) == 0 {
                best = Some((loss, reaction));
            }
        }
        if best.is_none_or(|best| best.0 >= 0.0) {
            memory.add_weight(node);
        }
        let Some((_, reaction)) =
            best.filter(|best| best.0 <= 0.0 || self.random.random_bool(NOISE))
        else {
            return false;
        };
        memory.react(reaction);
        self.tabu[reaction[0].0 as usize] = self.trials + 2 + below(&mut self.random, 4) as u64;
        if memory.disorder < self.lowest - 1e-6 {
            (self.lowest, self.progress) = (memory.disorder, memory.steps);
        }
        true
    }
}
