//! Subsolvers race for the first or the best solution of a model, and trade through their shared state.
//!
//! An easy model is answered by a short search on the calling thread. After that each thread is a
//! `worker`, on which the subsolvers of its `roster` take turns.

mod cubes;
mod roster;
mod worker;

use std::sync::Arc;

use super::subsolvers::depth_first::{DepthFirstSubsolver, Frontier};
use crate::cp::model::Solution;
use crate::cp::subsolvers::{Engine, Problem, SharedState, Subsolver};
use crate::run::split::{Stream, Tally};
use crate::run::{Control, Event, Mailbox, Stop, TICK, WorkerThreads, within_memory};
use roster::Resources;
use worker::Worker;

pub use cubes::cube_subsolver;

/// The nanoseconds for which the calling thread searches, and those between two looks at the clock.
const SOLO: u64 = 1_000_000;
const SOLO_TURN: u64 = 100_000;

enum Stage {
    /// With the nanoseconds that are left.
    Alone(Box<DepthFirstSubsolver>, u64),
    Together {
        /// Each worker says at its end whether that was for lack of progress.
        threads: WorkerThreads<(), bool>,
        gave_up: bool,
    },
    Over(Stop),
}

/// To drop it stops its threads.
pub struct Portfolio {
    engine: Engine,
    shared: Arc<SharedState>,
    frontier: Arc<Frontier>,
    stage: Stage,
}

impl Portfolio {
    pub fn new(problem: Arc<Problem>, engine: Engine, control: &Control) -> Self {
        let is_quick = problem.is_small && control.allows_small_job(problem.root.bytes());
        let starts_here = is_quick && engine == Engine::Auto && problem.options.depth_first;
        let frontier = Arc::default();
        let first = Box::new(DepthFirstSubsolver::new(Arc::clone(&frontier)));
        let stage = Stage::Alone(first, if starts_here { SOLO } else { 0 });
        let shared = Arc::new(SharedState::new(problem, control.seed(), Arc::default()));
        if let Some((solution, finder)) = shared.problem.first_solution(engine) {
            shared.offer(solution, finder);
            Tally { solutions: shared.take_uncounted(), ..Tally::default() }
                .report(&control.context(0), 0);
        }
        Self { engine, shared, frontier, stage }
    }

    pub fn least_cost(&self) -> Option<i64> {
        self.shared.problem.objective.map(|_| self.shared.lower())
    }

    pub fn winner(&self) -> Option<Engine> {
        self.shared.winner()
    }

    /// Stops the workers, and waits briefly for their last reports.
    fn wind_up(&mut self, reason: Stop) {
        self.shared.stop.dismiss();
        self.frontier.close();
        if let Stage::Together { mut threads, .. } =
            std::mem::replace(&mut self.stage, Stage::Over(reason))
        {
            threads.wind_up();
        }
    }

    fn start_threads(
        &self,
        first: DepthFirstSubsolver,
        control: &Control,
    ) -> Result<WorkerThreads<(), bool>, Stop> {
        let problem = &self.shared.problem;
        let workers =
            control.affordable_workers(2 * (problem.root.bytes() + problem.network.bytes)).max(1);
        if control.affordable_workers(problem.root.bytes()) == 0 {
            return Err(Stop::MemoryLimit);
        }
        let free = control.free_memory().saturating_sub(workers * problem.root.bytes());
        let has_time_limit = control.settings().time_limit.is_some();
        let (shared, frontier) = (Arc::clone(&self.shared), Arc::clone(&self.frontier));
        let resources = Arc::new(Resources::new(
            shared,
            frontier,
            self.engine,
            (workers, free),
            has_time_limit,
        ));
        let mut first = Some(first);
        let mut threads = WorkerThreads::new(workers + 1);
        threads.enter((0..workers).map(|index| {
            let (context, mut depth_first) = (
                control.context(index),
                first
                    .take()
                    .unwrap_or_else(|| DepthFirstSubsolver::new(Arc::clone(&self.frontier))),
            );
            depth_first.trace.clone_from(&context.trace);
            let worker = Worker::new(Arc::clone(&resources), index, depth_first);
            (Arc::clone(&context), move |mailbox: &Mailbox<_, _>| {
                worker.run(&context, || mailbox.offer(()))
            })
        }));
        Ok(threads)
    }

    fn advance(&mut self, control: &Control, watch: &mut dyn FnMut()) -> Result<(), Stop> {
        self.shared.problem.statistics.set_least_cost(self.least_cost());
        match &mut self.stage {
            Stage::Over(stop) => return Err(*stop),
            _ if control.check().is_err() => {}
            Stage::Alone(depth_first, 0) => {
                let first = std::mem::replace(
                    &mut **depth_first,
                    DepthFirstSubsolver::new(Arc::clone(&self.frontier)),
                );
                let threads = self.start_threads(first, control)?;
                self.stage = Stage::Together { threads, gave_up: false };
            }
            Stage::Alone(depth_first, left) => {
                let context = control.context(0);
                depth_first.trace.clone_from(&context.trace);
                let spent = within_memory(|| depth_first.take_turn(&self.shared, SOLO_TURN));
                let spent = spent.flatten().ok_or(Stop::MemoryLimit)?;
                self.shared.problem.statistics.add(&Engine::Search.credit(spent, 0));
                *left = left.saturating_sub(spent);
                depth_first.tally.solutions += self.shared.take_uncounted();
                depth_first.tally.report(&context, self.shared.problem.root.bytes());
            }
            // After a `fork`, the control's lock may be held by a thread that is gone.
            Stage::Together { threads, .. } if threads.is_lost() => return Err(Stop::NoThread),
            Stage::Together { threads, gave_up } => {
                control.supervise(watch)?;
                match threads.listen(TICK)? {
                    Event::News(()) | Event::Quiet => {}
                    Event::Ended(is_stuck) => *gave_up |= is_stuck,
                    // What it held of the frontier is lost.
                    Event::OutOfMemory => return Err(Stop::MemoryLimit),
                    // Unless they are told to stop, workers end only for lack of memory or of progress.
                    Event::AllEnded => {
                        control.check()?;
                        return Err(if *gave_up { Stop::GaveUp } else { Stop::MemoryLimit });
                    }
                }
            }
        }
        control.stop_reason().map_or(Ok(()), Err)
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
                self.wind_up(Stop::Interrupted);
            }
            if is_settled || !solutions.is_empty() {
                return Ok(Some(solutions).filter(|batch| !batch.is_empty()));
            }
            if let Err(stop) = self.advance(control, watch) {
                self.wind_up(stop);
                if !self.shared.has_news() {
                    return Err(stop);
                }
            }
        }
    }
}

impl Drop for Portfolio {
    fn drop(&mut self) {
        self.shared.stop.dismiss();
        if !matches!(&self.stage, Stage::Together { threads, .. } if threads.is_lost()) {
            self.frontier.close();
        }
    }
}
