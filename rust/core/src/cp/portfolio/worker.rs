//! One thread of a race. Its engines take turns, each for its share of the time.
//!
//! Alone, a worker goes by the work that they count, so that a run repeats. Among others it goes by the clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::cp::subsolvers::depth_first::{DepthFirstSubsolver, Frontier};
use crate::cp::subsolvers::learning::{EncodingCache, LearningSubsolver, NANOSECONDS_PER_BYTE};
use crate::cp::subsolvers::local::Reactor;
use crate::cp::subsolvers::neighbourhoods::LnsSubsolver;
use crate::cp::subsolvers::{Engine, SharedState};
use crate::run::split::Tally;
use crate::run::{Member, Stop, random_stream, within_memory};

/// A turn takes this share of the time so far, within these nanoseconds.
const TURNS: u64 = 32;
const TURN_LIMITS: (u64, u64) = (200_000, 20_000_000);
/// Shares of the assignments that the search has ruled out. The estimate is mostly far too low.
const NEARLY_DONE: f64 = 0.3;
const HOPELESS: f64 = 1e-3;
/// The nanoseconds after which a search that looks hopeless begins to lose time.
const PATIENCE: f64 = 1e9;
/// Local search pays only where the others are slow.
const REACTION_DELAY: f64 = 5e7;
const ENGINES: [Engine; 4] =
    [Engine::Search, Engine::Learning, Engine::Neighbourhoods, Engine::Reactions];

pub struct Team {
    pub shared: Arc<SharedState>,
    pub frontier: Arc<Frontier>,
    pub cache: EncodingCache,
    pub engine: Engine,
    pub workers: usize,
    /// The bytes that a worker's neighbourhood may hold, and its local search.
    pub room: usize,
    /// Whether a search that could go on for ever is to.
    pub has_time_limit: bool,
    /// Learning nearly always wins on those.
    pub has_tasks: bool,
}

impl Team {
    /// For so many workers, with so many bytes among them.
    pub fn new(
        shared: Arc<SharedState>,
        frontier: Arc<Frontier>,
        engine: Engine,
        (workers, free): (usize, usize),
        has_time_limit: bool,
    ) -> Self {
        let (for_learning, room) = if engine == Engine::Auto {
            (free / 3 * 2, free / 6 / workers)
        } else {
            (free, free / workers)
        };
        let (cache, has_tasks) =
            (EncodingCache::new(&shared, workers, for_learning), shared.problem.stated.has_tasks());
        Self { shared, frontier, cache, engine, workers, room, has_time_limit, has_tasks }
    }
}

pub struct Worker {
    team: Arc<Team>,
    index: usize,
    depth_first: Option<DepthFirstSubsolver>,
    pub learning: Option<LearningSubsolver>,
    lns: Option<LnsSubsolver>,
    reactor: Option<Reactor>,
    /// For each engine, the time that it has had, divided by its share.
    clocks: [f64; 4],
    elapsed: u64,
    pub tally: Tally,
}

impl Worker {
    pub fn new(team: Arc<Team>, index: usize, depth_first: DepthFirstSubsolver) -> Self {
        let (is_auto, problem) = (team.engine == Engine::Auto, &team.shared.problem);
        let random = |engine: usize| random_stream(team.shared.seed, engine * team.workers + index);
        // The heavier engines wait for about as long as it will take to build them.
        let delay = (8 * problem.network.bytes as u64 * NANOSECONDS_PER_BYTE) as f64;
        Self {
            tally: depth_first.tally,
            depth_first: is_auto.then_some(depth_first),
            learning: (team.engine != Engine::Reactions)
                .then(|| LearningSubsolver::new(team.workers - 1 - index)),
            lns: (is_auto && problem.objective.is_some()).then(|| LnsSubsolver::new(random(1))),
            reactor: (team.engine == Engine::Reactions || (is_auto && index.is_multiple_of(4)))
                .then(|| Reactor::new(random(2), is_auto)),
            clocks: [0.0, delay, delay, if is_auto { delay + REACTION_DELAY } else { 0.0 }],
            elapsed: 0,
            team,
            index,
        }
    }

    /// Calls `tell` when there is news. Says whether it has given up for want of progress.
    pub fn run(mut self, member: &Member, tell: impl Fn()) -> bool {
        let team = Arc::clone(&self.team);
        while !member.should_stop() && !team.shared.stop.should_stop() {
            match self.step() {
                Ok(()) => {}
                Err(Stop::GaveUp) => return true,
                Err(_) => break,
            }
            let done = if self.index == 0 { team.frontier.done() } else { 0.0 };
            Tally { done, ..self.tally }.report(member, self.bytes());
            if team.shared.has_news() {
                tell();
            }
        }
        self.hand_back();
        false
    }

    /// Gives a turn to the engine that is furthest behind, unless it cannot go on.
    pub fn step(&mut self) -> Result<(), Stop> {
        let may_give_up = self.team.engine == Engine::Reactions && !self.team.has_time_limit;
        if may_give_up && self.reactor.as_ref().is_some_and(Reactor::is_stuck) {
            return Err(Stop::GaveUp);
        }
        let shares = self.shares();
        let mut order: Vec<_> = (0..ENGINES.len()).filter(|&own| shares[own] > 0.0).collect();
        // What cannot prove anything is of no use by itself in a race.
        if order.is_empty()
            || (self.team.engine == Engine::Auto
                && self.depth_first.is_none()
                && self.learning.is_none())
        {
            return Err(Stop::MemoryLimit);
        }
        order.sort_by(|&a, &b| self.clocks[a].total_cmp(&self.clocks[b]));
        match order.into_iter().find_map(|own| Some((own, self.take_turn(ENGINES[own])?))) {
            Some((own, spent)) => {
                // Those that had nothing to do save up no time.
                let now = self.clocks[own];
                self.clocks.iter_mut().for_each(|clock| *clock = clock.max(now));
                self.clocks[own] += spent as f64 / shares[own];
                self.elapsed += spent;
            }
            None => std::thread::sleep(Duration::from_micros(200)),
        }
        let solutions = self.tally.solutions + self.team.shared.take_uncounted();
        self.tally =
            Tally { solutions, ..self.depth_first.as_ref().map_or(self.tally, |own| own.tally) };
        Ok(())
    }

    pub fn bytes(&mut self) -> usize {
        self.team.shared.problem.root.bytes()
            + if self.index == 0 { self.team.cache.bytes() } else { 0 }
            + self.learning.as_mut().map_or(0, LearningSubsolver::bytes)
            + self.reactor.as_ref().map_or(0, Reactor::bytes)
    }

    /// Leaves its depth-first subsolver's subtree to the others.
    pub fn hand_back(&mut self) {
        self.depth_first
            .iter_mut()
            .for_each(|depth_first| depth_first.hand_back(&self.team.frontier));
    }

    /// The share of all threads that the depth-first search is to have.
    fn searching(&self) -> f64 {
        match self.team.frontier.done() {
            NEARLY_DONE.. => 0.85,
            _ if self.team.has_tasks => 0.12,
            HOPELESS.. => 0.5,
            _ => (0.5 * (PATIENCE / self.elapsed as f64).sqrt()).clamp(0.1, 0.5),
        }
    }

    fn shares(&mut self) -> [f64; 4] {
        let searching = self.searching();
        // Whole threads keep to one engine where they can: the first search, and the last learn.
        let own = (searching * self.team.workers as f64 - self.index as f64).clamp(0.0, 1.0);
        let search = if self.depth_first.is_none() {
            0.0
        } else if self.learning.is_none() {
            1.0
        } else {
            own
        };
        if search == 0.0 {
            self.hand_back();
        }
        [
            search,
            self.learning.as_ref().map_or(0.0, |_| 1.0 - search),
            // Every other thread joins in only while it pays well.
            self.lns.as_ref().map_or(0.0, |own| {
                own.share() * if self.index.is_multiple_of(2) { 1.0 } else { own.share() / 2.0 }
            }),
            self.reactor.as_ref().map_or(0.0, Reactor::share),
        ]
    }

    /// The nanoseconds that it took, unless it had nothing to do. One that cannot go on is dropped.
    fn take_turn(&mut self, engine: Engine) -> Option<u64> {
        let Team { shared, frontier, cache, workers, room, .. } = &*self.team;
        let (budget, began) =
            ((self.elapsed / TURNS).clamp(TURN_LIMITS.0, TURN_LIMITS.1), Instant::now());
        let counted = match engine {
            Engine::Search => {
                let spent = turn(&mut self.depth_first, |own| {
                    Some(own.take_turn(shared, frontier, budget))
                });
                if self.depth_first.is_none() {
                    // Its subtree is lost, so the others must begin again.
                    frontier.close();
                }
                spent
            }
            Engine::Learning => {
                turn(&mut self.learning, |own| own.take_turn(shared, cache, budget))
            }
            Engine::Neighbourhoods => {
                turn(&mut self.lns, |own| Some(own.take_turn(shared, *room, budget)))
            }
            _ => turn(&mut self.reactor, |own| Some(own.take_turn(shared, *room, budget))),
        };
        (counted > 0)
            .then(|| if *workers == 1 { counted } else { began.elapsed().as_nanos() as u64 })
    }
}

fn turn<T>(engine: &mut Option<T>, job: impl FnOnce(&mut T) -> Option<u64>) -> u64 {
    within_memory(|| job(engine.as_mut()?)).flatten().unwrap_or_else(|| {
        *engine = None;
        0
    })
}
