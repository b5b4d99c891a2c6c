//! How a model asks to be searched.

use super::{Constraint, Invalid, Model, Relation, Task};
use crate::cp::Int;

/// Which variable to branch on. The first wins a tie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
#[derive(Clone, Copy, Debug)]
pub struct Pair(pub(in crate::cp) [(Task, Int); 2]);

/// A phase begins when those before it have nothing left to decide.
#[derive(Clone, Debug)]
pub enum Phase {
    Values { of: Vec<Int>, pick: Pick, choice: Choice },
    Order(Vec<Pair>),
}

/// The failures after which a search begins again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Restarts {
    Never,
    Linear(u64),
    Geometric(u64, f64),
    Luby(u64),
}

impl Restarts {
    /// Also where the model says nothing of its search.
    pub const USUAL: Self = Self::Geometric(100, 1.5);
}

impl Model {
    /// A phase that decides, for each two tasks of a machine, which comes first.
    pub fn order(&mut self, machines: &[Vec<Task>]) -> Result<Phase, Invalid> {
        let mut pairs = Vec::new();
        for tasks in machines {
            for (index, &a) in tasks.iter().enumerate() {
                for &b in &tasks[index + 1..] {
                    let mut precedes = |first: Task, second: Task| {
                        let terms = [(1, first.end), (-1, second.start)];
                        self.truth(Constraint::linear(terms, Relation::AtMost, 0))
                    };
                    pairs.push(Pair([(a, precedes(a, b)?), (b, precedes(b, a)?)]));
                }
            }
        }
        Ok(Phase::Order(pairs))
    }

    /// The tasks of each no-overlap that must hold.
    pub fn machines(&self) -> Vec<Vec<Task>> {
        let tasks = |constraint: &Constraint| match constraint {
            Constraint::NoOverlap { tasks } => Some(tasks.clone()),
            _ => None,
        };
        self.constraints.iter().filter_map(|constraint| tasks(constraint)).collect()
    }
}
