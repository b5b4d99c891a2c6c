//! One thread of a split search. Between strides it looks for idle workers, and the busy one with
//! the highest open node gives them half of it. So a stack is only ever touched by its owner.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crossbeam_utils::CachePadded;

use super::work_pool::{Sequel, WorkPool};
use super::{Explorer, Pause, Plan, Tree};
use crate::run::{WorkerContext, lock};

/// Solutions and counters are passed on this often, or when so many solutions have gathered.
const REPORT_INTERVAL: Duration = Duration::from_millis(1);
pub(super) const BATCH: usize = 256;
/// To give work away costs a copy of the path, which a node must earn for every so many steps.
const STEPS_PER_NODE: usize = 8;
const NOTHING_TO_SPARE: usize = usize::MAX;

struct Post {
    /// The depth of the node that the worker would give away.
    spare_depth: AtomicUsize,
    is_cancelled: AtomicBool,
}

pub(super) struct SharedState<S, B> {
    pub plan: Plan,
    pub contexts: Vec<Arc<WorkerContext>>,
    posts: Vec<CachePadded<Post>>,
    wants_work: CachePadded<AtomicBool>,
    is_satisfied: AtomicBool,
    pool: Mutex<WorkPool<S, B>>,
    news: Condvar,
}

impl<S: Clone, B: super::ConflictSet> SharedState<S, B> {
    pub fn new(plan: Plan, contexts: Vec<Arc<WorkerContext>>) -> Self {
        let post = |_| Post { spare_depth: NOTHING_TO_SPARE.into(), is_cancelled: false.into() };
        Self {
            plan,
            posts: contexts.iter().map(post).map(CachePadded::new).collect(),
            wants_work: CachePadded::default(),
            is_satisfied: false.into(),
            pool: Mutex::new(WorkPool::new(contexts.len())),
            news: Condvar::new(),
            contexts,
        }
    }

    pub fn pool(&self) -> MutexGuard<'_, WorkPool<S, B>> {
        lock(&self.pool)
    }

    pub fn disband(&self) {
        self.contexts.iter().for_each(|context| context.dismiss());
        // With the lock, no worker is between its last look at the flag and its wait.
        let _pool = self.pool();
        self.news.notify_all();
    }
}

pub(super) struct Worker<'a, T: Tree> {
    shared: &'a SharedState<T::Step, T::ConflictSet>,
    index: usize,
    explorer: Explorer<T>,
    /// Takes solutions, and may block. False once nobody wants them.
    deliver: &'a mut dyn FnMut(Vec<T::Solution>) -> bool,
    next_report: Instant,
    /// The stake of its claim in the work pool.
    stake: u64,
    /// The node count at which it last gave work away.
    gave_at: u64,
}

impl<'a, T: Tree> Worker<'a, T> {
    /// Works until the search is over or its context is dismissed. The first worker has the root.
    pub fn run(
        shared: &'a SharedState<T::Step, T::ConflictSet>,
        index: usize,
        explorer: Explorer<T>,
        deliver: &'a mut dyn FnMut(Vec<T::Solution>) -> bool,
    ) {
        let (next_report, nodes) = (Instant::now(), explorer.tally.nodes);
        let mut worker =
            Self { shared, index, explorer, deliver, next_report, stake: 0, gave_at: nodes };
        let mut has_work = index == 0;
        while has_work || worker.wait_for_work() {
            worker.work();
            worker.post().spare_depth.store(NOTHING_TO_SPARE, Relaxed);
            worker.report();
            has_work = false;
        }
        worker.report();
    }

    fn post(&self) -> &Post {
        &self.shared.posts[self.index]
    }

    fn is_dismissed(&self) -> bool {
        self.shared.contexts[self.index].should_stop()
    }

    fn wait_for_work(&mut self) -> bool {
        let (shared, began) = (self.shared, Instant::now());
        let mut pool = shared.pool();
        pool.waiting += 1;
        let job = loop {
            if self.is_dismissed() {
                break None;
            }
            if let Some(job) = pool.take(self.index) {
                break Some(job);
            }
            shared.wants_work.store(pool.wants_work(), Relaxed);
            pool = shared.news.wait(pool).unwrap_or_else(PoisonError::into_inner);
        };
        pool.waiting -= 1;
        shared.wants_work.store(pool.wants_work(), Relaxed);
        self.post().is_cancelled.store(false, Relaxed);
        drop(pool);
        self.explorer.tally.idle_microseconds += began.elapsed().as_micros() as u64;
        let Some((stack, stake)) = job else {
            // It may have been woken for a job that it cannot take.
            shared.news.notify_all();
            return false;
        };
        self.stake = stake;
        self.explorer.move_to(stack);
        true
    }

    /// Returns when it has no work left.
    fn work(&mut self) {
        let mut fuel_from = self.explorer.tally.nodes;
        loop {
            let before = self.explorer.tally.nodes;
            let pause = self.explorer.stride();
            self.stake += self.explorer.tally.nodes - before;
            match pause {
                Pause::Open => {}
                Pause::Finished { conflict_set, is_decisive } => {
                    return self.finish(conflict_set, is_decisive);
                }
                Pause::Satisfied => {
                    self.shared.is_satisfied.store(true, Relaxed);
                    return self.shared.disband();
                }
                Pause::Abandoned => return self.shared.disband(),
            }
            let found = self.explorer.found.len();
            if found >= BATCH || self.explorer.clock >= self.next_report {
                self.report();
            }
            if self.post().is_cancelled.load(Relaxed) {
                return self.write_off();
            }
            if self.is_dismissed() {
                return self.park(false);
            }
            let nodes = self.explorer.tally.nodes;
            if self.shared.plan.fuel.is_some_and(|fuel| nodes - fuel_from >= fuel) {
                if self.shared.pool().leader != Some(self.index) {
                    return self.park(true);
                }
                fuel_from = nodes;
            }
            self.offer_work();
        }
    }

    fn offer_work(&mut self) {
        let (shared, stack, nodes) = (self.shared, &self.explorer.stack, self.explorer.tally.nodes);
        let is_earned = |depth: usize| nodes - self.gave_at >= (depth / STEPS_PER_NODE) as u64;
        let frame = self.explorer.spare_frame().filter(|&frame| is_earned(stack.depth() + frame));
        let depth = frame.map_or(NOTHING_TO_SPARE, |frame| stack.depth() + frame);
        self.post().spare_depth.store(depth, Relaxed);
        if let Some(frame) = frame
            && shared.wants_work.load(Relaxed)
            && shared.posts.iter().all(|post| post.spare_depth.load(Relaxed) >= depth)
        {
            let mut pool = shared.pool();
            if pool.wants_work()
                && pool.give(self.index, &mut self.explorer.stack, frame, &mut self.stake)
            {
                shared.wants_work.store(pool.wants_work(), Relaxed);
                shared.news.notify_one();
                self.explorer.tally.steals += 1;
                self.gave_at = nodes;
            }
        }
    }

    fn park(&mut self, is_continuation: bool) {
        let shared = self.shared;
        if !shared.pool().park(self.index, &mut self.explorer.stack, self.stake, is_continuation) {
            return self.write_off();
        }
        if shared.is_satisfied.load(Relaxed) {
            self.explorer.tally.wasted_nodes += self.stake;
        }
        shared.news.notify_all();
    }

    /// Accounts for work that has been cancelled.
    fn write_off(&mut self) {
        let tally = &mut self.explorer.tally;
        tally.wasted_nodes += self.stake;
        tally.done += self.explorer.stack.share_left();
    }

    fn finish(&mut self, conflict_set: Option<T::ConflictSet>, is_decisive: bool) {
        let mut pause = Pause::Finished { conflict_set, is_decisive };
        while let Pause::Finished { conflict_set, is_decisive } = pause {
            let mut pool = self.shared.pool();
            let Some((sequel, cancelled)) =
                pool.finish(self.index, conflict_set, is_decisive, &mut self.stake)
            else {
                return self.write_off();
            };
            for worker in cancelled.workers {
                self.shared.posts[worker].is_cancelled.store(true, Relaxed);
            }
            drop(pool);
            self.explorer.tally.done += cancelled.share;
            self.explorer.tally.wasted_nodes += cancelled.nodes;
            pause = match sequel {
                Sequel::Rest => return,
                Sequel::Climb(conflict_set) => self.explorer.climb(conflict_set),
                Sequel::Conclude(conflict_set) => {
                    self.shared.pool().verdict = Some(self.explorer.conclude(conflict_set));
                    return self.shared.disband();
                }
            };
        }
        unreachable!("a node above a fork has no alternative left");
    }

    fn report(&mut self) {
        let (shared, explorer) = (self.shared, &mut self.explorer);
        explorer
            .tally
            .report(&shared.contexts[self.index], shared.plan.bytes + explorer.stack.bytes());
        if !explorer.found.is_empty() && !(self.deliver)(std::mem::take(&mut explorer.found)) {
            shared.disband();
        }
        self.next_report = Instant::now() + REPORT_INTERVAL;
    }
}
