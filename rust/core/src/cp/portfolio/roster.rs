//! Which subsolvers each worker of a race has, what they share, and how they divide its time.

use std::sync::Arc;

use super::bounding::Shape;
use crate::cp::subsolvers::branch_and_cut::{BranchAndCutSubsolver, Tree};
use crate::cp::subsolvers::core_guided::CoreSubsolver;
use crate::cp::subsolvers::depth_first::{DepthFirstSubsolver, SharedSearch};
use crate::cp::subsolvers::learning::{EncodingCache, LearningSubsolver, NANOSECONDS_PER_BYTE};
use crate::cp::subsolvers::local::{LocalSearchSubsolver, jump_subsolver};
use crate::cp::subsolvers::neighbourhoods::{LnsSubsolver, excerpt_subsolver};
use crate::cp::subsolvers::structure::Recognition;
use crate::cp::subsolvers::{Engine, SharedState, Standing, Subsolver};
use crate::run::{Random, random_stream};

/// The nanoseconds for which local search waits, since it pays only where the others are slow.
const LOCAL_SEARCH_DELAY: f64 = 5e7;
const JUMP_DELAY: f64 = 5e6;
/// The shares of the search for a structure while it pays, on its main threads and on the others.
const STRUCTURE_SHARES: (f64, f64) = (16.0, 1.5);
/// Shares of the assignments that the search has ruled out. The estimate is mostly far too low.
const NEARLY_DONE: f64 = 0.3;
const HOPELESS: f64 = 0.02;
/// The nanoseconds in which an easy model is proved. After them a search that looks hopeless loses
/// time, and neighbourhoods gain it.
const PATIENCE: f64 = 1e9;
/// The nanoseconds after which a run is taken to be long, and to end without a proof.
const LONG_RUN: f64 = 2e9;
const VERY_LONG_RUN: f64 = 6e9;

/// A subsolver, and the time that it has had, divided by its share.
pub struct Slot {
    pub subsolver: Box<dyn Subsolver>,
    pub clock: f64,
    /// The share at which its last turn was charged, or 0 before its first.
    pub share: f64,
}

impl Slot {
    fn new(subsolver: impl Subsolver + 'static, clock: f64) -> Self {
        Self { subsolver: Box::new(subsolver), clock, share: 0.0 }
    }
}

/// What all workers of a race have in common.
pub struct Resources {
    pub shared: Arc<SharedState>,
    search: Arc<SharedSearch>,
    cache: Arc<EncodingCache>,
    tree: Arc<Tree>,
    recognition: Arc<Recognition>,
    pub engine: Engine,
    pub workers: usize,
    /// The bytes that a worker's neighbourhood may hold, and its local search.
    room: usize,
    /// Whether a search that could go on for ever is to.
    pub has_time_limit: bool,
    shape: Shape,
}

impl Resources {
    /// For so many workers, with so many bytes among them.
    pub fn new(
        shared: Arc<SharedState>,
        search: Arc<SharedSearch>,
        engine: Engine,
        (workers, free): (usize, usize),
        (has_time_limit, has_cubes): (bool, bool),
    ) -> Self {
        let (for_learning, room) = if engine == Engine::Auto {
            (free / 2, free / 8 / workers)
        } else {
            (free, free / workers)
        };
        let cache = EncodingCache::new(&shared, workers, for_learning, has_cubes).into();
        let shape = Shape::of(&shared.problem.stated);
        Self {
            shared,
            search,
            cache,
            tree: Arc::default(),
            recognition: Arc::default(),
            engine,
            workers,
            room,
            has_time_limit,
            shape,
        }
    }

    /// The subsolvers of the worker with this index. Each one's clock starts at the time for which
    /// it waits. The depth-first one may have begun on the calling thread.
    pub fn subsolvers(&self, index: usize, depth_first: DepthFirstSubsolver) -> Vec<Slot> {
        let options = &self.shared.problem.options;
        // The heavier subsolvers wait for about as long as it will take to build them.
        let delay = (8 * self.shared.problem.network.bytes as u64 * NANOSECONDS_PER_BYTE) as f64;
        let mut slots = Vec::new();
        // It comes first, since it has a good solution soonest.
        if self.takes_part(Engine::Structure, options.structure) {
            let manner = (self.structure_share(index), self.workers * self.room);
            slots.push(Slot::new(self.recognition.subsolver(manner, self.random(5, index)), 0.0));
        }
        if self.takes_part(Engine::Search, options.depth_first) {
            slots.push(Slot::new(depth_first, 0.0));
        }
        if self.takes_part(Engine::Learning, options.learning) {
            let learner = LearningSubsolver::new(Arc::clone(&self.cache), self.workers - 1 - index);
            slots.push(Slot::new(learner, delay));
        }
        self.add_bounders(index, delay, &mut slots);
        self.add_improvers(index, delay, &mut slots);
        slots
    }

    fn add_bounders(&self, index: usize, delay: f64, slots: &mut Vec<Slot>) {
        let problem = &self.shared.problem;
        // Those with a small share wait until that would have paid for them.
        let delays = self.bounding_shares(0.0).map(|share| delay + (delay / 4.0 + 2e5) / share);
        // It keeps away from branch and cut, but not at the cost of a learner that is likely to
        // win.
        let with_cores = if self.shape == Shape::Linear { self.workers - 1 } else { 0 };
        if self.takes_part(Engine::Cores, problem.options.core_guided && index == with_cores)
            && problem.objective.is_some()
        {
            let (cache, shared) = (Arc::clone(&self.cache), Arc::clone(&self.shared));
            let cores = CoreSubsolver::new(cache, shared, self.room, self.random(3, index));
            slots.push(Slot::new(cores, delays[0]));
        }
        if self.takes_part(Engine::BranchAndCut, problem.options.lp) {
            let (cache, tree) = (Arc::clone(&self.cache), Arc::clone(&self.tree));
            let random = self.random(4, index);
            let search = BranchAndCutSubsolver::new(cache, tree, (index, self.room), random);
            slots.push(Slot::new(search, delays[1]));
        }
    }

    fn add_improvers(&self, index: usize, delay: f64, slots: &mut Vec<Slot>) {
        let (problem, room) = (&self.shared.problem, self.room);
        let random = |stream| self.random(stream, index);
        if self.takes_part(Engine::Neighbourhoods, problem.options.neighborhoods)
            && problem.objective.is_some()
        {
            let recognition = Arc::clone(&self.recognition);
            slots.push(Slot::new(LnsSubsolver::new(recognition, random(1), room), delay));
            if index % 4 == (self.workers - 1).min(1) {
                slots.push(Slot::new(excerpt_subsolver(random(6), room), delay));
            }
        }
        if self
            .takes_part(Engine::Reactions, problem.options.local_search && index.is_multiple_of(4))
        {
            let reactions = LocalSearchSubsolver::new(random(2), self.engine == Engine::Auto, room);
            slots.push(Slot::new(reactions, delay + LOCAL_SEARCH_DELAY));
            slots.push(Slot::new(jump_subsolver(random(7), room), delay / 4.0 + JUMP_DELAY));
        }
    }

    fn takes_part(&self, engine: Engine, is_on: bool) -> bool {
        self.engine == engine || (self.engine == Engine::Auto && is_on)
    }

    fn random(&self, stream: usize, worker: usize) -> Random {
        random_stream(self.shared.seed, stream * self.workers + worker)
    }

    /// The memory that the workers share, beside the problem.
    pub fn bytes(&self) -> usize {
        self.cache.bytes() + self.recognition.bytes()
    }

    /// Whether a worker with these subsolvers is of use. In a race it must be able to prove.
    pub fn is_viable(&self, slots: &[Slot]) -> bool {
        let can_prove = has(slots, Engine::Search) || has(slots, Engine::Learning);
        if self.engine == Engine::Auto { can_prove } else { !slots.is_empty() }
    }

    /// The share of the tree that a worker reports as done. The first speaks for all.
    pub fn done_by(&self, worker: usize) -> f64 {
        if worker == 0 { self.search.done() } else { 0.0 }
    }

    /// How a worker with these subsolvers is to divide its time. It has run for so many
    /// nanoseconds, and had run for `improved_at` when the incumbent last changed.
    pub fn standing(
        &self,
        worker: usize,
        slots: &[Slot],
        elapsed: u64,
        improved_at: u64,
    ) -> Standing {
        let elapsed = (elapsed as f64).max(1.0);
        let improving = (improved_at as f64 / elapsed).sqrt() * (elapsed / PATIENCE).min(1.0);
        let [cores, branch_and_cut] = self.bounding_shares((elapsed / LONG_RUN).min(1.0).powi(2));
        Standing {
            worker,
            searching: self.searching(worker, slots, elapsed),
            improving,
            lasting: (elapsed / VERY_LONG_RUN).min(1.0).powi(2),
            cores,
            branch_and_cut,
        }
    }

    /// It takes most of every other thread: not of those that learn if the model has tasks, and
    /// otherwise not of the one that bounds it by its relaxation.
    fn structure_share(&self, worker: usize) -> f64 {
        let is_main = self.workers == 1 || worker.is_multiple_of(2) == (self.shape == Shape::Tasks);
        if is_main { STRUCTURE_SHARES.0 } else { STRUCTURE_SHARES.1 }
    }

    /// Those of core-guided search, and of branch and cut.
    fn bounding_shares(&self, maturity: f64) -> [f64; 2] {
        if self.engine != Engine::Auto {
            return [f64::from(u16::MAX); 2];
        }
        let (shared, lower) = (&self.shared, self.shared.lower());
        let bounds =
            (self.cache.first_bound.get().copied().unwrap_or(lower), lower, shared.upper());
        let [cores, branch_and_cut] =
            [Engine::Cores, Engine::BranchAndCut].map(|engine| shared.prospects.of(engine, bounds));
        let (shape, optimises) = (self.shape, shared.problem.objective.is_some());
        [shape.cores(cores, maturity), shape.branch_and_cut(branch_and_cut, maturity, optimises)]
    }

    fn searching(&self, worker: usize, slots: &[Slot], elapsed: f64) -> f64 {
        if !(has(slots, Engine::Search) && has(slots, Engine::Learning)) {
            return has(slots, Engine::Search).into();
        }
        let of_all_threads = match self.search.done() {
            NEARLY_DONE.. => 0.85,
            _ if self.shape == Shape::Tasks => 0.12,
            HOPELESS.. => 0.5,
            _ => (0.5 * PATIENCE / elapsed).clamp(0.1, 0.5),
        };
        // Whole threads keep to one subsolver where they can: the first search, and the last learn.
        (of_all_threads * self.workers as f64 - worker as f64).clamp(0.0, 1.0)
    }
}

fn has(slots: &[Slot], engine: Engine) -> bool {
    slots.iter().any(|slot| slot.subsolver.engine() == engine)
}
