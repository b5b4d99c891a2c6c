//! One thread of a race. Its engines take turns, each for its share of the time.
//!
//! Alone, a worker goes by the work that they count, so that a run repeats. Among others it goes by the clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::board::Board;
use super::neighbourhoods::Improver;
use super::prover::{Library, NANOSECONDS_PER_BYTE, Prover};
use super::searcher::{Frontier, Searcher};
use crate::cp::local::Reactor;
use crate::cp::{Engine, tuning};
use crate::run::{Member, random_stream, within_memory};

/// A turn takes this share of the time so far, within these nanoseconds.
const TURNS: u64 = 32;
const TURN_LIMITS: (u64, u64) = (200_000, 20_000_000);
const ENGINES: [Engine; 4] = [Engine::Search, Engine::Learning, Engine::Neighbourhoods, Engine::Reactions];

pub struct Team {
    pub board: Arc<Board>,
    pub frontier: Arc<Frontier>,
    pub library: Library,
    pub engine: Engine,
    pub workers: usize,
    /// The bytes that an engine of one worker may hold.
    pub room: usize,
    /// Whether a search that could go on for ever is to.
    pub has_time_limit: bool,
}

pub struct Worker {
    team: Arc<Team>,
    index: usize,
    searcher: Option<Searcher>,
    prover: Option<Prover>,
    improver: Option<Improver>,
    reactor: Option<Reactor>,
    /// For each engine, the time that it has had, divided by its share.
    clocks: [f64; 4],
    elapsed: u64,
    logged: u64,
}

impl Worker {
    pub fn new(team: Arc<Team>, index: usize, searcher: Searcher) -> Self {
        let (is_auto, problem) = (team.engine == Engine::Auto, &team.board.problem);
        let random = |engine: usize| random_stream(team.board.seed, engine * team.workers + index);
        // The heavier engines wait for about as long as it will take to build them.
        let delay = (8 * problem.network.bytes as u64 * NANOSECONDS_PER_BYTE) as f64;
        Self {
            searcher: is_auto.then_some(searcher),
            prover: (team.engine != Engine::Reactions).then(|| Prover::new(team.workers - 1 - index)),
            improver: (is_auto && problem.objective.is_some()).then(|| Improver::new(random(1))),
            reactor: (team.engine == Engine::Reactions).then(|| Reactor::new(random(2))),
            clocks: [0.0, delay, 4.0 * delay, 0.0],
            elapsed: 0, logged: 0,
            team,
            index,
        }
    }

    /// Calls `tell` when there is news. Says whether it has given up for want of progress.
    pub fn run(mut self, member: &Member, tell: impl Fn()) -> bool {
        let team = Arc::clone(&self.team);
        while !member.should_stop() && !team.board.stop.should_stop() {
            if self.reactor.as_ref().is_some_and(|own| !team.has_time_limit && own.is_stuck()) {
                return true;
            }
            let shares = self.shares();
            let mut order: Vec<_> = (0..ENGINES.len()).filter(|&own| shares[own] > 0.0).collect();
            if order.is_empty() {
                break;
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
            let bytes = team.board.problem.root.bytes() + self.prover.as_mut().map_or(0, Prover::bytes)
                + self.reactor.as_ref().map_or(0, Reactor::bytes);
            self.searcher.as_ref().map(|own| own.tally).unwrap_or_default().report(member, bytes);
            if team.board.has_news() {
                tell();
            }
        }
        self.searcher.iter_mut().for_each(|searcher| searcher.hand_back(&team.frontier));
        false
    }

    fn shares(&mut self) -> [f64; 4] {
        let Team { workers, frontier, .. } = &*self.team;
        let searching = tuning("SEARCH", 50) as f64 / 100.0;
        if self.index == 0 && tuning("LOG", 0) == 1 && self.elapsed > self.logged { self.logged = 2 * self.elapsed + 5_000_000; eprint!("{}ms:{:.1e} ", self.elapsed / 1_000_000, frontier.done()); }
        // Whole threads keep to one engine where they can: the first search, and the last learn.
        let own = (searching * *workers as f64 - self.index as f64).clamp(0.0, 1.0);
        let search = if self.searcher.is_none() { 0.0 } else if self.prover.is_none() { 1.0 } else { own };
        if search == 0.0 {
            self.searcher.iter_mut().for_each(|searcher| searcher.hand_back(frontier));
        }
        [
            search,
            self.prover.as_ref().map_or(0.0, |_| 1.0 - search),
            self.improver.as_ref().filter(|_| self.index % 2 == 0).map_or(0.0, Improver::share),
            self.reactor.as_ref().map_or(0.0, |_| 1.0),
        ]
    }

    /// The nanoseconds that it took, unless it had nothing to do. One that cannot go on is dropped.
    fn take_turn(&mut self, engine: Engine) -> Option<u64> {
        let Team { board, frontier, library, workers, room, .. } = &*self.team;
        let (budget, began) = ((self.elapsed / TURNS).clamp(TURN_LIMITS.0, TURN_LIMITS.1), Instant::now());
        let counted = match engine {
            Engine::Search => turn(&mut self.searcher, |own| Some(own.take_turn(board, frontier, budget))),
            Engine::Learning => turn(&mut self.prover, |own| own.take_turn(board, library, budget)),
            Engine::Neighbourhoods => turn(&mut self.improver, |own| Some(own.take_turn(board, *room, budget))),
            _ => turn(&mut self.reactor, |own| Some(own.take_turn(board, *room, budget))),
        };
        (counted > 0).then(|| if *workers == 1 { counted } else { began.elapsed().as_nanos() as u64 })
    }
}

fn turn<T>(engine: &mut Option<T>, job: impl FnOnce(&mut T) -> Option<u64>) -> u64 {
    within_memory(|| job(engine.as_mut()?)).flatten().unwrap_or_else(|| {
        *engine = None;
        0
    })
}
