//! Limited discrepancy search. Wave k leaves the heuristic's first choice at most k times on a
//! path.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::{Named, Node, Plan, Split, Tree, Yield};
use crate::run::distributed::{Counters, Name};
use crate::run::{Control, Stop};

/// A tree that is cut down to the paths with at most so many discrepancies.
pub struct Wave<T: Tree> {
    tree: T,
    /// For each node of the path, the discrepancies that are still allowed below it.
    allowed: Vec<u32>,
    children: Vec<T::Step>,
    was_cut: Arc<AtomicBool>,
}

/// The part of a tree within so many discrepancies. The flag is set if that is not all of it.
pub fn wave<T: Tree>(tree: T, discrepancies: u32, was_cut: Arc<AtomicBool>) -> Wave<T> {
    Wave { tree, allowed: vec![discrepancies], children: Vec::new(), was_cut }
}

impl<T: Tree> Tree for Wave<T> {
    /// With whether it is a discrepancy.
    type Step = (T::Step, bool);
    type Solution = T::Solution;
    type ConflictSet = ();

    fn descend(&mut self, (step, is_discrepancy): &Self::Step) {
        self.tree.descend(step);
        let allowed = self.allowed[self.allowed.len() - 1];
        self.allowed.push(allowed.saturating_sub((*is_discrepancy).into()));
    }

    fn ascend(&mut self) {
        self.tree.ascend();
        self.allowed.pop();
    }

    fn visit(&mut self, children: &mut Vec<Self::Step>) -> Node<()> {
        let node = self.tree.visit(&mut self.children);
        if self.allowed.last() == Some(&0) && self.children.len() > 1 {
            self.children.truncate(1);
            if !self.was_cut.load(Relaxed) {
                self.was_cut.store(true, Relaxed);
            }
        }
        children.extend(self.children.drain(..).enumerate().map(|(rank, step)| (step, rank > 0)));
        match node {
            Node::Dead(_) => Node::Dead(()),
            Node::Solved => Node::Solved,
            Node::Inner => Node::Inner,
            Node::Counted(solutions) => Node::Counted(solutions),
            Node::Abandoned => Node::Abandoned,
        }
    }

    fn solution(&self) -> T::Solution {
        self.tree.solution()
    }

    fn cost(solution: &T::Solution) -> i64 {
        T::cost(solution)
    }

    fn tighten(&mut self, bound: i64) {
        self.tree.tighten(bound);
    }
}

impl<T: Named> Named for Wave<T> {
    fn name(&self, (step, is_discrepancy): &Self::Step) -> Name {
        2 * self.tree.name(step) + Name::from(*is_discrepancy)
    }

    fn step(&self, depth: usize, name: Name) -> Option<Self::Step> {
        Some((self.tree.step(depth, name >> 1)?, name & 1 == 1))
    }

    fn values(&self, solution: T::Solution) -> Vec<i64> {
        self.tree.values(solution)
    }

    fn take_counters(&mut self) -> Counters {
        let mut counters = self.tree.take_counters();
        counters.push(("cuts", self.was_cut.swap(false, Relaxed).into()));
        counters
    }
}

/// A solution, or `None` once a wave has seen the whole tree. Each wave is split by the `plan`.
pub fn first_by_discrepancies<T>(
    plan: Plan,
    new_tree: impl Fn() -> T + Clone + Send + Sync + 'static,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Result<Option<T::Solution>, Stop>
where
    T: Tree<Step: Send, Solution: Send> + Send + 'static,
{
    let (was_cut, mut limit) = (Arc::new(AtomicBool::new(true)), 0);
    while was_cut.swap(false, Relaxed) {
        let (new_tree, was_cut) = (new_tree.clone(), Arc::clone(&was_cut));
        let mut split = Split::new(plan, move || wave(new_tree(), limit, Arc::clone(&was_cut)));
        if let Yield::Solutions(mut solutions) = split.next(control, watch)? {
            return Ok(solutions.pop());
        }
        limit += 1;
        watch();
    }
    Ok(None)
}
