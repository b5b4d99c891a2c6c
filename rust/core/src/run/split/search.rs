//! A split search as its caller sees it: a stream of solutions, which begins on the calling thread.

use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::time::{Duration, Instant};

use super::worker::{BATCH, SharedState, Worker};
use super::{Explorer, Goal, Pause, Tally, Tree};
use crate::run::worker_threads::GRACE;
use crate::run::{
    Control, Event, Mailbox, Stop, TICK, WorkerContext, WorkerThreads, within_memory,
};

/// The time for which a search stays on the calling thread: that in which a few threads start.
const SOLO: Duration = Duration::from_millis(1);

/// The settings of a split search.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub goal: Goal,
    /// The depth of the nodes whose subtrees are never cut. Without one, any may be.
    pub threshold: Option<usize>,
    /// The nodes after which speculative work is set aside, until it is needed or nothing else is.
    pub fuel: Option<u64>,
    /// What a tree holds.
    pub bytes: usize,
    /// Whether to make the tree and visit a node is so quick that the calling thread may try.
    pub starts_here: bool,
}

/// What a split search gives its caller next.
pub enum Yield<T: Tree> {
    /// At least one. For [`Goal::Best`], each is better than the one before.
    Solutions(Vec<T::Solution>),
    /// With the root's conflict set, if there was no solution.
    Exhausted(Option<T::ConflictSet>),
}

enum Stage<T: Tree> {
    New,
    /// With the time that is left for it.
    Alone(Box<Explorer<T>>, Arc<WorkerContext>, Duration),
    Together(Threads<T>),
    Over(Result<Option<T::ConflictSet>, Stop>),
}

struct Threads<T: Tree> {
    shared: Arc<SharedState<T::Step, T::ConflictSet>>,
    worker_threads: WorkerThreads<Vec<T::Solution>, ()>,
}

/// To drop it stops its threads.
pub struct Split<T: Tree> {
    plan: Plan,
    new_tree: Arc<dyn Fn() -> T + Send + Sync>,
    stage: Stage<T>,
    lowest_cost: i64,
}

impl<T> Split<T>
where
    T: Tree<Step: Send, Solution: Send, ConflictSet: Send> + Send + 'static,
{
    /// Several may follow each other under one control, whose counters then add up.
    pub fn new(plan: Plan, new_tree: impl Fn() -> T + Send + Sync + 'static) -> Self {
        Self { plan, new_tree: Arc::new(new_tree), stage: Stage::New, lowest_cost: i64::MAX }
    }

    /// Waits for solutions or the end, and calls `watch` every few milliseconds meanwhile.
    /// For [`Goal::First`] it is not to be called again once it has given a solution.
    pub fn next(&mut self, control: &Control, watch: &mut dyn FnMut()) -> Result<Yield<T>, Stop> {
        loop {
            let mut found = Vec::new();
            let stopped = Stage::Over(Err(Stop::Interrupted));
            self.stage = match std::mem::replace(&mut self.stage, stopped) {
                Stage::New => self.begin(control),
                Stage::Alone(explorer, context, time_left) => {
                    let alone = || self.go_alone(explorer, context, time_left, control, &mut found);
                    within_memory(alone).unwrap_or(Stage::Over(Err(Stop::MemoryLimit)))
                }
                Stage::Together(threads) => threads.listen(control, watch, &mut found),
                Stage::Over(Ok(conflict_set)) => {
                    self.stage = Stage::Over(Ok(None));
                    return Ok(Yield::Exhausted(conflict_set));
                }
                Stage::Over(Err(stop)) => {
                    self.stage = Stage::Over(Err(stop));
                    return Err(stop);
                }
            };
            if self.plan.goal == Goal::Best {
                // Workers' deliveries may overtake each other.
                found.retain(|solution| {
                    let (cost, lowest) = (T::cost(solution), self.lowest_cost);
                    self.lowest_cost = lowest.min(cost);
                    cost < lowest
                });
            }
            if !found.is_empty() {
                if self.plan.goal == Goal::First
                    && let Stage::Together(threads) = &mut self.stage
                {
                    threads.wind_up();
                }
                return Ok(Yield::Solutions(found));
            }
        }
    }

    fn begin(&self, control: &Control) -> Stage<T> {
        for context in control.contexts() {
            Tally { done: 0.0, ..Tally::read(&context) }.report(&context, 0);
        }
        if let Err(stop) = control.check() {
            return Stage::Over(Err(stop));
        }
        if !self.plan.starts_here || !control.allows_small_job(self.plan.bytes) {
            return self.start_threads(None, control);
        }
        let context = control.context(0);
        let explorer = within_memory(|| explorer(&*self.new_tree, &self.plan, &context));
        explorer.map_or(Stage::Over(Err(Stop::MemoryLimit)), |explorer| {
            Stage::Alone(Box::new(explorer), context, SOLO)
        })
    }

    fn go_alone(
        &self,
        mut explorer: Box<Explorer<T>>,
        context: Arc<WorkerContext>,
        time_left: Duration,
        control: &Control,
        found: &mut Vec<T::Solution>,
    ) -> Stage<T> {
        if let Err(stop) = control.check() {
            return Stage::Over(Err(stop));
        }
        if time_left.is_zero() {
            return self.start_threads(Some(*explorer), control);
        }
        let end = Instant::now() + time_left;
        let pause = loop {
            match explorer.stride() {
                Pause::Open if explorer.clock < end && explorer.found.len() < BATCH => {}
                pause => break pause,
            }
        };
        explorer.tally.report(&context, self.plan.bytes + explorer.stack.bytes());
        *found = std::mem::take(&mut explorer.found);
        match pause {
            Pause::Open => Stage::Alone(explorer, context, end.duration_since(Instant::now())),
            Pause::Finished { conflict_set, .. } => {
                Stage::Over(Ok(explorer.conclude(conflict_set)))
            }
            Pause::Satisfied | Pause::Abandoned => Stage::Over(Err(Stop::Interrupted)),
        }
    }

    fn start_threads(&self, mut first: Option<Explorer<T>>, control: &Control) -> Stage<T> {
        let count = control.affordable_workers(self.plan.bytes);
        if count == 0 {
            return Stage::Over(Err(Stop::MemoryLimit));
        }
        let contexts = (0..count).map(|index| control.context(index)).collect();
        let shared = Arc::new(SharedState::new(self.plan, contexts));
        let best =
            first.as_ref().map_or(Arc::new(i64::MAX.into()), |first| Arc::clone(&first.best));
        let mut worker_threads = WorkerThreads::new(2 * count);
        worker_threads.enter(shared.contexts.iter().enumerate().map(|(index, context)| {
            let (shared, new_tree) = (Arc::clone(&shared), Arc::clone(&self.new_tree));
            let (best, first) = (Arc::clone(&best), first.take());
            let job = move |mailbox: &_| serve(&shared, index, first, &*new_tree, best, mailbox);
            (Arc::clone(context), job)
        }));
        Stage::Together(Threads { shared, worker_threads })
    }
}

/// A search whose tree need not be named.
pub trait Stream<Solution>: Send {
    /// As [`Split::next`]. `None` once the tree is exhausted.
    fn next_solutions(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<Vec<Solution>>, Stop>;
}

impl<T> Stream<T::Solution> for Split<T>
where
    T: Tree<Step: Send, Solution: Send, ConflictSet: Send> + Send + 'static,
{
    fn next_solutions(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<Vec<T::Solution>>, Stop> {
        Ok(match self.next(control, watch)? {
            Yield::Solutions(solutions) => Some(solutions),
            Yield::Exhausted(_) => None,
        })
    }
}

fn explorer<T: Tree>(
    new_tree: &dyn Fn() -> T,
    plan: &Plan,
    context: &WorkerContext,
) -> Explorer<T> {
    let mut explorer = Explorer::new(new_tree(), plan.goal, plan.threshold);
    (explorer.tally, explorer.trace) = (Tally::read(context), context.trace.clone());
    explorer
}

/// A thread's whole life.
fn serve<T: Tree>(
    shared: &SharedState<T::Step, T::ConflictSet>,
    index: usize,
    begun: Option<Explorer<T>>,
    new_tree: &dyn Fn() -> T,
    best: Arc<AtomicI64>,
    mailbox: &Mailbox<Vec<T::Solution>, ()>,
) {
    let context = &shared.contexts[index];
    match begun.or_else(|| within_memory(|| explorer(new_tree, &shared.plan, context))) {
        Some(mut explorer) => {
            explorer.best = best;
            Worker::run(shared, index, explorer, &mut |solutions| mailbox.send(solutions));
        }
        // The first has the root. Without any other, nothing is lost.
        None if index == 0 => shared.disband(),
        None => context.dismiss(),
    }
}

impl<T: Tree> Threads<T> {
    fn listen(
        mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
        found: &mut Vec<T::Solution>,
    ) -> Stage<T> {
        if self.worker_threads.is_lost() {
            std::mem::forget(self); // Its locks may be held by threads that are gone.
            return Stage::Over(Err(Stop::NoThread));
        }
        let stop = control.supervise(watch).err();
        if stop.is_some() {
            self.shared.disband();
        }
        // After a stop, what has been found is still passed on: it may be the best, or the last.
        match (self.worker_threads.listen(if stop.is_some() { GRACE } else { TICK }), stop) {
            (Ok(Event::News(solutions)), _) => *found = solutions,
            // Its work is lost, and so the search is.
            (Ok(Event::OutOfMemory), _) => self.shared.disband(),
            (Ok(Event::Quiet), Some(stop)) | (Err(stop), _) => return Stage::Over(Err(stop)),
            (Ok(Event::Quiet | Event::Ended(())), _) => {}
            (Ok(Event::AllEnded), _) => {
                // Unless they are told to stop, workers give up only for lack of memory.
                let stop = control.check().err().unwrap_or(Stop::MemoryLimit);
                return Stage::Over(self.shared.pool().verdict.take().ok_or(stop));
            }
        }
        Stage::Together(self)
    }

    /// Waits briefly for the workers' last reports.
    fn wind_up(&mut self) {
        self.shared.disband();
        self.worker_threads.wind_up();
    }
}

impl<T: Tree> Drop for Threads<T> {
    fn drop(&mut self) {
        if !self.worker_threads.is_lost() {
            self.shared.disband();
        }
    }
}
