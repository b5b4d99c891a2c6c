//! The subsolvers of each worker of a race, what they share, and how they divide its time.

use std::sync::Arc;

use super::bounding::Shape;
use super::table::{Place, Sharing, Table};
use crate::cp::subsolvers::branch_and_cut::{BranchAndCutSubsolver, Tree};
use crate::cp::subsolvers::core_guided::CoreSubsolver;
use crate::cp::subsolvers::depth_first::{DepthFirstSubsolver, SharedSearch};
use crate::cp::subsolvers::learning::{EncodingCache, LearningSubsolver, NANOSECONDS_PER_BYTE};
use crate::cp::subsolvers::local::{LocalSearchSubsolver, jump_subsolver};
use crate::cp::subsolvers::neighbourhoods::{LnsSubsolver, excerpt_subsolver};
use crate::cp::subsolvers::structure::Recognition;
use crate::cp::subsolvers::{Engine, Problem, SharedState, Standing, Subsolver};
use crate::run::random_stream;

/// The nanoseconds for which local search waits, since it pays only where the others are slow.
const LOCAL_SEARCH_DELAY: f64 = 5e7;
const JUMP_DELAY: f64 = 5e6;
/// Shares of the assignments that the search has ruled out. The estimate is mostly far too low.
const NEARLY_DONE: f64 = 0.3;
const HOPELESS: f64 = 0.02;
/// The nanoseconds in which an easy model is proved. After them a search that looks hopeless loses
/// time, and neighbourhoods gain it.
const PATIENCE: f64 = 1e9;
/// The nanoseconds after which a run is taken to be long, and to end without a proof.
const LONG_RUN: f64 = 2e9;
const VERY_LONG_RUN: f64 = 6e9;
/// The bytes of a network from which on each further form of the model takes gigabytes.
const HUGE: usize = 200 << 20;

/// A subsolver, and the time that it has had, divided by its share.
pub struct Slot {
    pub subsolver: Box<dyn Subsolver>,
    pub place: Place,
    pub clock: f64,
    /// The share at which its last turn was charged, or 0 before its first.
    pub share: f64,
}

/// How a race is run.
#[derive(Clone, Copy)]
pub struct Terms {
    pub engine: Engine,
    pub workers: usize,
    /// The bytes for all workers together.
    pub free: usize,
    /// Whether a search that could go on for ever is to.
    pub has_limit: bool,
    pub work_limit: Option<u64>,
    pub sharing: Sharing,
}

/// What the workers of a race have in common. In a deterministic race each has its own state.
#[derive(Clone)]
pub struct Resources {
    pub shared: Arc<SharedState>,
    search: Arc<SharedSearch>,
    cache: Arc<EncodingCache>,
    tree: Arc<Tree>,
    recognition: Arc<Recognition>,
    pub terms: Terms,
    table: Table,
}

impl Terms {
    /// The bytes that all learners may hold together.
    pub fn learning_room(self) -> usize {
        if self.engine == Engine::Auto { self.free / 2 } else { self.free }
    }

    /// The bytes that each of a worker's other subsolvers may hold.
    fn room(self) -> usize {
        self.free / self.workers / if self.engine == Engine::Auto { 8 } else { 1 }
    }
}

/// The nanoseconds for which the heavier subsolvers wait, which is about as long as it will take to
/// build them.
pub fn building_delay(problem: &Problem) -> u64 {
    8 * problem.network.bytes as u64 * NANOSECONDS_PER_BYTE
}

impl Resources {
    pub fn new(
        shared: Arc<SharedState>,
        search: Arc<SharedSearch>,
        cache: EncodingCache,
        terms: Terms,
    ) -> Self {
        let (workers, shape) = (terms.workers, Shape::of(&shared.problem.stated));
        let table = Table { workers, shape, sharing: terms.sharing };
        let recognition = Recognition::new(workers * terms.room()).into();
        Self {
            shared,
            search,
            cache: cache.into(),
            tree: Arc::default(),
            recognition,
            terms,
            table,
        }
    }

    /// The same for a worker that has this state for itself.
    pub fn with_state(&self, shared: Arc<SharedState>) -> Self {
        Self { shared, ..self.clone() }
    }

    /// The subsolvers of the worker with this index. Each one's clock starts at the time for which
    /// it waits. The depth-first one may have begun on the calling thread.
    pub fn subsolvers(&self, index: usize, depth_first: DepthFirstSubsolver) -> Vec<Slot> {
        let (problem, Terms { workers, engine, .. }) = (&self.shared.problem, self.terms);
        let (options, optimises) = (&problem.options, problem.objective.is_some());
        let (delay, room) = (building_delay(problem) as f64, self.terms.room());
        let random = |stream: usize| random_stream(self.shared.seed, stream * workers + index);
        let cache = || Arc::clone(&self.cache);
        // Those with a small share wait until that would have paid for them.
        let shares = self.bounding_shares(0.0);
        let late = |engine: Engine, share: f64| {
            let weight = self.place(engine, index).map_or(1.0, |place| place.weight);
            delay + (delay / 4.0 + 2e5) / (weight * share)
        };
        let mut slots = Vec::new();
        let mut add = |is_on: bool, subsolver: Box<dyn Subsolver>, clock: f64| {
            let takes_part = engine == subsolver.engine() || (engine == Engine::Auto && is_on);
            if let Some(place) = self.place(subsolver.engine(), index).filter(|_| takes_part) {
                slots.push(Slot { subsolver, place, clock, share: 0.0 });
            }
        };
        // It comes first, since it has a good solution soonest.
        add(options.structure, Box::new(self.recognition.subsolver(random(5))), 0.0);
        add(options.depth_first, Box::new(depth_first), 0.0);
        add(
            options.learning,
            Box::new(LearningSubsolver::new(cache(), workers - 1 - index)),
            delay,
        );
        let cores = CoreSubsolver::new(cache(), Arc::clone(&self.shared), room, random(3));
        add(options.core_guided && optimises, Box::new(cores), late(Engine::Cores, shares[0]));
        let tree = Arc::clone(&self.tree);
        let owns_tree =
            self.place(Engine::BranchAndCut, index).is_some_and(|place| place.is_leading);
        add(
            options.lp,
            Box::new(BranchAndCutSubsolver::new(cache(), tree, (owns_tree, room), random(4))),
            late(Engine::BranchAndCut, shares[1]),
        );
        let improves = options.neighborhoods && optimises;
        add(
            improves,
            Box::new(LnsSubsolver::new(Arc::clone(&self.recognition), random(1), room)),
            delay,
        );
        add(
            improves && (workers == 1 || index % 8 == 1),
            Box::new(excerpt_subsolver(random(6), room)),
            delay / 4.0,
        );
        let reactions = LocalSearchSubsolver::new(random(2), engine == Engine::Auto, room);
        add(options.local_search, Box::new(reactions), delay + LOCAL_SEARCH_DELAY);
        add(
            options.local_search,
            Box::new(jump_subsolver(random(7), room)),
            delay / 4.0 + JUMP_DELAY,
        );
        slots
    }

    /// An engine that runs alone is on every worker.
    fn place(&self, engine: Engine, worker: usize) -> Option<Place> {
        let place = self.table.place(engine, worker);
        place.or((engine == self.terms.engine).then_some(Place { weight: 1.0, is_leading: false }))
    }

    /// The memory that the workers share, beside the problem.
    pub fn bytes(&self) -> usize {
        self.cache.bytes() + self.recognition.bytes()
    }

    /// Whether a worker with these subsolvers is of use. In a race it must be able to prove.
    pub fn is_viable(&self, slots: &[Slot]) -> bool {
        let can_prove = has(slots, Engine::Search) || has(slots, Engine::Learning);
        if self.terms.engine == Engine::Auto { can_prove } else { !slots.is_empty() }
    }

    /// Whether a subsolver that has yet to begin must go on waiting. On a huge model the others do,
    /// for as long as the search for its structure improves: they would only take its time and memory.
    pub fn holds_back(&self, engine: Engine, standing: Standing) -> bool {
        self.shared.problem.network.bytes >= HUGE
            && !matches!(engine, Engine::Structure | Engine::Search)
            && standing.improving > 0.5
            && self.shared.winner() == Some(Engine::Structure)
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
            is_leading: true,
            searching: self.searching(worker, slots, elapsed),
            improving,
            lasting: (elapsed / VERY_LONG_RUN).min(1.0).powi(2),
            cores,
            branch_and_cut,
        }
    }

    /// Those of core-guided search, and of branch and cut.
    fn bounding_shares(&self, maturity: f64) -> [f64; 2] {
        if self.terms.engine != Engine::Auto {
            return [f64::from(u16::MAX); 2];
        }
        let (shared, bounds) = (&self.shared, (self.shared.lower(), self.shared.upper()));
        let [cores, branch_and_cut] =
            [Engine::Cores, Engine::BranchAndCut].map(|engine| shared.prospects.of(engine, bounds));
        let (shape, optimises) = (self.table.shape, shared.problem.objective.is_some());
        [shape.cores(cores, maturity), shape.branch_and_cut(branch_and_cut, maturity, optimises)]
    }

    fn searching(&self, worker: usize, slots: &[Slot], elapsed: f64) -> f64 {
        if !(has(slots, Engine::Search) && has(slots, Engine::Learning)) {
            return has(slots, Engine::Search).into();
        }
        let of_all_threads = match self.search.done() {
            NEARLY_DONE.. => 0.85,
            _ if self.table.shape == Shape::Tasks => 0.12,
            HOPELESS.. => 0.5,
            _ => (0.5 * PATIENCE / elapsed).clamp(0.1, 0.5),
        };
        if self.terms.sharing == Sharing::Cubes {
            return of_all_threads;
        }
        // Whole threads keep to one subsolver where they can: the first search, and the last learn.
        (of_all_threads * self.terms.workers as f64 - worker as f64).clamp(0.0, 1.0)
    }
}

fn has(slots: &[Slot], engine: Engine) -> bool {
    slots.iter().any(|slot| slot.subsolver.engine() == engine)
}
