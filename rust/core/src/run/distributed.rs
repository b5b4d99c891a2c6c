//! A search in time slices, each of which may run on another machine, or after a restart, or twice.
//!
//! A [`Request`] says all that a time slice needs, and its [`Report`] all that came of it. A
//! [`Runner`] may remember what makes later time slices faster, but nothing that a lost report
//! would make wrong.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::{Control, Samples, Settings, Stop, WorkerContext, within_memory};

/// A step as a number. Checkpoints hold these, so an engine never changes what its names mean.
pub type Name = i128;
/// The name and the value of each counter of a runner.
pub type Counters = Vec<(&'static str, u128)>;

/// The open children of a node of a path.
#[derive(Clone, Debug, PartialEq)]
pub struct Fork {
    pub depth: usize,
    /// The share of the whole tree that each is taken to be.
    pub share: f64,
    /// Runs of consecutive names, each by its first and its length, in the order in which to try
    /// them.
    pub runs: Vec<(Name, u32)>,
}

/// Open subtrees. The forks go downwards, and the last is the end of the path. With none, it is the
/// root.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Subtrees {
    pub path: Vec<Name>,
    pub forks: Vec<Fork>,
}

impl Subtrees {
    /// For an engine that searches a subtree by its own means: the path to it, and its share. Two
    /// children stand for their parent.
    pub(crate) fn cube(&self) -> Result<(Vec<Name>, f64), Fault> {
        let Some(fork) = self.forks.last() else { return Ok((Vec::new(), 1.0)) };
        let children = fork.runs.iter().map(|run| u64::from(run.1)).sum();
        match (self.forks.len(), children) {
            (1, 1) => Ok(([&self.path[..], &[fork.runs[0].0]].concat(), fork.share)),
            (1, 2) => Ok((self.path.clone(), 2.0 * fork.share)),
            _ => Err(Fault::UnknownPath),
        }
    }

    /// The same cube, with two children by which the manager may divide it.
    pub(crate) fn halved((path, share): (Vec<Name>, f64), children: [Name; 2]) -> Self {
        let runs = children.map(|name| (name, 1)).into();
        Self { forks: vec![Fork { depth: path.len(), share: share / 2.0, runs }], path }
    }
}

/// What clause learners tell each other.
#[derive(Default)]
pub struct Lessons {
    pub units: Vec<i32>,
    /// Each is its glue, its literals and 0.
    pub clauses: Vec<i32>,
}

impl Lessons {
    /// Keeps the best of these clauses that fit. Each has its glue in front.
    pub(crate) fn pack(&mut self, mut clauses: Vec<Vec<i32>>, most_words: usize) {
        clauses.sort_by_key(|clause| (clause[0], clause.len()));
        for clause in clauses {
            if self.clauses.len() + clause.len() >= most_words {
                break;
            }
            self.clauses.extend(clause.into_iter().chain([0]));
        }
    }
}

/// All that a runner needs for one time slice.
#[derive(Default)]
pub struct Request {
    pub task: Subtrees,
    /// Whether no time slice has been reported yet.
    pub is_first: bool,
    pub fuel: Duration,
    /// What the fuel shrinks to once there is a solution to report.
    pub haste: Duration,
    /// Only what costs less is of use.
    pub bound: Option<i64>,
    /// The values of a solution of that cost, for an engine that they guide.
    pub best: Option<Vec<i64>>,
    /// Other good solutions, and a cost that none lies below.
    pub pool: Vec<Vec<i64>>,
    pub least_cost: Option<i64>,
    /// For a new runner: its place among the workers of a portfolio, and their number.
    pub rank: (usize, usize),
    pub lessons: Lessons,
    /// The room for clauses in the report.
    pub most_words: usize,
    /// If the run is recorded, that for nodes.
    pub most_samples: Option<usize>,
}

impl Request {
    pub(crate) fn is_over(&self, spent: Duration, has_solutions: bool) -> bool {
        spent >= self.fuel || (has_solutions && spent >= self.haste)
    }
}

/// All that came of one time slice.
#[derive(Default)]
pub struct Report {
    pub solutions: Vec<Vec<i64>>,
    /// What is left of the task.
    pub rest: Option<Subtrees>,
    /// Steps that no solution of use takes together, on whichever path.
    pub core: Option<Vec<Name>>,
    pub lessons: Lessons,
    /// No solution of use costs less.
    pub least_cost: Option<i64>,
    /// Which of several engines has had the last success.
    pub engine: Option<&'static str>,
    /// Why it can do no more, although the task is not done.
    pub stop: Option<Stop>,
    pub counters: Counters,
    pub samples: Option<Samples>,
    /// What it took to get to where the work begins.
    pub recomputation: Duration,
    pub bytes: usize,
}

/// Why a time slice could not be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("unknown path")]
    UnknownPath,
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// One sequential search. After a fault, or a report with a stop, it is of no further use.
pub trait Runner: Send {
    fn run(&mut self, request: &Request) -> Result<Report, Fault>;
}

/// What is known of a runner that is to be made.
pub struct Entry {
    /// The run's, which only an interruption ends.
    pub context: Arc<WorkerContext>,
    pub seed: u64,
    /// For a wave of a discrepancy search, those that it allows.
    pub discrepancies: Option<u32>,
    /// The bytes that it may hold.
    pub room: usize,
    /// As in its first [`Request`].
    pub rank: (usize, usize),
}

/// A function that makes a runner for each worker of a distributed run.
pub type NewRunner = Box<dyn Fn(Entry) -> Option<Box<dyn Runner>> + Send + Sync>;
type Prepare = Box<dyn Fn(&Control) -> Result<NewRunner, Stop> + Send + Sync>;

/// A problem in one process, with what its runners there share.
pub struct DistributedRun {
    control: Control,
    prepare: Prepare,
    prepared: OnceLock<Result<NewRunner, Stop>>,
}

impl DistributedRun {
    /// `prepare` is called for the first runner. That is made, unless the run is interrupted first.
    pub fn new(
        memory_limit: Option<usize>,
        prepare: impl Fn(&Control) -> Result<NewRunner, Stop> + Send + Sync + 'static,
    ) -> Self {
        let settings = Settings { threads: Some(1), memory_limit, ..Settings::default() };
        Self {
            control: Control::new(settings),
            prepare: Box::new(prepare),
            prepared: OnceLock::new(),
        }
    }

    /// Ends every time slice, soon and for good.
    pub fn interrupt(&self) {
        self.control.interrupt();
    }

    /// The bytes that are left for the runners together.
    pub fn room(&self) -> usize {
        self.control.free_memory()
    }

    /// Runs a time slice, by this runner or else by a new one, which is kept if it can go on.
    pub fn run(
        &self,
        slot: &mut Option<Box<dyn Runner>>,
        (seed, discrepancies): (u64, Option<u32>),
        request: &Request,
    ) -> Result<Report, Fault> {
        let time_slice = || {
            let began = Instant::now();
            let mut runner =
                slot.take().map_or_else(|| self.runner((seed, discrepancies), request.rank), Ok)?;
            let making = began.elapsed();
            let mut report = runner.run(request)?;
            report.recomputation += making;
            *slot = report.stop.is_none().then_some(runner);
            Ok(report)
        };
        within_memory(time_slice).ok_or(Stop::MemoryLimit)?
    }

    fn runner(
        &self,
        (seed, discrepancies): (u64, Option<u32>),
        rank: (usize, usize),
    ) -> Result<Box<dyn Runner>, Stop> {
        let prepare =
            || within_memory(|| (self.prepare)(&self.control)).ok_or(Stop::MemoryLimit)?;
        let new_runner = self.prepared.get_or_init(prepare).as_ref().map_err(|stop| *stop)?;
        let entry =
            Entry { context: self.control.enlist(), seed, discrepancies, room: self.room(), rank };
        new_runner(entry).ok_or_else(|| self.control.stop_reason().unwrap_or(Stop::MemoryLimit))
    }
}

/// For a problem that is refuted before any search.
pub(crate) struct Refuted;

impl Runner for Refuted {
    fn run(&mut self, _: &Request) -> Result<Report, Fault> {
        Ok(Report { core: Some(Vec::new()), ..Report::default() })
    }
}
