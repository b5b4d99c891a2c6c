//! A model's search, as *rounds* on the split driver.
//!
//! A round that sees its whole tree ends the search. The others follow the hints, lie between two
//! restarts, or are waves of a discrepancy search. Each begins with the best cost so far.

mod cursor;
mod solution;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64};
use std::sync::{Arc, OnceLock};

use cursor::Cursor;
pub use solution::{Solution, Statistics, Totals};

use super::branching::{Brancher, Memory};
use super::network::Network;
use super::state::{Halt, State};
use super::store::Bounds;
use super::{Int, Model, Restarts};
use crate::run::split::{Goal, Node, Plan, Split, Stream, Tree, wave};
use crate::run::{Control, Luby, Stop, random_stream, within_memory};

/// The failures for which the hints are followed.
const HINTED_FAILURES: u64 = 1000;
/// A node of a model with so few values takes too little time to keep a signal waiting.
const MOST_VALUES_ON_THE_CALLING_THREAD: i64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    DepthFirst,
    /// Only for the first or the best solution.
    Discrepancies,
}

struct Problem {
    model: Arc<Model>,
    network: Network,
    brancher: Brancher,
    root: State,
    objective: Option<Int>,
    statistics: Arc<Totals>,
    is_small: bool,
}

struct Round {
    bound: i64,
    memory: Memory,
    follows_hints: bool,
    enumerates: bool,
    failures_left: Option<AtomicI64>,
    /// Whether a part of the tree was left out.
    is_partial: Arc<AtomicBool>,
    /// Ends even a propagation.
    is_over: AtomicBool,
    /// That of the worker that ended first.
    learned: OnceLock<Memory>,
}

impl Round {
    fn give_up(&self) -> Node<()> {
        self.is_partial.store(true, Relaxed);
        Node::Abandoned
    }
}

/// To drop it stops its threads.
struct Running {
    round: Arc<Round>,
    stream: Box<dyn Stream<Solution>>,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.round.is_over.store(true, Relaxed);
    }
}

pub struct Search {
    model: Arc<Model>,
    goal: Goal,
    method: Method,
    statistics: Arc<Totals>,
    problem: Option<Arc<Problem>>,
    running: Option<Running>,
    /// Those that did not follow hints.
    rounds: u32,
    luby: Luby,
    best: Option<Solution>,
    is_exhausted: bool,
}

impl Search {
    pub fn new(model: Arc<Model>, goal: Goal, method: Method) -> Self {
        assert!(goal != Goal::Best || model.objective.is_some());
        assert!(method == Method::DepthFirst || matches!(goal, Goal::First | Goal::Best));
        let (statistics, problem, running, rounds, luby, best, is_exhausted) = Default::default();
        Self { model, goal, method, statistics, problem, running, rounds, luby, best, is_exhausted }
    }

    /// They go on growing while the search runs.
    pub fn statistics(&self) -> Arc<Totals> {
        Arc::clone(&self.statistics)
    }

    /// No solution costs less.
    pub fn least_cost(&self) -> Option<i64> {
        let problem = self.problem.as_ref()?;
        Some(problem.root.store.min(problem.objective?))
    }

    /// The same tree by a plain loop on this thread, which is what the split driver is measured
    /// against. Gives the nodes and the solutions.
    pub fn walk(mut self, control: &Control) -> Result<(u64, u64), Stop> {
        let Some(problem) = self.compile(control, &mut || {})? else { return Ok((0, 0)) };
        let round = self.round(&problem, control, None);
        let mut cursor = Cursor::new(problem, Arc::new(round));
        let (mut nodes, mut solutions, mut children, mut open) = (0, 0, Vec::new(), Vec::new());
        let mut depth = 0;
        loop {
            nodes += 1;
            if let Node::Solved = cursor.visit(&mut children) {
                solutions += 1;
                if self.goal == Goal::Best {
                    cursor.tighten(cursor.solution().cost);
                }
            }
            open.extend(children.drain(..).rev().map(|decision| (depth, decision)));
            let Some((above, decision)) = open.pop() else { return Ok((nodes, solutions)) };
            (above..depth).for_each(|_| cursor.ascend());
            cursor.descend(&decision);
            depth = above + 1;
        }
    }

    /// Nothing if propagation alone refutes the model.
    fn compile(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<Arc<Problem>>, Stop> {
        let should_stop = &mut || {
            control.enforce_deadline();
            watch();
            control.stop_reason().is_some()
        };
        let (model, room) = (Arc::clone(&self.model), control.memory_limit());
        let enumerates = self.enumerates();
        let compiled = within_memory(|| {
            let (network, mut root) =
                Network::compile(&model, &model.domains, &[], room, should_stop)?;
            Ok((Brancher::new(&model, &network, &mut root.store, enumerates), network, root))
        });
        let (brancher, network, root) = match compiled.ok_or(Stop::MemoryLimit)? {
            Ok(parts) => parts,
            Err(Halt::Failed) => return Ok(None),
            Err(Halt::Stopped) => return Err(control.stop_reason().unwrap_or(Stop::Interrupted)),
        };
        control.hold(network.bytes + root.bytes());
        self.statistics
            .add(&Statistics { propagations: root.propagations, ..Statistics::default() });
        let spans = (0..root.store.variables() as u32).map(|x| root.store.span(Int::of(x)));
        let size = spans.fold(network.bytes as i64 / 64, i64::saturating_add);
        self.problem = Some(Arc::new(Problem {
            objective: model.objective.filter(|_| self.goal == Goal::Best).map(|x| network.view(x)),
            statistics: self.statistics(),
            is_small: size <= MOST_VALUES_ON_THE_CALLING_THREAD,
            model,
            network,
            brancher,
            root,
        }));
        Ok(self.problem.clone())
    }

    fn enumerates(&self) -> bool {
        matches!(self.goal, Goal::All | Goal::Count)
    }

    /// A round that sees the whole tree.
    fn round(&self, problem: &Problem, control: &Control, last: Option<&Round>) -> Round {
        let random = random_stream(control.seed().wrapping_add(self.rounds.into()), 0);
        let mut memory = match last {
            Some(last) => last.learned.get().unwrap_or(&last.memory).clone(),
            None => problem.brancher.memory(&problem.network, random.clone()),
        };
        memory.random = random;
        memory.guide = self.best.as_ref().map_or_else(Vec::new, |best| best.values.clone());
        Round {
            bound: self.best.as_ref().map_or(i64::MAX, |best| best.cost),
            memory,
            follows_hints: false,
            enumerates: self.enumerates(),
            failures_left: None,
            is_partial: Arc::default(),
            is_over: false.into(),
            learned: OnceLock::new(),
        }
    }

    fn failures_allowed(&mut self) -> Option<u64> {
        let is_free = self.model.phases.is_empty();
        match self.model.restarts.or(is_free.then_some(Restarts::USUAL))? {
            _ if self.enumerates() || self.method == Method::Discrepancies => None,
            Restarts::Never => None,
            Restarts::Linear(scale) => scale.checked_mul(u64::from(self.rounds) + 1),
            Restarts::Luby(scale) => scale.checked_mul(self.luby.next_term(u64::MAX)),
            Restarts::Geometric(scale, base) => {
                Some((scale as f64 * base.powf(self.rounds.into())) as u64)
            }
        }
    }

    fn begin_round(&mut self, problem: Arc<Problem>, control: &Control) {
        let last = self.running.take();
        let mut round = self.round(&problem, control, last.as_ref().map(|last| &*last.round));
        round.follows_hints = last.is_none() && !self.enumerates() && !self.model.hints.is_empty();
        let failures =
            if round.follows_hints { Some(HINTED_FAILURES) } else { self.failures_allowed() };
        round.failures_left = failures.and_then(|own| i64::try_from(own).ok()).map(AtomicI64::new);
        let is_wave = self.method == Method::Discrepancies && !round.follows_hints;
        let (round, discrepancies) = (Arc::new(round), self.rounds);
        self.statistics
            .add(&Statistics { restarts: (self.rounds > 0).into(), ..Statistics::default() });
        self.rounds = self.rounds.saturating_add((!round.follows_hints).into());
        let (bytes, starts_here) = (problem.root.bytes(), problem.is_small);
        let plan = Plan { goal: self.goal, threshold: None, fuel: None, bytes, starts_here };
        let (shared, was_cut) = (Arc::clone(&round), Arc::clone(&round.is_partial));
        let cursor = move || Cursor::new(Arc::clone(&problem), Arc::clone(&shared));
        let stream: Box<dyn Stream<Solution>> = if is_wave {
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
        while !self.is_exhausted {
            let Some(Running { round, stream }) = &mut self.running else {
                match self.compile(control, watch)? {
                    Some(problem) => self.begin_round(problem, control),
                    None => self.is_exhausted = true,
                }
                continue;
            };
            let outcome = stream.next_solutions(control, &mut || {
                watch();
                if control.stop_reason().is_some() {
                    round.is_over.store(true, Relaxed);
                }
            });
            let is_partial = round.is_partial.load(Relaxed);
            match outcome {
                Ok(Some(solutions)) => {
                    self.is_exhausted = self.goal == Goal::First;
                    if self.goal == Goal::Best {
                        self.best = solutions.last().cloned();
                    }
                    return Ok(Some(solutions));
                }
                Ok(None) if !is_partial => self.is_exhausted = true,
                Err(stop) if !is_partial || control.stop_reason().is_some() => return Err(stop),
                _ => {
                    watch();
                    self.begin_round(self.problem.clone().expect("a round has run"), control);
                }
            }
        }
        self.running = None;
        Ok(None)
    }
}
