//! A tree as a distributed run: an explorer takes on the subtrees of a request, and hands back what
//! is left.

use std::sync::Arc;
use std::time::Instant;

use super::stack::{Frame, Stack};
use super::{Explorer, Goal, Pause, Tree, wave};
use crate::run::distributed::{
    Counters, Entry, Fault, Fork, Name, Report, Request, Runner, Subtrees,
};
use crate::run::{Stop, Trace, WorkerContext};

/// A time slice ends early with so many values in its solutions, which bounds their memory.
const MOST_VALUES: usize = 1 << 18;
/// No node has more children.
const MOST_CHILDREN: u64 = 1 << 24;

/// A tree whose steps and solutions can leave the process.
pub trait Named: Tree {
    fn name(&self, step: &Self::Step) -> Name;

    /// From a node at this depth. Nothing if the tree can have no such step.
    fn step(&self, depth: usize, name: Name) -> Option<Self::Step>;

    fn values(&self, solution: Self::Solution) -> Vec<i64>;

    /// The tree's own counters, since they were last taken.
    fn take_counters(&mut self) -> Counters {
        Vec::new()
    }
}

/// A runner that explores a tree, one time slice after another.
pub struct TimeSlices<T: Tree> {
    pub explorer: Explorer<T>,
    context: Arc<WorkerContext>,
    bytes: usize,
    /// The cost and values of the solution that its tree prunes by, which the manager may not have
    /// got.
    best: Option<(i64, Vec<i64>)>,
    /// What it handed back last. If that comes again, it keeps the conflict sets that it has
    /// gathered.
    rest: Option<Subtrees>,
}

impl<T: Named> TimeSlices<T> {
    pub fn new(explorer: Explorer<T>, context: Arc<WorkerContext>, bytes: usize) -> Self {
        Self { explorer, context, bytes, best: None, rest: None }
    }

    /// Ends only between two nodes, so that no node is counted twice.
    pub fn run(&mut self, request: &Request) -> Result<Report, Fault> {
        let began = Instant::now();
        request.bound.into_iter().for_each(|bound| self.explorer.tighten(bound));
        if self.rest.take().is_none_or(|rest| rest != request.task) {
            let stack = self.unpack(&request.task).ok_or(Fault::UnknownPath)?;
            self.explorer.move_to(stack);
        }
        let mut report = Report { recomputation: began.elapsed(), ..Report::default() };
        let (goal, mut values) = (self.explorer.goal, 0);
        self.explorer.trace = request.most_samples.map(|most| Trace::new(most).into());
        // Its clock times the strides.
        self.explorer.clock = Instant::now();
        if let Some((cost, best)) = &self.best
            && request.bound.is_none_or(|bound| *cost < bound)
        {
            report.solutions.push(best.clone());
        }
        let pause = loop {
            let pause = self.explorer.stride();
            for solution in std::mem::take(&mut self.explorer.found) {
                let (cost, assignment) = (T::cost(&solution), self.explorer.tree.values(solution));
                values += assignment.len() + 1;
                self.best = (goal == Goal::Best).then(|| (cost, assignment.clone()));
                report.solutions.push(assignment);
            }
            if !matches!(pause, Pause::Open)
                || request.is_over(self.explorer.clock - began, !report.solutions.is_empty())
                || values >= MOST_VALUES
                || self.context.should_stop()
            {
                break pause;
            }
        };
        if matches!(pause, Pause::Abandoned) {
            report.stop = Some(Stop::Interrupted);
            self.explorer.step_back();
        }
        if matches!(pause, Pause::Open | Pause::Abandoned) {
            self.rest = Some(self.pack());
        }
        let tally = std::mem::take(&mut self.explorer.tally);
        report.samples = self.explorer.trace.take().map(|trace| trace.samples());
        report.counters = self.explorer.tree.take_counters();
        report.counters.extend([
            ("nodes", tally.nodes.into()),
            ("at_threshold", tally.at_threshold.into()),
            ("solutions", tally.solutions),
        ]);
        let bytes = self.bytes + self.explorer.stack.bytes();
        Ok(Report { rest: self.rest.clone(), bytes, ..report })
    }

    fn pack(&self) -> Subtrees {
        let Explorer { tree, stack, .. } = &self.explorer;
        let fork = |(depth, (steps, share)): (usize, (&[T::Step], f64))| {
            let mut runs: Vec<(Name, u32)> = Vec::new();
            for name in steps.iter().rev().map(|step| tree.name(step)) {
                match runs.last_mut() {
                    Some((first, length)) if *first + Name::from(*length) == name => *length += 1,
                    _ => runs.push((name, 1)),
                }
            }
            (!runs.is_empty()).then_some(Fork { depth, share, runs })
        };
        Subtrees {
            path: stack.path.iter().map(|step| tree.name(step)).collect(),
            forks: (stack.depth()..).zip(stack.levels()).filter_map(fork).collect(),
        }
    }

    fn unpack(
        &self,
        Subtrees { path, forks }: &Subtrees,
    ) -> Option<Stack<T::Step, T::ConflictSet>> {
        let tree = &self.explorer.tree;
        let top = forks.first().map_or(0, |fork| fork.depth);
        (forks.last().map_or(0, |fork| fork.depth) == path.len()).then_some(())?;
        let steps = path.iter().enumerate().map(|(depth, &name)| tree.step(depth, name));
        let mut stack = Stack::subtree(steps.collect::<Option<_>>()?);
        for &Fork { depth, share, ref runs } in forks {
            let children: u64 = runs.iter().map(|run| u64::from(run.1)).sum();
            let is_in_order = (top + stack.frames.len()..=path.len()).contains(&depth);
            (is_in_order && (1..=MOST_CHILDREN).contains(&children)).then_some(())?;
            // The conflict set of the children that were done elsewhere is unknown.
            let start = stack.open.len();
            stack.frames.resize_with(depth - top + 1, || Frame {
                start,
                share,
                conflict_set: None,
            });
            let names = runs.iter().flat_map(|&(first, length)| {
                (0..length).map(move |offset| first.saturating_add(offset.into()))
            });
            for name in names.rev() {
                stack.open.push(tree.step(depth, name)?);
            }
        }
        Some(stack)
    }
}

impl<T> Runner for TimeSlices<T>
where
    T: Named<Step: Send, Solution: Send, ConflictSet: Send> + Send,
{
    fn run(&mut self, request: &Request) -> Result<Report, Fault> {
        Self::run(self, request)
    }
}

/// For the whole tree, which holds so many bytes.
pub fn runner<T>(
    tree: T,
    goal: Goal,
    threshold: Option<usize>,
    bytes: usize,
    entry: Entry,
) -> Box<dyn Runner>
where
    T: Named<Step: Send, Solution: Send, ConflictSet: Send> + Send + 'static,
{
    Box::new(TimeSlices::new(Explorer::new(tree, goal, threshold), entry.context, bytes))
}

/// For the whole tree, or for the wave that the entry asks for.
pub fn runner_of_wave<T>(tree: T, goal: Goal, bytes: usize, entry: Entry) -> Box<dyn Runner>
where
    T: Named<Step: Send, Solution: Send, ConflictSet: Send> + Send + 'static,
{
    match entry.discrepancies {
        Some(limit) => runner(wave(tree, limit, Arc::default()), goal, None, bytes, entry),
        None => runner(tree, goal, None, bytes, entry),
    }
}
