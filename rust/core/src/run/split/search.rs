//! A split search as its caller sees it: a stream of solutions, which begins on the calling thread.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::stack::Stack;
use super::thread::BATCH;
use super::{Explorer, Goal, Pause, SharedWork, Tally, Tree, Worker};
use crate::run::worker_threads::{WorkerThreads, reason_for_no_answer};
use crate::run::{Control, Mailbox, Message, Stop, WorkerContext, within_memory};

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
    shared: Arc<SharedWork<T::Step, T::ConflictSet>>,
    worker_threads: WorkerThreads<Vec<T::Solution>, Infallible>,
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
                    threads.worker_threads.wind_up();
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
        let (root, best) = match &mut first {
            Some(first) => (first.stack.give_all(), Arc::clone(&first.best)),
            None => (Stack::subtree(Vec::new()), Arc::new(i64::MAX.into())),
        };
        let shared = Arc::new(SharedWork::new(root, contexts));
        let sleepers = Arc::clone(&shared);
        let mut worker_threads = WorkerThreads::new(2 * count, move || sleepers.disband());
        worker_threads.enter(shared.contexts.iter().enumerate().map(|(index, context)| {
            let (shared, new_tree) = (Arc::clone(&shared), Arc::clone(&self.new_tree));
            let (plan, best, begun) = (self.plan, Arc::clone(&best), first.take());
            let job = move |mailbox: &Mailbox<_, _>| {
                let context = &shared.contexts[index];
                let made = begun.or_else(|| within_memory(|| explorer(&*new_tree, &plan, context)));
                let Some(mut explorer) = made else {
                    context.dismiss();
                    return None;
                };
                explorer.best = best;
                let worker = Worker::new(shared, index, explorer);
                worker.run(&plan, &|solutions| _ = mailbox.send(solutions));
                None
            };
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

impl<T: Tree> Threads<T> {
    fn listen(
        mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
        found: &mut Vec<T::Solution>,
    ) -> Stage<T> {
        match self.worker_threads.listen(control, watch) {
            Ok(Some(Message::News(solutions))) => {
                *found = solutions;
                Stage::Together(self)
            }
            // Only now have all their solutions been delivered.
            Ok(None) => {
                let conclusion = self.shared.pool().conclusion.take();
                Stage::Over(conclusion.ok_or_else(|| reason_for_no_answer(control)))
            }
            Err(stop) => Stage::Over(Err(stop)),
        }
    }
}
