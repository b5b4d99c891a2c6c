//! A task that is done in one of several ways.

mod choice;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::tasks::{add_up, scope_of};
use crate::cnf::Lit;
use crate::cp::constraints::{
    Constraint, ConstraintKind, Definitions, Gauge, Relation, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned};
use crate::cp::variables::{Int, Invalid, Limits, Task};

/// If the task is present, so is exactly one of the options, with the same start and duration.
/// Otherwise none is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Alternative {
    pub task: Task,
    pub options: Vec<Task>,
}

impl WireForm for Alternative {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.task).put(&self.options);
    }
}

impl ConstraintKind for Alternative {
    fn scope(&self) -> Vec<Int> {
        [scope_of(&[self.task]), scope_of(&self.options)].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        let options = self.options.iter().map(|option| option.map(view)).collect();
        Self { task: self.task.map(view), options }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let times = |task: &Task| (value(task.start), value(task.duration));
        let present = |tasks: &[Task]| -> Vec<_> {
            tasks.iter().filter(|task| value(task.present) == 1).map(times).collect()
        };
        present(&[self.task]) == present(&self.options)
    }

    fn presumes(&self, value: &impl Fn(Int) -> i64) -> bool {
        add_up(&[self.task], value) && add_up(&self.options, value)
    }

    fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
        self.parts(true).try_for_each(|part| part.validate(limits))
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        definitions.afford(4 * self.options.len())?;
        let parts: Vec<_> = self.parts(false).map(|part| definitions.truth(part)).collect();
        Some(definitions.all(parts))
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        self.parts(true).try_for_each(|part| part.post(builder, guard))?;
        self.choices().for_each(|choice| builder.install_if(guard, choice));
        Ok(())
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        self.parts(true).for_each(|part| part.encode(encoder, guard));
        self.choices().for_each(|choice| encoder.propagate(&self, guard, choice));
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        self.parts(false).map(|part| part.violation(gauge, value)).sum()
    }

    fn violation_cost(&self) -> usize {
        8 * self.options.len()
    }

    fn implied_sums(&self) -> Vec<Constraint> {
        self.parts(true).collect()
    }
}

impl Constraint {
    pub(crate) fn alternative(task: Task, options: Vec<Task>) -> Self {
        Alternative { task, options }.into()
    }
}

impl Alternative {
    /// The sums that say it. That the ends are equal too follows from the others.
    fn parts(&self, with_ends: bool) -> impl Iterator<Item = Constraint> {
        let presences = self.options.iter().map(|option| (1, option.present));
        let one =
            Constraint::linear(presences.chain([(-1, self.task.present)]), Relation::Equal, 0);
        let equations = self.options.iter().flat_map(move |option| {
            let pairs = times(&self.task).into_iter().zip(times(option));
            pairs.take(2 + usize::from(with_ends)).filter(|(a, b)| a != b).map(|(a, b)| {
                let equation = Constraint::linear([(1, a), (-1, b)], Relation::Equal, 0);
                equation.only_if(vec![option.present])
            })
        });
        equations.chain([one])
    }
}

fn times(task: &Task) -> [Int; 3] {
    [task.start, task.duration, task.end]
}
