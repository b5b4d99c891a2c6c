//! One worker of a split search. Between strides it looks for idle workers, and the busy one with
//! the highest open node gives them half of it. So a stack is only ever touched by its owner.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crossbeam_utils::CachePadded;

use super::stack::Stack;
use super::work_pool::{Sequel, WorkPool};
use super::{ConflictSet, Explorer, Pause, Tree};
use crate::run::{WorkerContext, lock};

/// To give work away costs a copy of the path, which a node must earn for every so many steps.
const STEPS_PER_NODE: usize = 8;
const NOTHING_TO_SPARE: usize = usize::MAX;

/// What a worker shows the others without a lock.
struct Post {
    /// The depth of the node that the worker would give away.
    spare_depth: AtomicUsize,
    is_cancelled: AtomicBool,
}

/// A tree that several workers divide among them.
pub(crate) struct SharedWork<S, B> {
    pub(super) contexts: Vec<Arc<WorkerContext>>,
    posts: Vec<CachePadded<Post>>,
    wants_work: CachePadded<AtomicBool>,
    is_satisfied: AtomicBool,
    pool: Mutex<WorkPool<S, B>>,
    news: Condvar,
}

impl<S: Clone, B: ConflictSet> SharedWork<S, B> {
    /// The subtree at the end of the path, for a worker with each context.
    pub fn below(path: Vec<S>, contexts: Vec<Arc<WorkerContext>>) -> Self {
        Self::new(Stack::subtree(path), contexts)
    }

    pub(super) fn new(root: Stack<S, B>, contexts: Vec<Arc<WorkerContext>>) -> Self {
        let post = |_| Post { spare_depth: NOTHING_TO_SPARE.into(), is_cancelled: false.into() };
        Self {
            posts: contexts.iter().map(post).map(CachePadded::new).collect(),
            wants_work: CachePadded::default(),
            is_satisfied: false.into(),
            pool: Mutex::new(WorkPool::new(contexts.len(), root)),
            news: Condvar::new(),
            contexts,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.pool().conclusion.is_some()
    }

    pub(super) fn pool(&self) -> MutexGuard<'_, WorkPool<S, B>> {
        lock(&self.pool)
    }

    pub(super) fn disband(&self) {
        self.contexts.iter().for_each(|context| context.dismiss());
        // With the lock, no worker is between its last look at the flag and its wait.
        let _pool = self.pool();
        self.news.notify_all();
    }

    /// Notes whether a worker waits, or has stopped waiting.
    fn count_waiting(&self, pool: &mut WorkPool<S, B>, was_waiting: &mut bool, is_waiting: bool) {
        pool.waiting += usize::from(is_waiting);
        pool.waiting -= usize::from(std::mem::replace(was_waiting, is_waiting));
        self.wants_work.store(pool.wants_work(), Relaxed);
    }
}

/// An explorer with a part in shared work. To drop it while it has work ends the search, which
/// could then never be complete.
pub(crate) struct Worker<T: Tree> {
    shared: Arc<SharedWork<T::Step, T::ConflictSet>>,
    index: usize,
    pub explorer: Explorer<T>,
    has_work: bool,
    is_waiting: bool,
    /// The stake of its claim in the work pool.
    stake: u64,
    /// The nodes since it last gave work away.
    earned: u64,
}

impl<T: Tree> Worker<T> {
    /// It has no work yet, wherever its explorer stands.
    pub fn new(
        shared: Arc<SharedWork<T::Step, T::ConflictSet>>,
        index: usize,
        explorer: Explorer<T>,
    ) -> Self {
        Self { shared, index, explorer, has_work: false, is_waiting: false, stake: 0, earned: 0 }
    }

    /// For a lone worker: its work becomes that of a worker with each context, itself among them.
    pub fn share_among(
        &mut self,
        contexts: Vec<Arc<WorkerContext>>,
    ) -> Arc<SharedWork<T::Step, T::ConflictSet>> {
        assert!(self.shared.contexts.len() == 1 && (self.has_work || self.context().should_stop()));
        self.shared = Arc::new(SharedWork::new(self.explorer.stack.give_all(), contexts));
        self.has_work = false;
        Arc::clone(&self.shared)
    }

    /// Says whether it has work. If not, the others will spare some for a later call.
    pub fn find_work(&mut self) -> bool {
        self.has_work || self.take_job(false)
    }

    /// False once its context is dismissed.
    pub(super) fn wait_for_work(&mut self) -> bool {
        self.has_work || self.take_job(true)
    }

    /// Accounts for so many nodes that its explorer has visited, and trades with the other workers.
    /// Says whether it still has work.
    #[inline]
    pub fn settle(&mut self, pause: Pause<T::ConflictSet>, nodes: u64) -> bool {
        self.stake += nodes;
        self.earned += nodes;
        match pause {
            Pause::Open if self.post().is_cancelled.load(Relaxed) => self.write_off(),
            Pause::Open if self.context().should_stop() => self.park(false),
            Pause::Open => {
                self.offer_work();
                return true;
            }
            Pause::Finished { conflict_set, is_decisive } => self.finish(conflict_set, is_decisive),
            Pause::Satisfied => {
                self.shared.is_satisfied.store(true, Relaxed);
                self.shared.disband();
            }
            Pause::Abandoned => self.shared.disband(),
        }
        self.withdraw_offer();
        self.has_work = false;
        false
    }

    /// It will not look at the others for a while, so they must not count on it to give.
    pub fn withdraw_offer(&self) {
        self.post().spare_depth.store(NOTHING_TO_SPARE, Relaxed);
    }

    /// Leaves all its work to the others, and asks for no more. A *continuation* is speculative
    /// work that has used up its fuel.
    pub fn give_up_work(&mut self, is_continuation: bool) {
        if self.has_work {
            self.park(is_continuation);
            self.withdraw_offer();
            self.has_work = false;
        } else if self.is_waiting {
            self.shared.count_waiting(&mut self.shared.pool(), &mut self.is_waiting, false);
        }
    }

    /// Whether its work is not speculation.
    pub(super) fn is_leader(&self) -> bool {
        self.shared.pool().leader == Some(self.index)
    }

    pub(super) fn context(&self) -> &WorkerContext {
        &self.shared.contexts[self.index]
    }

    fn post(&self) -> &Post {
        &self.shared.posts[self.index]
    }

    fn take_job(&mut self, may_block: bool) -> bool {
        let (shared, began) = (&*self.shared, Instant::now());
        let mut pool = shared.pool();
        let job = loop {
            let is_dismissed = self.context().should_stop();
            let job = if is_dismissed { None } else { pool.take(self.index) };
            shared.count_waiting(&mut pool, &mut self.is_waiting, job.is_none() && !is_dismissed);
            if is_dismissed {
                // It may have been woken for a job that it cannot take.
                shared.news.notify_all();
            }
            if !(self.is_waiting && may_block) {
                break job;
            }
            pool = shared.news.wait(pool).unwrap_or_else(PoisonError::into_inner);
        };
        self.post().is_cancelled.store(false, Relaxed);
        drop(pool);
        self.explorer.tally.idle_microseconds += began.elapsed().as_micros() as u64;
        if let Some((stack, stake)) = job {
            (self.has_work, self.stake) = (true, stake);
            self.explorer.move_to(stack);
        }
        self.has_work
    }

    fn offer_work(&mut self) {
        let (shared, stack) = (&*self.shared, &self.explorer.stack);
        let is_earned = |depth: usize| self.earned >= (depth / STEPS_PER_NODE) as u64;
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
                self.earned = 0;
            }
        }
    }

    fn park(&mut self, is_continuation: bool) {
        let shared = &*self.shared;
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
                drop(pool);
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
                    self.shared.pool().conclusion = Some(self.explorer.conclude(conflict_set));
                    return self.shared.disband();
                }
            };
        }
        unreachable!("a node above a fork has no alternative left");
    }
}

impl<T: Tree> Drop for Worker<T> {
    fn drop(&mut self) {
        if self.has_work {
            self.shared.disband();
        }
    }
}
