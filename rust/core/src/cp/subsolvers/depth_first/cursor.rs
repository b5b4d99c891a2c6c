//! A model's tree, as the explorers of a split walk it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::Round;
use crate::cp::kernel::{Decision, Halt, State};
use crate::cp::model::Solution;
use crate::cp::statistics::Statistics;
use crate::cp::subsolvers::Problem;
use crate::cp::subsolvers::branching::Memory;
use crate::run::distributed::{Counters, Name};
use crate::run::split::{Named, Node, Tree};

/// Counters are passed on after so many failures, and at the end.
const REPORT_INTERVAL: u64 = 256;
/// Below this share of the assignments, a node's children count as equal.
const NEGLIGIBLE: f64 = 1e-9;

/// A position in the tree of one round, with the domains there.
pub struct Cursor {
    problem: Arc<Problem>,
    round: Arc<Round>,
    state: State,
    memory: Memory,
    /// Why the path has come to an end, and by how many steps it has gone on from there.
    halt: Option<(Halt, usize)>,
    /// Only what costs less is of use.
    bound: i64,
    /// The solution at this node, if it took a search of its own to complete it.
    completed: Option<Solution>,
    is_visited: bool,
    /// Whether it has visited any node, and so may have learned something.
    has_searched: bool,
    unreported: Statistics,
    /// If it estimates its progress: for each node of the path, its share of all assignments.
    shares: Option<Vec<f64>>,
    /// The share of all assignments that its leaves have ruled out.
    pub done: f64,
}

impl Cursor {
    pub fn new(problem: Arc<Problem>, round: Arc<Round>) -> Self {
        let (mut state, bound) = (problem.root.clone(), round.bound);
        state.propagations = 0;
        let (memory, unreported) = (round.memory.clone(), Statistics::default());
        let (halt, completed, is_visited) = (None, None, true);
        let mut cursor = Self {
            problem,
            round,
            state,
            memory,
            halt,
            bound,
            completed,
            is_visited,
            has_searched: false,
            unreported,
            shares: None,
            done: 0.0,
        };
        if bound < i64::MAX {
            cursor.enter(None);
        }
        cursor
    }

    #[must_use]
    pub fn estimating(mut self) -> Self {
        self.shares = Some(vec![1.0]);
        self
    }

    fn enter(&mut self, decision: Option<Decision>) {
        let (Problem { network, objective, .. }, bound) = (&*self.problem, self.bound);
        self.state.push();
        let mut polls = self.round.most_polls;
        let should_stop = &mut || {
            polls -= 1;
            polls == 0 || self.round.stop.should_stop()
        };
        let outcome = self.state.narrow(network, should_stop, |store| {
            decision.map_or(Ok(()), |decision| decision.apply(network, store))?;
            objective.filter(|_| bound < i64::MAX).map_or(Ok(()), |x| store.set_max(x, bound - 1))
        });
        self.halt = outcome.err().map(|halt| (halt, 0));
    }

    fn decide(&mut self) -> Option<Decision> {
        let (Problem { brancher, network, .. }, store) = (&*self.problem, &mut self.state.store);
        let hint = self.round.follows_hints.then(|| brancher.follow_hint(store)).flatten();
        hint.or_else(|| brancher.decide(store, network, &mut self.memory))
    }

    fn fail(&mut self) -> Node<()> {
        self.memory.weigh_failure(&self.state, &self.problem.network);
        self.unreported.failures += 1;
        self.done += self.shares.iter().filter_map(|shares| shares.last()).sum::<f64>();
        if !self.round.survives_failure() {
            return Node::Abandoned;
        }
        if self.unreported.failures == REPORT_INTERVAL {
            self.report();
        }
        Node::Dead(())
    }

    /// Looks for one way to fix what is left, and comes back.
    fn complete(&mut self, first: Decision) -> Node<()> {
        let (mut alternatives, mut next) = (Vec::new(), Some(first));
        let node = loop {
            match (self.halt, next) {
                _ if self.round.stop.should_stop() => break Node::Abandoned,
                (None, Some(decision)) => {
                    alternatives.push(Some(decision.opposite()));
                    if !self.enter_hidden(decision) {
                        break Node::Abandoned;
                    }
                }
                (None, None) => {
                    self.completed = Some(self.problem.solution(&self.state));
                    break self.solved();
                }
                (Some(_), _) => {
                    let Some(alternative) = alternatives.pop() else { break Node::Dead(()) };
                    self.ascend();
                    self.halt = Some((Halt::Failed, 0));
                    if let Some(alternative) = alternative {
                        alternatives.push(None);
                        if !self.enter_hidden(alternative) {
                            break Node::Abandoned;
                        }
                    }
                }
            }
            next = self.halt.is_none().then(|| self.decide()).flatten();
        };
        alternatives.iter().for_each(|_| self.state.pop(&self.problem.network));
        self.halt = None;
        node
    }

    /// Says whether the round goes on.
    fn enter_hidden(&mut self, decision: Decision) -> bool {
        self.enter(Some(decision));
        self.halt.is_none() || matches!(self.fail(), Node::Dead(()))
    }

    /// A listing that has given a solution cannot be given up.
    fn solved(&self) -> Node<()> {
        if !self.problem.goal.enumerates() || self.round.commit() {
            Node::Solved
        } else {
            Node::Abandoned
        }
    }

    /// About the nanoseconds that it has worked.
    pub fn effort(&self) -> u64 {
        12 * self.state.store.changes + 6 * self.state.effort() + 3 * self.memory.candidates
    }

    pub fn bytes(&self) -> usize {
        self.state.bytes()
    }

    /// Leaves what the heuristics have learned for the next round, unless another cursor has.
    pub fn pass_on_memory(&self) {
        if self.has_searched {
            self.round.learned.get_or_init(|| self.memory.clone());
        }
    }

    fn report(&mut self) {
        self.unreported.propagations = std::mem::take(&mut self.state.propagations);
        self.problem.statistics.add(&std::mem::take(&mut self.unreported));
    }
}

impl Tree for Cursor {
    type Step = Decision;
    type Solution = Solution;
    type ConflictSet = ();

    fn descend(&mut self, &decision: &Decision) {
        self.unreported.recomputed += u64::from(!std::mem::take(&mut self.is_visited));
        if let Some(shares) = &mut self.shares {
            let (above, store) = (shares[shares.len() - 1], &self.state.store);
            let is_small = above < NEGLIGIBLE || self.halt.is_some();
            shares.push(
                above * if is_small { 0.5 } else { decision.share(&self.problem.network, store) },
            );
        }
        match &mut self.halt {
            Some((_, beyond)) => *beyond += 1,
            None => self.enter(Some(decision)),
        }
    }

    fn ascend(&mut self) {
        self.shares.iter_mut().for_each(|shares| _ = shares.pop());
        if let Some((_, beyond @ 1..)) = &mut self.halt {
            *beyond -= 1;
        } else {
            self.halt = None;
            self.state.pop(&self.problem.network);
        }
    }

    fn visit(&mut self, children: &mut Vec<Decision>) -> Node<()> {
        (self.is_visited, self.has_searched, self.completed) = (true, true, None);
        match self.halt {
            Some((Halt::Failed, _)) => return self.fail(),
            Some((Halt::Stopped, _)) => {
                self.round.has_crept.fetch_or(!self.round.stop.should_stop(), Relaxed);
                return Node::Abandoned;
            }
            None => {}
        }
        let Some(decision) = self.decide() else { return self.solved() };
        if self.problem.goal.enumerates() && self.problem.brancher.is_completing(&self.state.store)
        {
            return self.complete(decision);
        }
        children.extend([decision, decision.opposite()]);
        Node::Inner
    }

    fn solution(&self) -> Solution {
        self.completed.clone().unwrap_or_else(|| self.problem.solution(&self.state))
    }

    fn cost(solution: &Solution) -> i64 {
        solution.cost
    }

    fn tighten(&mut self, bound: i64) {
        self.memory.improvements =
            self.memory.improvements.saturating_add((bound < self.bound).into());
        self.bound = self.bound.min(bound);
    }
}

impl Named for Cursor {
    fn name(&self, decision: &Decision) -> Name {
        decision.name()
    }

    fn step(&self, _: usize, name: Name) -> Option<Decision> {
        Decision::named(name, &self.problem.model.domains)
    }

    fn values(&self, solution: Solution) -> Vec<i64> {
        solution.values
    }

    fn take_counters(&mut self) -> Counters {
        self.report();
        self.problem.statistics.take()
    }
}

impl Drop for Cursor {
    fn drop(&mut self) {
        self.report();
        self.pass_on_memory();
    }
}
