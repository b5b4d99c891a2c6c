//! A model's depth-first search, alone or as a subsolver.

mod cursor;
mod round;
mod subsolver;
mod time_slices;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::cp::model::Solution;
use crate::cp::subsolvers::Problem;
use crate::run::split::{Goal, Node, Plan, Split, Stream, Tally, Tree, wave};
use crate::run::{Control, Stop};

pub use cursor::Cursor;
pub use round::{Round, Rounds};
pub use subsolver::{DepthFirstSubsolver, SharedSearch};
pub use time_slices::depth_first_runner;

/// How a search goes through its tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    DepthFirst,
    /// Only for the first or the best solution.
    Discrepancies,
    /// A listing that stops with [`Stop::EffortLimit`] if so many failures come before a solution.
    Trial(u64),
}

/// To drop it stops its threads.
struct Running {
    round: Arc<Round>,
    stream: Box<dyn Stream<Solution>>,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.round.stop.dismiss();
    }
}

/// A depth-first search that has all threads to itself. Each round is a `Split`.
pub struct Search {
    problem: Arc<Problem>,
    method: Method,
    running: Option<Running>,
    rounds: Rounds,
    best: Option<Solution>,
    is_exhausted: bool,
}

impl Search {
    pub fn new(problem: Arc<Problem>, method: Method) -> Self {
        let mut rounds = Rounds::default();
        rounds.never_restarts = method == Method::Discrepancies;
        rounds.trial = if let Method::Trial(failures) = method { Some(failures) } else { None };
        Self { problem, method, rounds, running: None, best: None, is_exhausted: false }
    }

    /// The same tree by a plain loop on this thread, which is what a split is measured against.
    /// Gives the nodes and the solutions.
    pub fn walk(mut self, seed: u64) -> (u64, u64) {
        self.rounds.never_restarts = true;
        let round = self.rounds.next(&self.problem, seed, None, None);
        let mut cursor = Cursor::new(Arc::clone(&self.problem), Arc::new(round));
        let (mut nodes, mut solutions, mut children, mut open) = (0, 0, Vec::new(), Vec::new());
        let mut depth = 0;
        loop {
            nodes += 1;
            if let Node::Solved = cursor.visit(&mut children) {
                solutions += 1;
                if self.problem.goal == Goal::Best {
                    cursor.tighten(cursor.solution().cost);
                }
            }
            open.extend(children.drain(..).rev().map(|decision| (depth, decision)));
            let Some((above, decision)) = open.pop() else { return (nodes, solutions) };
            (above..depth).for_each(|_| cursor.ascend());
            cursor.descend(&decision);
            depth = above + 1;
        }
    }

    fn begin_round(&mut self, control: &Control) {
        let (problem, last, discrepancies) =
            (Arc::clone(&self.problem), self.running.take(), self.rounds.count);
        let last_round = last.as_ref().map(|last| &*last.round);
        let round =
            Arc::new(self.rounds.next(&problem, control.seed(), self.best.as_ref(), last_round));
        let (goal, bytes, starts_here) = (problem.goal, problem.root.bytes(), problem.is_small);
        let plan = Plan { goal, threshold: None, fuel: None, bytes, starts_here };
        let (shared, was_cut) = (Arc::clone(&round), Arc::clone(&round.is_partial));
        let cursor = move || Cursor::new(Arc::clone(&problem), Arc::clone(&shared));
        let stream: Box<dyn Stream<Solution>> = if self.method == Method::Discrepancies
            && !round.follows_hints
        {
            Box::new(Split::new(plan, move || wave(cursor(), discrepancies, Arc::clone(&was_cut))))
        } else {
            Box::new(Split::new(plan, cursor))
        };
        self.running = Some(Running { round, stream });
    }
}

impl Stream<Solution> for Search {
    fn next_solutions(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<Vec<Solution>>, Stop> {
        if let (Some(hinted), None) = (&self.problem.hinted, &self.best) {
            (self.best, self.is_exhausted) =
                (Some(hinted.clone()), self.problem.goal == Goal::First);
            Tally { solutions: 1, ..Tally::default() }.report(&control.context(0), 0);
            return Ok(Some(vec![hinted.clone()]));
        }
        while !self.is_exhausted {
            let Some(Running { round, stream }) = &mut self.running else {
                self.begin_round(control);
                continue;
            };
            let outcome = stream.next_solutions(control, &mut || {
                watch();
                if control.stop_reason().is_some() {
                    round.stop.dismiss();
                }
            });
            let is_partial = round.is_partial.load(Relaxed);
            match outcome {
                Ok(Some(solutions)) => {
                    self.is_exhausted = self.problem.goal == Goal::First;
                    if self.problem.goal == Goal::Best {
                        self.best = solutions.last().cloned();
                    }
                    return Ok(Some(solutions));
                }
                Ok(None) if !is_partial => self.is_exhausted = true,
                Err(stop) if !is_partial || control.stop_reason().is_some() => return Err(stop),
                _ if self.rounds.trial.is_some() => return Err(Stop::EffortLimit),
                _ => {
                    watch();
                    self.begin_round(control);
                }
            }
        }
        self.running = None;
        Ok(None)
    }
}
