//! The tree of branch and cut. Its open nodes wait in the order of their bounds, for any worker.
//!
//! It is kept apart from the learners, so that a restart or a forgotten clause loses nothing of it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use crate::cnf::Lit;
use crate::cp::subsolvers::learning::Learner;
use crate::cp::variables::Int;
use crate::run::lock;

/// What an open node takes, with its share of the inner ones.
pub const BYTES_PER_NODE: usize = 200;

/// A branch, with what its pseudo-cost is learned from.
#[derive(Clone, Copy)]
pub struct Branch {
    pub literal: Int,
    /// How far the parent's solution is from it, or 0 if that is not known.
    pub distance: f64,
    pub parent_objective: f64,
}

/// A subproblem: the branches from the root to it.
pub struct Node {
    parent: Option<Arc<Node>>,
    pub branch: Branch,
    depth: usize,
    /// No better solution in it has a smaller total.
    pub bound: i64,
    is_claimed: AtomicBool,
    /// Whether it is known to hold no better solution.
    is_closed: AtomicBool,
}

impl Drop for Node {
    /// A deep path must not be dropped by recursion.
    fn drop(&mut self) {
        while let Some(mut parent) = self.parent.take().and_then(Arc::into_inner) {
            self.parent = parent.parent.take();
        }
    }
}

/// A node in the queue. Among equal bounds the latest comes first.
struct Waiting(Arc<Node>, u64);

impl Waiting {
    fn key(&self) -> (Reverse<i64>, u64) {
        (Reverse(self.0.bound), self.1)
    }
}

impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Waiting {}

#[derive(Default)]
struct Frontier {
    queue: BinaryHeap<Waiting>,
    /// The length of the queue at which the claimed nodes are next cleared out of it.
    next_sweep: usize,
    created: u64,
    /// For each walker, the bound of the node that it holds.
    held: Vec<Option<i64>>,
}

impl Frontier {
    fn push(&mut self, parent: Option<&Arc<Node>>, branch: Branch, bound: i64) -> Arc<Node> {
        let (depth, flag) = (parent.map_or(0, |parent| parent.depth + 1), AtomicBool::default);
        let parent = parent.cloned();
        let node =
            Arc::new(Node { parent, branch, depth, bound, is_claimed: flag(), is_closed: flag() });
        if self.queue.len() > self.next_sweep {
            self.queue.retain(|waiting| !waiting.0.is_claimed.load(Relaxed));
            self.next_sweep = 2 * self.queue.len() + 1000;
        }
        self.created += 1;
        self.queue.push(Waiting(Arc::clone(&node), self.created));
        node
    }

    fn best(&mut self) -> Option<Arc<Node>> {
        while self.queue.peek()?.0.is_claimed.load(Relaxed) {
            self.queue.pop();
        }
        self.queue.peek().map(|waiting| Arc::clone(&waiting.0))
    }

    fn bound(&mut self) -> Option<i64> {
        self.best()
            .map(|best| best.bound)
            .into_iter()
            .chain(self.held.iter().flatten().copied())
            .min()
    }
}

/// How far a tree has come.
#[derive(Clone, Copy)]
pub struct Progress {
    /// The least bound of any node that is left.
    pub bound: Option<i64>,
    pub open: usize,
}

/// The open nodes. Its lock is taken a few times for each solve of a relaxation.
pub struct Tree(Mutex<Frontier>);

impl Default for Tree {
    fn default() -> Self {
        let (mut frontier, literal) = (Frontier::default(), Int::TRUE);
        frontier.push(None, Branch { literal, distance: 0.0, parent_objective: 0.0 }, i64::MIN);
        Self(Mutex::new(frontier))
    }
}

impl Tree {
    pub fn progress(&self) -> Progress {
        let mut frontier = lock(&self.0);
        Progress { bound: frontier.bound(), open: frontier.queue.len() }
    }
}

/// A walk down from a node of the best bound, depth first, on which each solve starts near the
/// last.
#[derive(Clone, Copy, Default)]
pub struct Plunge {
    pub number: u32,
    /// The nodes that it has closed.
    pub leaves: u32,
}

/// One worker's place in a tree. To drop it returns its node.
pub struct Walker {
    pub tree: Arc<Tree>,
    number: usize,
    /// The node that it holds, or held last, and those above.
    path: Vec<Arc<Node>>,
    /// What holds in the whole tree, and then a literal for each node of the path.
    pub assumptions: Vec<Lit>,
    premises: usize,
    is_holding: bool,
    /// The nodes of its plunge that it has yet to visit, the next one last.
    siblings: Vec<Arc<Node>>,
    plunge: Plunge,
}

impl Walker {
    pub fn new(tree: Arc<Tree>, assumptions: Vec<Lit>) -> Self {
        let number = {
            let held = &mut lock(&tree.0).held;
            held.push(None);
            held.len() - 1
        };
        let premises = assumptions.len();
        Self {
            tree,
            number,
            path: Vec::new(),
            assumptions,
            premises,
            is_holding: false,
            siblings: Vec::new(),
            plunge: Plunge::default(),
        }
    }

    pub fn node(&self) -> Option<&Arc<Node>> {
        self.path.last().filter(|_| self.is_holding)
    }

    /// Whether the next node will be far from the last.
    pub fn is_between_plunges(&self) -> bool {
        !self.is_holding && self.siblings.is_empty()
    }

    /// Takes a node, unless it has one or none waits. It goes on with its plunge while `is_near`
    /// accepts a node's bound beside the best.
    pub fn claim(
        &mut self,
        learner: &mut Learner,
        is_near: impl Fn(i64, i64, Plunge) -> bool,
    ) -> bool {
        while !self.is_holding {
            let mut frontier = lock(&self.tree.0);
            let Some(best) = frontier.best() else { return false };
            let is_fit = |node: &Arc<Node>| {
                !node.is_claimed.load(Relaxed) && is_near(node.bound, best.bound, self.plunge)
            };
            let near = std::iter::from_fn(|| self.siblings.pop()).find(is_fit);
            if near.is_none() {
                self.plunge = Plunge { number: self.plunge.number.wrapping_add(1), leaves: 0 };
            }
            let node = near.unwrap_or(best);
            node.is_claimed.store(true, Relaxed);
            frontier.held[self.number] = Some(node.bound);
            drop(frontier);
            self.move_to(node, learner);
            if let Some(closed) = self.path.iter().position(|node| node.is_closed.load(Relaxed)) {
                self.close(self.premises + closed + 1);
            }
        }
        true
    }

    fn move_to(&mut self, node: Arc<Node>, learner: &mut Learner) {
        let is_new =
            |node: &Arc<Node>| self.path.get(node.depth).is_none_or(|old| !Arc::ptr_eq(old, node));
        let kept = node.depth + 1;
        let new: Vec<_> = std::iter::successors(Some(node), |node| node.parent.clone())
            .take_while(is_new)
            .collect();
        self.path.truncate(kept - new.len());
        self.assumptions.truncate(self.premises + self.path.len());
        self.path.extend(new.into_iter().rev());
        // From here on, a failed allocation returns the node.
        self.is_holding = true;
        let added = &self.path[self.assumptions.len() - self.premises..];
        self.assumptions
            .extend(added.iter().map(|node| learner.store_literal(node.branch.literal)));
    }

    /// So many of the first assumptions leave no better solution.
    pub fn close(&mut self, assumptions: usize) {
        self.path[assumptions.saturating_sub(self.premises + 1)].is_closed.store(true, Relaxed);
        let mut frontier = lock(&self.tree.0);
        self.plunge.leaves = self.plunge.leaves.saturating_add(1);
        (frontier.held[self.number], self.is_holding) = (None, false);
    }

    /// Divides its node. It means to go on with the first branch.
    pub fn branch(&mut self, [first, second]: [Branch; 2], bound: i64) {
        let (mut frontier, parent) = (lock(&self.tree.0), self.path.last());
        let bound = parent.map_or(bound, |parent| parent.bound.max(bound));
        self.siblings.extend([second, first].map(|branch| frontier.push(parent, branch, bound)));
        (frontier.held[self.number], self.is_holding) = (None, false);
    }

    /// Leaves its node to others.
    pub fn release(&mut self) {
        if let Some(node) = self.node() {
            let mut frontier = lock(&self.tree.0);
            let again = frontier.push(node.parent.as_ref(), node.branch, node.bound);
            frontier.held[self.number] = None;
            self.siblings.push(again);
            self.is_holding = false;
        }
    }
}

impl Drop for Walker {
    fn drop(&mut self) {
        self.release();
    }
}
