//! What every engine gives, once it has been checked against the model.

use crate::cp::constraints::ConstraintKind;
use crate::cp::kernel::{Context, Network, Store};
use crate::cp::model::Model;
use crate::cp::variables::{Int, Task};

/// Values that satisfy a model, with their cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    /// The value of each variable of the model.
    pub values: Vec<i64>,
    /// The objective's value, or 0.
    pub cost: i64,
}

impl Solution {
    /// Reads and checks the solution in a store whose variables are all fixed.
    pub(in crate::cp) fn read(model: &Model, network: &Network, store: &Store) -> Self {
        Self::checked(
            model,
            network.views[..model.domains.len()].iter().map(|&x| store.min(x)).collect(),
        )
    }

    pub(in crate::cp) fn checked(model: &Model, values: Vec<i64>) -> Self {
        Self::of(model, values).expect("a solution keeps every constraint")
    }

    /// The solution with these values, or `None` if they do not satisfy the model.
    pub fn of(model: &Model, values: Vec<i64>) -> Option<Self> {
        (values.len() == model.domains.len() && model.is_satisfied_by(&values))
            .then(|| Self { cost: model.objective.map_or(0, |x| x.value(&values)), values })
    }

    /// For each machine or resource, the start and the duration of its present tasks.
    pub fn schedule(&self, model: &Model) -> Vec<Vec<(i64, i64)>> {
        let value = |x: Int| x.value(&self.values);
        let times = |(task, demand): (Task, Int)| {
            let is_used = value(task.present) > 0 && value(demand) > 0;
            is_used.then(|| (value(task.start), value(task.duration)))
        };
        model.resources().map(|resource| resource.loads().filter_map(times).collect()).collect()
    }

    /// The nodes of each route or circuit.
    pub fn routes(&self, model: &Model) -> Vec<Vec<usize>> {
        let value = |x: Int| x.value(&self.values);
        model.constraints.iter().flat_map(|constraint| constraint.routes(&value)).collect()
    }

    /// Each variable with its value.
    pub(in crate::cp) fn pairs(&self) -> impl Iterator<Item = (Int, i64)> {
        (0..).map(Int::of).zip(self.values.iter().copied())
    }
}
