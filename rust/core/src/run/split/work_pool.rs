//! The top of the tree, where several workers have a part, and the work that waits for a worker.
//!
//! A node from which work was given away is a *fork*, and so are all above it. A worker, a waiting
//! job and a fork each have a claim on the fork just above them. Whoever gives up the last claim on
//! a fork carries its conflict set upwards, so nobody waits for a result. The work pool is visited
//! only when work changes hands.
//!
//! A claim has a *stake*: the nodes that were spent on it, and are wasted if it is cancelled.

use super::stack::Stack;
use super::{ConflictSet, merge};

/// Under fuel, new speculation begins only while fewer continuations than this wait for each
/// worker.
const CONTINUATIONS: usize = 2;

struct Fork<B> {
    parent: Option<usize>,
    depth: usize,
    claims: usize,
    conflict_set: Option<B>,
    /// The stake that its maker had in the parent.
    inherited: u64,
    /// The stakes of the claims that were given up.
    finished: u64,
}

/// The fork of a stack's first frame. The root has none until something is given away.
#[derive(Clone, Copy)]
struct Claim(Option<usize>);

struct Job<S, B> {
    claim: Claim,
    stack: Stack<S, B>,
    stake: u64,
    is_continuation: bool,
}

/// What follows for a worker that has finished its stack.
pub(super) enum Sequel<B> {
    Rest,
    /// It has finished the whole node, and takes this conflict set to the parent.
    Climb(Option<B>),
    /// The node was the root.
    Conclude(Option<B>),
}

/// What a decisive conflict set has made needless.
#[derive(Default)]
pub(super) struct Cancelled {
    pub workers: Vec<usize>,
    pub share: f64,
    /// Without the stakes of the workers, who count their own.
    pub nodes: u64,
}

/// The forks and the waiting jobs of one split.
pub(super) struct WorkPool<S, B> {
    forks: Vec<Fork<B>>,
    unused_forks: Vec<usize>,
    jobs: Vec<Job<S, B>>,
    /// For each worker, unless it is idle or its work was cancelled.
    claims: Vec<Option<Claim>>,
    /// The one worker whose work is not speculation.
    pub leader: Option<usize>,
    pub waiting: usize,
    /// The root's conflict set, once the tree is exhausted.
    #[expect(clippy::option_option, reason = "a conflict set is optional everywhere")]
    pub conclusion: Option<Option<B>>,
}

impl<S: Clone, B: ConflictSet> WorkPool<S, B> {
    pub fn new(workers: usize, root: Stack<S, B>) -> Self {
        Self {
            forks: Vec::new(),
            unused_forks: Vec::new(),
            jobs: vec![Job { claim: Claim(None), stack: root, stake: 0, is_continuation: false }],
            claims: vec![None; workers],
            leader: None,
            waiting: 0,
            conclusion: None,
        }
    }

    pub fn wants_work(&self) -> bool {
        self.waiting > self.jobs.iter().filter(|job| !job.is_continuation).count()
    }

    /// New work goes highest first, as it is largest. Of the continuations the lowest is needed
    /// soonest.
    pub fn take(&mut self, worker: usize) -> Option<(Stack<S, B>, u64)> {
        let jobs = || self.jobs.iter().enumerate();
        let new = jobs().filter(|(_, job)| !job.is_continuation);
        let highest_new = new.min_by_key(|(_, job)| job.stack.depth());
        let lowest = jobs().max_by_key(|(_, job)| job.stack.depth());
        let has_continuations = jobs().any(|(_, job)| job.is_continuation);
        let (index, _) = if self.leader.is_none() && has_continuations {
            lowest?
        } else {
            highest_new
                .or(lowest.filter(|_| self.jobs.len() >= CONTINUATIONS * self.claims.len()))?
        };
        let job = self.jobs.swap_remove(index);
        self.claims[worker] = Some(job.claim);
        self.leader.get_or_insert(worker);
        Some((job.stack, job.stake))
    }

    /// Makes a job of half of a frame's alternatives. False if the worker's work has been
    /// cancelled.
    pub fn give(
        &mut self,
        worker: usize,
        stack: &mut Stack<S, B>,
        frame: usize,
        stake: &mut u64,
    ) -> bool {
        let Some(Claim(mut fork)) = self.claims[worker] else { return false };
        let depth = stack.depth();
        for (index, frame) in stack.frames[..=frame].iter_mut().enumerate() {
            let id = match fork {
                Some(id) if index == 0 => id,
                parent => self.open_fork(parent, depth + index, std::mem::take(stake)),
            };
            merge(&mut self.forks[id].conflict_set, frame.conflict_set.replace(B::default()));
            fork = Some(id);
        }
        fork.iter().for_each(|&id| self.forks[id].claims += 1);
        self.claims[worker] = Some(Claim(fork));
        self.jobs.push(Job {
            claim: Claim(fork),
            stack: stack.give(frame),
            stake: 0,
            is_continuation: false,
        });
        true
    }

    /// Makes a job of all that the worker has left. False if that has been cancelled.
    pub fn park(
        &mut self,
        worker: usize,
        stack: &mut Stack<S, B>,
        stake: u64,
        is_continuation: bool,
    ) -> bool {
        let Some(claim) = self.vacate(worker) else { return false };
        self.jobs.push(Job { claim, stack: stack.give_all(), stake, is_continuation });
        true
    }

    /// Takes the result of a worker's stack. `None` if that has been cancelled.
    pub fn finish(
        &mut self,
        worker: usize,
        mut conflict_set: Option<B>,
        is_decisive: bool,
        stake: &mut u64,
    ) -> Option<(Sequel<B>, Cancelled)> {
        let mut cancelled = Cancelled::default();
        let Claim(Some(id)) = self.claims[worker]? else {
            return Some((Sequel::Conclude(conflict_set), cancelled));
        };
        if is_decisive {
            cancelled = self.cancel_below(id, worker);
            cancelled.nodes += self.forks[id].finished;
        } else {
            let fork = &mut self.forks[id];
            merge(&mut fork.conflict_set, conflict_set);
            fork.finished += *stake;
            fork.claims -= 1;
            if fork.claims > 0 {
                self.vacate(worker);
                return Some((Sequel::Rest, cancelled));
            }
            (conflict_set, *stake) = (fork.conflict_set.take(), fork.finished);
        }
        *stake += self.forks[id].inherited;
        self.unused_forks.push(id);
        let parent = self.forks[id].parent;
        self.claims[worker] = Some(Claim(parent));
        Some((
            if parent.is_some() {
                Sequel::Climb(conflict_set)
            } else {
                Sequel::Conclude(conflict_set)
            },
            cancelled,
        ))
    }

    fn vacate(&mut self, worker: usize) -> Option<Claim> {
        self.leader.take_if(|leader| *leader == worker);
        self.claims[worker].take()
    }

    /// The maker's claim on the parent becomes the fork's, and the maker has the only claim on
    /// this.
    fn open_fork(&mut self, parent: Option<usize>, depth: usize, inherited: u64) -> usize {
        let fork = Fork {
            parent,
            depth,
            claims: 1,
            conflict_set: Some(B::default()),
            inherited,
            finished: 0,
        };
        if let Some(id) = self.unused_forks.pop() {
            self.forks[id] = fork;
            return id;
        }
        self.forks.push(fork);
        self.forks.len() - 1
    }

    fn cancel_below(&mut self, top: usize, spared: usize) -> Cancelled {
        let mut cancelled = Cancelled::default();
        if self.forks[top].claims == 1 {
            return cancelled;
        }
        for worker in (0..self.claims.len()).filter(|&worker| worker != spared) {
            if self.claims[worker]
                .is_some_and(|claim| self.release_if_below(claim, top, &mut cancelled.nodes))
            {
                self.vacate(worker);
                cancelled.workers.push(worker);
            }
        }
        for job in std::mem::take(&mut self.jobs) {
            if self.release_if_below(job.claim, top, &mut cancelled.nodes) {
                cancelled.nodes += job.stake;
                cancelled.share += job.stack.share_left();
            } else {
                self.jobs.push(job);
            }
        }
        cancelled
    }

    fn release_if_below(&mut self, Claim(mut fork): Claim, top: usize, wasted: &mut u64) -> bool {
        let mut above = std::iter::successors(fork, |&id| self.forks[id].parent);
        if above.find(|&id| self.forks[id].depth <= self.forks[top].depth) != Some(top) {
            return false;
        }
        while let Some(id) = fork.filter(|&id| id != top) {
            self.forks[id].claims -= 1;
            if self.forks[id].claims > 0 {
                break;
            }
            *wasted += self.forks[id].inherited + self.forks[id].finished;
            self.unused_forks.push(id);
            fork = self.forks[id].parent;
        }
        true
    }
}
