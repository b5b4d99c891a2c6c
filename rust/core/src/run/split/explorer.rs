//! Depth-first search with backjumping, on a stack of its own, so that no tree is too deep.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::stack::{Frame, Stack};
use super::{Goal, Node, Tally, Tree, merge};
use crate::run::Trace;

/// A stride of nodes is meant to take less than this.
const STRIDE_TIME: Duration = Duration::from_micros(100);
/// Nodes may turn slow at any moment, so a stride is never longer than it must be to hide its cost.
const LONGEST_STRIDE: u64 = 64;

/// Why an explorer has returned to its caller.
pub enum Pause<B> {
    /// There is more to do.
    Open,
    /// The first solution was wanted, and has been found.
    Satisfied,
    Finished {
        conflict_set: Option<B>,
        /// Whether the conflict set refutes the first frame's node by itself, whatever others find
        /// there.
        is_decisive: bool,
    },
    Abandoned,
}

/// A depth-first search of a [`Tree`], which can pause and give work away.
pub struct Explorer<T: Tree> {
    pub(super) tree: T,
    pub(super) stack: Stack<T::Step, T::ConflictSet>,
    pub(super) goal: Goal,
    /// Nothing below this depth is given away.
    threshold: usize,
    /// The lowest cost that any worker has reached, and the lowest that the tree has been told.
    pub(super) best: Arc<AtomicI64>,
    bound: i64,
    stride: u64,
    pub longest_stride: u64,
    /// When the last stride ended.
    pub(super) clock: Instant,
    /// The solutions that nobody has taken yet.
    pub found: Vec<T::Solution>,
    pub tally: Tally,
    /// Gets a sample of the nodes.
    pub(crate) trace: Option<Arc<Trace>>,
}

impl<T: Tree> Explorer<T> {
    /// The tree must be at its root, where the search begins.
    pub fn new(tree: T, goal: Goal, threshold: Option<usize>) -> Self {
        Self {
            tree,
            stack: Stack::subtree(Vec::new()),
            goal,
            threshold: threshold.unwrap_or(usize::MAX),
            best: Arc::new(AtomicI64::new(i64::MAX)),
            bound: i64::MAX,
            stride: 1,
            longest_stride: LONGEST_STRIDE,
            clock: Instant::now(),
            found: Vec::new(),
            tally: Tally::default(),
            trace: None,
        }
    }

    /// From now on only solutions that cost less are of use.
    pub fn tighten(&self, bound: i64) {
        self.best.fetch_min(bound, Relaxed);
    }

    pub fn tree(&mut self) -> &mut T {
        &mut self.tree
    }

    /// Visits up to `fuel` nodes. A subtree that the tree counts by itself takes all the fuel.
    pub fn advance(&mut self, fuel: u64) -> Pause<T::ConflictSet> {
        for _ in 0..fuel {
            let share = self.step_down();
            let start = self.stack.open.len();
            let node = self.tree.visit(&mut self.stack.open);
            self.tally.nodes += 1;
            if let Some(trace) = &self.trace {
                sample(trace, &node, self.stack.open.len() > start, &self.stack.path);
            }
            if self.stack.path.len() == self.threshold
                && !matches!(node, Node::Dead(_) | Node::Abandoned)
            {
                self.tally.at_threshold += 1;
            }
            let conflict_set = match node {
                Node::Inner if self.stack.open.len() > start => {
                    let children = &mut self.stack.open[start..];
                    children.reverse();
                    let (share, conflict_set) =
                        (share / children.len() as f64, Some(T::ConflictSet::default()));
                    self.stack.frames.push(Frame { start, share, conflict_set });
                    continue;
                }
                Node::Inner => None,
                Node::Dead(conflict_set) => Some(conflict_set),
                Node::Solved => {
                    self.record_solution();
                    if self.goal == Goal::First {
                        return Pause::Satisfied;
                    }
                    None
                }
                Node::Counted(solutions) => {
                    self.tally.solutions += solutions;
                    self.tally.done += share;
                    return self.retreat(None);
                }
                Node::Abandoned => return Pause::Abandoned,
            };
            self.tally.done += share;
            match self.retreat(conflict_set) {
                Pause::Open => {}
                finished => return finished,
            }
        }
        Pause::Open
    }

    /// Visits as many nodes as may lie between two looks at the rest of the world.
    pub fn stride(&mut self) -> Pause<T::ConflictSet> {
        let pause = self.advance(self.stride);
        let began = std::mem::replace(&mut self.clock, Instant::now());
        let was_quick = self.clock - began < STRIDE_TIME;
        let stride = if was_quick { 2 * self.stride } else { self.stride / 4 };
        self.stride = stride.clamp(1, self.longest_stride);
        pause
    }

    /// After the tree has abandoned a node, which is then the next to visit again.
    pub(super) fn step_back(&mut self) {
        self.tally.nodes -= 1;
        if let Some(step) = self.stack.path.pop_if(|_| !self.stack.frames.is_empty()) {
            self.tree.ascend();
            self.stack.open.push(step);
        }
    }

    pub(super) fn spare_frame(&self) -> Option<usize> {
        self.stack.highest_spare().filter(|frame| self.stack.depth() + frame < self.threshold)
    }

    pub(super) fn move_to(&mut self, stack: Stack<T::Step, T::ConflictSet>) {
        let (from, to) = (&self.stack.path, &stack.path);
        let common = from.iter().zip(to).take_while(|(a, b)| a == b).count();
        (common..from.len()).for_each(|_| self.tree.ascend());
        to[common..].iter().for_each(|step| self.tree.descend(step));
        self.stack = stack;
    }

    /// After it has finished, carries the node's conflict set to its parent, where it has nothing
    /// else to do.
    pub(super) fn climb(&mut self, conflict_set: Option<T::ConflictSet>) -> Pause<T::ConflictSet> {
        let start = self.stack.open.len();
        self.stack.frames.push(Frame {
            start,
            share: 0.0,
            conflict_set: Some(T::ConflictSet::default()),
        });
        self.retreat(conflict_set)
    }

    /// After it has finished at the root, gives the conflict set its last form.
    pub(super) fn conclude(
        &mut self,
        mut conflict_set: Option<T::ConflictSet>,
    ) -> Option<T::ConflictSet> {
        conflict_set.iter_mut().for_each(|conflict_set| _ = self.tree.lift(conflict_set));
        conflict_set
    }

    /// Moves to the next node to visit, and gives its share of the tree.
    #[inline]
    fn step_down(&mut self) -> f64 {
        if self.goal == Goal::Best && self.best.load(Relaxed) < self.bound {
            self.bound = self.best.load(Relaxed);
            self.tree.tighten(self.bound);
        }
        let Some(frame) = self.stack.frames.last() else { return 1.0 };
        let step = self.stack.open.pop().expect("the last frame has an alternative");
        self.tree.descend(&step);
        self.stack.path.push(step);
        frame.share
    }

    fn record_solution(&mut self) {
        self.tally.solutions += 1;
        if self.goal != Goal::Count {
            let solution = self.tree.solution();
            let cost = T::cost(&solution);
            if self.goal != Goal::Best || cost < self.best.fetch_min(cost, Relaxed) {
                self.found.push(solution);
            }
        }
    }

    /// Leaves the node at the end of the path, for the lowest frame that is still worth going on
    /// with.
    #[inline]
    fn retreat(&mut self, mut conflict_set: Option<T::ConflictSet>) -> Pause<T::ConflictSet> {
        let (stack, mut is_decisive) = (&mut self.stack, true);
        while let Some(frame) = stack.frames.last_mut() {
            is_decisive =
                conflict_set.as_mut().is_some_and(|conflict_set| !self.tree.lift(conflict_set));
            self.tree.ascend();
            stack.path.pop();
            if is_decisive {
                self.tally.done += (stack.open.len() - frame.start) as f64 * frame.share;
                stack.open.truncate(frame.start);
            } else {
                merge(&mut frame.conflict_set, conflict_set);
                if stack.open.len() > frame.start {
                    return Pause::Open;
                }
                conflict_set = frame.conflict_set.take();
            }
            stack.frames.pop();
        }
        Pause::Finished { conflict_set, is_decisive }
    }
}

/// Its numbers are the kind of node, and for each step a hash that is the same for every worker.
#[cold]
fn sample<B>(trace: &Trace, node: &Node<B>, has_children: bool, path: &[impl std::hash::Hash]) {
    let kind = match node {
        Node::Inner if !has_children => 1,
        Node::Inner | Node::Abandoned => 0,
        Node::Dead(_) | Node::Counted(0) => 1,
        Node::Solved => 2,
        Node::Counted(_) => 3,
    };
    let hash = |step| BuildHasherDefault::<DefaultHasher>::new().hash_one(step) as i64;
    trace.sample(&mut std::iter::once(kind).chain(path.iter().map(hash)));
}
