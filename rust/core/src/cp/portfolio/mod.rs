//! Subsolvers race for the first or the best solution of a model, and trade through their shared
//! state.
//!
//! An easy model is answered by a short search on the calling thread. After that each thread is a
//! `worker`, on which the subsolvers of its `roster` take turns.

mod bounding;
mod cubes;
mod roster;
mod worker;

use std::sync::Arc;

use super::subsolvers::depth_first::{DepthFirstSubsolver, SharedSearch};
use crate::cp::model::Solution;
use crate::cp::subsolvers::{Engine, Problem, SharedState, Subsolver};
use crate::run::split::{Stream, Tally};
use crate::run::{Control, Message, Race, Stop, within_memory};
use roster::Resources;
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
        /// Whether a worker has ended for want of progress.
        gave_up: bool,
    },
}

/// To drop it stops its threads.
pub struct Portfolio {
    engine: Engine,
    shared: Arc<SharedState>,
    search: Arc<SharedSearch>,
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
        Self { engine, shared, search, stage: Ok(stage) }
    }

    pub fn least_cost(&self) -> Option<i64> {
        self.shared.problem.objective.map(|_| self.shared.lower())
    }

    pub fn winner(&self) -> Option<Engine> {
        self.shared.winner()
    }

    fn start_race(
        &self,
        first: DepthFirstSubsolver,
        control: &Control,
    ) -> Result<Race<News, ()>, Stop> {
        let problem = &self.shared.problem;
        let workers =
            control.affordable_workers(2 * (problem.root.bytes() + problem.network.bytes)).max(1);
        if control.affordable_workers(problem.root.bytes()) == 0 {
            return Err(Stop::MemoryLimit);
        }
        let free = control.free_memory().saturating_sub(workers * problem.root.bytes());
        let has_time_limit = control.settings().time_limit.is_some();
        let (shared, search) = (Arc::clone(&self.shared), Arc::clone(&self.search));
        let resources = Arc::new(Resources::new(
            shared,
            search,
            self.engine,
            (workers, free),
            (has_time_limit, false),
        ));
        let (shared, search) = (Arc::clone(&self.shared), Arc::clone(&self.search));
        let mut race = Race::new(workers, move || {
            shared.stop.dismiss();
            search.end_round();
        });
        race.enter(first.with_helpers(workers).enumerate().map(|(index, mut depth_first)| {
            let context = control.context(index);
            depth_first.trace.clone_from(&context.trace);
            let worker = Worker::new(Arc::clone(&resources), index, depth_first);
            (Arc::clone(&context), move |mailbox: &_| worker.run(&context, mailbox))
        }));
        Ok(race)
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
        &self,
        stage: Stage,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Stage, Stop> {
        self.shared.problem.statistics.set_least_cost(self.least_cost());
        Ok(match stage {
            Stage::Alone(mut depth_first, left) => {
                control.check()?;
                if left == 0 {
                    Stage::Together {
                        race: self.start_race(*depth_first, control)?,
                        gave_up: false,
                    }
                } else {
                    let spent = self.search_alone(&mut depth_first, control)?;
                    Stage::Alone(depth_first, left.saturating_sub(spent))
                }
            }
            Stage::Together { mut race, gave_up } => {
                let watch = &mut || {
                    self.shared.problem.statistics.set_least_cost(self.least_cost());
                    watch();
                };
                match race.next(control, watch) {
                    Ok(Message::News(News::Found)) => Stage::Together { race, gave_up },
                    Ok(Message::News(News::GaveUp)) => Stage::Together { race, gave_up: true },
                    Ok(Message::Answer(())) => return Err(Stop::Interrupted),
                    Err(Stop::MemoryLimit) if gave_up && control.stop_reason().is_none() => {
                        return Err(Stop::GaveUp);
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
            let (solutions, is_settled) = self.shared.take_news();
            if is_settled {
                if let Ok(Stage::Together { race, .. }) = &mut self.stage {
                    race.wind_up();
                }
                self.stage = Err(Stop::Interrupted);
            }
            if is_settled || !solutions.is_empty() {
                return Ok(Some(solutions).filter(|batch| !batch.is_empty()));
            }
            let stop = self.stage.as_ref().err().copied().unwrap_or(Stop::Interrupted);
            let stage = std::mem::replace(&mut self.stage, Err(stop))?;
            self.stage = self.advance(stage, control, watch);
        }
    }
}
