//! Subsolvers race for the first or the best solution of a model, and trade through their shared
//! state.
//!
//! An easy model is answered by a short search on the calling thread. After that each thread is a
//! `worker`, on which the subsolvers of its `roster` take turns.

mod bounding;
mod cubes;
mod roster;
mod table;
mod trader;
mod worker;

use std::sync::Arc;

use super::subsolvers::depth_first::{DepthFirstSubsolver, SharedSearch};
use super::subsolvers::learning::EncodingCache;
use crate::cp::model::Solution;
use crate::cp::subsolvers::{Engine, Problem, SharedState, Subsolver};
use crate::run::split::{Stream, Tally};
use crate::run::{Control, Message, Race, Stop, Timeline, within_memory};
use roster::{Resources, Terms};
use table::Sharing;
use trader::{Trader, Turn};
use worker::{News, Worker};

pub use cubes::cube_subsolver;

/// The nanoseconds for which the calling thread searches, and those between two looks at the clock.
const SOLO: u64 = 1_000_000;
const SOLO_TURN: u64 = 100_000;

enum Stage {
    /// With the nanoseconds that are left.
    Alone(Box<DepthFirstSubsolver>, u64),
    Together {
        race: Race<News, ()>,
        /// Why a worker has ended, if not for want of memory.
        ended: Option<Stop>,
    },
}

/// To drop it stops its threads.
pub struct Portfolio {
    engine: Engine,
    shared: Arc<SharedState>,
    search: Arc<SharedSearch>,
    /// What the workers of a deterministic race find. `shared` follows it.
    timeline: Option<Arc<Timeline<Turn>>>,
    /// Or else why the search has ended.
    stage: Result<Stage, Stop>,
}

impl Portfolio {
    pub fn new(problem: Arc<Problem>, engine: Engine, control: &Control) -> Self {
        let is_quick = problem.is_small && control.allows_small_job(problem.root.bytes());
        let starts_here = is_quick && engine == Engine::Auto && problem.options.depth_first;
        let search = Arc::default();
        let first = Box::new(DepthFirstSubsolver::new(Arc::clone(&search)));
        let stage = Stage::Alone(first, if starts_here { SOLO } else { 0 });
        let shared = Arc::new(SharedState::new(problem, control.seed(), Arc::default()));
        if let Some((solution, finder)) = shared.problem.first_solution(engine) {
            shared.offer(solution, finder);
            Tally { solutions: shared.take_uncounted(), ..Tally::default() }
                .report(&control.context(0), 0);
        }
        Self { engine, shared, search, timeline: None, stage: Ok(stage) }
    }

    pub fn least_cost(&self) -> Option<i64> {
        self.shared.problem.objective.map(|_| self.shared.lower())
    }

    pub fn winner(&self) -> Option<Engine> {
        self.shared.winner()
    }

    fn terms(&self, control: &Control) -> Result<Terms, Stop> {
        let (problem, settings) = (&self.shared.problem, control.settings());
        if control.affordable_workers(problem.root.bytes()) == 0 {
            return Err(Stop::MemoryLimit);
        }
        let workers =
            control.affordable_workers(2 * (problem.root.bytes() + problem.network.bytes)).max(1);
        Ok(Terms {
            engine: self.engine,
            workers,
            free: control.free_memory().saturating_sub(workers * problem.root.bytes()),
            has_limit: settings.time_limit.is_some() || settings.work_limit.is_some(),
            work_limit: settings.work_limit,
            sharing: if settings.is_deterministic && workers > 1 {
                Sharing::Findings
            } else {
                Sharing::Trees
            },
        })
    }

    fn start_race(
        &mut self,
        first: DepthFirstSubsolver,
        control: &Control,
    ) -> Result<Race<News, ()>, Stop> {
        let (terms, search) = (self.terms(control)?, Arc::clone(&self.search));
        let (workers, room) = (terms.workers, terms.learning_room());
        let mut stops = vec![Arc::clone(&self.shared.stop)];
        let (entrants, searchers): (Vec<_>, Vec<_>) = if terms.sharing == Sharing::Findings {
            let timeline = self.timeline.insert(Timeline::new(workers).into());
            let basis = Arc::new(self.shared.replica());
            stops.push(Arc::clone(&basis.stop));
            let (cache, relays) = EncodingCache::relayed(&basis, (workers, workers - 1), room);
            let common = Resources::new(basis, Arc::clone(&search), cache, terms);
            let entrant = |(index, relay)| {
                let replica = Arc::new(self.shared.replica());
                stops.push(Arc::clone(&replica.stop));
                let trader = Trader::new(timeline, index, &replica, relay);
                (common.with_state(replica), Some(trader))
            };
            let idle = (1..workers).map(|_| DepthFirstSubsolver::new(Arc::default()));
            (
                relays.into_iter().rev().enumerate().map(entrant).collect(),
                [first].into_iter().chain(idle).collect(),
            )
        } else {
            let cache = EncodingCache::new(&self.shared, workers, room, false);
            let common =
                Resources::new(Arc::clone(&self.shared), Arc::clone(&search), cache, terms);
            (
                (0..workers).map(|_| (common.clone(), None)).collect(),
                first.with_helpers(workers).collect(),
            )
        };
        let timeline = self.timeline.clone();
        let mut race = Race::new(workers, move || {
            stops.iter().for_each(|stop| stop.dismiss());
            search.end_round();
            timeline.iter().for_each(|timeline| timeline.close());
        });
        race.enter((0..).zip(entrants).zip(searchers).map(
            |((index, (resources, trader)), mut depth_first)| {
                let context = control.context(index);
                depth_first.trace.clone_from(&context.trace);
                let worker = Worker::new(resources.into(), index, depth_first);
                (Arc::clone(&context), move |mailbox: &_| worker.run(trader, &context, mailbox))
            },
        ));
        Ok(race)
    }

    /// Follows the timeline up to the next change, so that the caller sees each state, and can stop
    /// at the same one in every run. Says whether the bound has moved.
    fn follow_timeline(&self) -> bool {
        let (shared, statistics) = (&self.shared, &self.shared.problem.statistics);
        while let Some(((time, _), turn)) =
            self.timeline.as_ref().and_then(|timeline| timeline.next())
        {
            let has_moved = turn.tell(shared);
            statistics.raise_work(time);
            statistics.count_solutions(shared.take_uncounted());
            if has_moved || shared.has_news() {
                return has_moved;
            }
        }
        false
    }

    /// One turn on the calling thread, which gives the nanoseconds that it took.
    fn search_alone(
        &self,
        depth_first: &mut DepthFirstSubsolver,
        control: &Control,
    ) -> Result<u64, Stop> {
        let context = control.context(0);
        depth_first.trace.clone_from(&context.trace);
        let spent = within_memory(|| depth_first.take_turn(&self.shared, SOLO_TURN));
        let spent = spent.flatten().ok_or(Stop::MemoryLimit)?;
        self.shared.problem.statistics.add(&Engine::Search.credit(spent, 0));
        depth_first.tally.solutions += self.shared.take_uncounted();
        depth_first.tally.report(&context, self.shared.problem.root.bytes());
        Ok(spent)
    }

    fn advance(
        &mut self,
        stage: Stage,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Stage, Stop> {
        self.shared.problem.statistics.set_least_cost(self.least_cost());
        Ok(match stage {
            Stage::Alone(mut depth_first, left) => {
                control.check()?;
                if left == 0 {
                    Stage::Together { race: self.start_race(*depth_first, control)?, ended: None }
                } else {
                    let spent = self.search_alone(&mut depth_first, control)?;
                    Stage::Alone(depth_first, left.saturating_sub(spent))
                }
            }
            Stage::Together { mut race, ended } => {
                let watch = &mut || {
                    self.shared.problem.statistics.set_least_cost(self.least_cost());
                    watch();
                };
                match race.next(control, watch) {
                    Ok(Message::News(News::Found)) => Stage::Together { race, ended },
                    Ok(Message::News(News::Ended(stop))) => {
                        Stage::Together { race, ended: Some(stop) }
                    }
                    Ok(Message::Answer(())) => return Err(Stop::Interrupted),
                    Err(Stop::MemoryLimit) if control.stop_reason().is_none() => {
                        return Err(ended.unwrap_or(Stop::MemoryLimit));
                    }
                    Err(stop) => return Err(stop),
                }
            }
        })
    }
}

impl Stream<Solution> for Portfolio {
    fn next_solutions(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<Vec<Solution>>, Stop> {
        loop {
            let has_moved = !self.shared.is_settled() && self.follow_timeline();
            let (solutions, is_settled) = self.shared.take_news();
            let solutions: Vec<_> = solutions.into_iter().map(Arc::unwrap_or_clone).collect();
            if is_settled {
                if let Ok(Stage::Together { race, .. }) = &mut self.stage {
                    race.wind_up();
                }
                self.stage = Err(Stop::Interrupted);
            }
            if is_settled || !solutions.is_empty() {
                return Ok(Some(solutions).filter(|batch| !batch.is_empty()));
            }
            if has_moved {
                return Ok(Some(solutions));
            }
            let stop = self.stage.as_ref().err().copied().unwrap_or(Stop::Interrupted);
            let stage = std::mem::replace(&mut self.stage, Err(stop))?;
            self.stage = self.advance(stage, control, watch);
        }
    }
}
