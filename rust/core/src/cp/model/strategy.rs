//! How a model asks to be searched.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::cp::constraints::{Constraint, ConstraintKind, Relation, Resource};
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int, Invalid, LIMIT, Task};

/// Times up to this leave room for a coefficient as large as their differences.
const EARLY: i128 = LIMIT as i128 / 4;

/// The most pairs of tasks that are ordered unasked. Each takes a variable or two, and is looked at
/// in each node.
const MOST_PAIRS_UNASKED: usize = 20_000;

/// Which variable to branch on. The first wins a tie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pick {
    InputOrder,
    FirstFail,
    AntiFirstFail,
    Smallest,
    Largest,
    /// The fewest values for each failure that it took part in.
    WeightedDegree,
    Occurrence,
    MostConstrained,
    MaxRegret,
    Random,
}

/// What to try first. The other branch is the opposite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Choice {
    /// Towards the best solution so far, or a better objective, and in halves if the range is wide.
    Auto,
    Min,
    Max,
    Median,
    /// The value nearest to the middle of the range.
    Middle,
    Random,
    LowerHalf,
    UpperHalf,
    NotMin,
    NotMax,
}

/// Two tasks of one machine, each with the literal that says that it ends before the other starts.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Pair(pub(in crate::cp) [(Task, Int); 2]);

/// A part of a search strategy. A phase begins when those before it have nothing left to decide.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Phase {
    Values {
        of: Vec<Int>,
        pick: Pick,
        choice: Choice,
    },
    /// Orders pairs of tasks. If it `learns`, it turns to the pairs that fail, and keeps the best
    /// solution's orders.
    Order {
        pairs: Vec<Pair>,
        learns: bool,
    },
}

/// The failures after which a search begins again.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Restarts {
    Never,
    Linear(u64),
    Geometric(u64, f64),
    Luby(u64),
}

impl Restarts {
    /// The default schedule, also for a model that says nothing of its search.
    pub const USUAL: Self = Self::Geometric(100, 1.5);
}

pub fn pairs_in(machines: &[Vec<Task>]) -> usize {
    machines.iter().map(|tasks| tasks.len() * tasks.len().saturating_sub(1) / 2).sum()
}

impl Model {
    /// A copy with a phase that orders tasks, if the model says nothing of its search and has
    /// machines with not too many tasks.
    pub(in crate::cp) fn with_orders(&self) -> Option<Self> {
        let machines = if self.phases.is_empty() { self.machines() } else { Vec::new() };
        if !(1..=MOST_PAIRS_UNASKED).contains(&pairs_in(&machines)) {
            return None;
        }
        let mut model = self.clone();
        // This fails if the tasks' times are too large to compare.
        let phase = model.order(&machines, true).ok()?;
        model.phases.push(phase);
        Some(model)
    }

    /// Extends a solution of the model that this one was made from by `with_orders`.
    pub(in crate::cp) fn with_order_values(&self, values: &[i64]) -> Vec<i64> {
        let mut values = values.to_vec();
        values.resize(self.domains.len(), 0);
        if let [Phase::Order { pairs, learns: true }] = &self.phases[..] {
            for &Pair([(a, a_first), (b, b_first)]) in pairs {
                for (first, second, literal) in [(a, b, a_first), (b, a, b_first)] {
                    let precedes = first.end.value(&values) <= second.start.value(&values);
                    values[literal.variable() as usize] = literal.inverse(precedes.into());
                }
            }
        }
        values
    }

    /// A phase that decides, for each two tasks of a machine, which comes first.
    pub fn order(&mut self, machines: &[Vec<Task>], learns: bool) -> Result<Phase, Invalid> {
        let stated = |tasks: &[Task]| -> Vec<_> {
            tasks.iter().map(|task| [task.start, task.duration, task.present]).collect()
        };
        let setups = |machine: Resource<'_>| (stated(machine.tasks), machine.setups.cloned());
        let mut required = HashMap::new();
        for (tasks, setups) in self.resources().filter(|r| r.is_machine()).map(setups) {
            let known: &mut Option<_> = required.entry(tasks).or_default();
            *known = known.take().or(setups);
        }
        let mut pairs = Vec::new();
        for tasks in machines {
            let required = required.get(&stated(tasks));
            let setups = required.and_then(Option::as_ref);
            let before = |a: usize, b| tasks[a].lengthened(setups.map_or(0, |s| s.least(a, b)));
            for a in 0..tasks.len() {
                for b in a + 1..tasks.len() {
                    pairs.push(self.pair(before(a, b), before(b, a), required.is_some())?);
                }
            }
        }
        Ok(Phase::Order { pairs, learns })
    }

    /// Makes the literals that order two tasks. They are functions of the tasks, so the solutions
    /// stay the same in number.
    fn pair(&mut self, a: Task, b: Task, never_overlap: bool) -> Result<Pair, Invalid> {
        let takes_time = |task: Task| [task.present, task.duration].map(|x| self.bounds(x).0 > 0);
        let is_early = |task: Task| self.magnitude(task.start) + self.magnitude(task.end) < EARLY;
        if never_overlap
            && [a, b].iter().all(|&task| takes_time(task) == [true; 2] && is_early(task))
        {
            // Exactly one comes first, so one literal does for both orders.
            let a_first = self.variable(Domain::range(0, 1))?;
            for (first, second, literal) in [(a, b, a_first), (b, a, !a_first)] {
                let overrun = (self.bounds(first.end).1 - self.bounds(second.start).0).max(0);
                let terms = [(1, first.end), (-1, second.start), (overrun, literal)];
                self.add(Constraint::linear(terms, Relation::AtMost, overrun))?;
            }
            return Ok(Pair([(a, a_first), (b, !a_first)]));
        }
        let mut precedes = |first: Task, second: Task| {
            let terms = [(1, first.end), (-1, second.start)];
            self.truth(Constraint::linear(terms, Relation::AtMost, 0))
        };
        let (a_first, b_first) = (precedes(a, b)?, precedes(b, a)?);
        if never_overlap {
            self.add(Constraint::at_least(1, [a_first, b_first, !a.present, !b.present]))?;
        }
        Ok(Pair([(a, a_first), (b, b_first)]))
    }

    /// The integers whose values the model's phases decide.
    pub(in crate::cp) fn branched(&self) -> impl Iterator<Item = Int> {
        let lists = self.phases.iter().filter_map(|phase| match phase {
            Phase::Values { of, .. } => Some(of),
            Phase::Order { .. } => None,
        });
        lists.flatten().copied()
    }

    /// The resources of the constraints that must hold.
    pub(super) fn resources(&self) -> impl Iterator<Item = Resource<'_>> {
        self.constraints.iter().filter_map(|constraint| constraint.resource())
    }

    pub(in crate::cp) fn has_tasks(&self) -> bool {
        self.resources().next().is_some()
    }

    /// The tasks of each no-overlap that must hold.
    pub fn machines(&self) -> Vec<Vec<Task>> {
        let machines = self.resources().filter(|resource| resource.is_machine());
        machines.map(|machine| machine.tasks.to_vec()).collect()
    }
}
