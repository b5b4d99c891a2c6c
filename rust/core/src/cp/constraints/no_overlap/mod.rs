//! Tasks on a machine that does one at a time.

mod edge_finding;
mod encoding;
#[cfg(test)]
mod tests;
mod theta;

use serde::{Deserialize, Serialize};

use super::tasks::{add_up, cast_times, make_touch, scope_of, span};
use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Change, ConstraintKind, Definitions, Export, Gaps, Gauge, Global, Narrowed, Repair,
    Resource, Unordered, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned, Role};
use crate::cp::variables::{Int, Interval, Invalid, Limits, Task};

pub(super) use encoding::MOST_ORDERS;

/// No duration is negative, and of two present tasks one has ended when the other starts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NoOverlap {
    pub tasks: Vec<Task>,
}

impl WireForm for NoOverlap {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.tasks);
    }
}

impl ConstraintKind for NoOverlap {
    fn scope(&self) -> Vec<Int> {
        scope_of(&self.tasks)
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { tasks: self.tasks.iter().map(|task| task.map(view)).collect() }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let present = self.tasks.iter().filter(|task| value(task.present) == 1);
        let mut spans: Vec<_> = present.map(|task| span(task, value)).collect();
        spans.sort_unstable();
        self.tasks.iter().all(|task| value(task.duration) >= 0)
            && spans.is_sorted_by(|earlier, later| earlier.1 <= later.0)
    }

    fn presumes(&self, value: &impl Fn(Int) -> i64) -> bool {
        add_up(&self.tasks, value)
    }

    fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
        limits.check_sum(self.tasks.iter().map(|task| task.duration))
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        definitions.afford(self.tasks.len().pow(2))?;
        let mut parts = Vec::new();
        for (place, a) in self.tasks.iter().enumerate() {
            parts.push(definitions.at_most(&[-a.duration], 0));
            for b in &self.tasks[..place] {
                let [a_first, b_first] = [(a, b), (b, a)]
                    .map(|(first, second)| definitions.at_most(&[first.end, -second.start], 0));
                parts.push(definitions.any([a_first, b_first, !a.present, !b.present]));
            }
        }
        Some(definitions.all(parts))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required_global(literal, self.tasks.len())?;
        let tasks = export.tasks(&self.tasks);
        export.push(Global::NoOverlap(tasks));
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        self.tasks.iter().try_for_each(|task| builder.imply(guard, task.duration.at_least(0)))?;
        builder.install_if(guard, self);
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        cast_times(&self.tasks, Role::OnMachine, cast);
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let tasks = self.tasks;
        tasks.iter().for_each(|task| encoder.limit(&[-task.duration], 0, guard));
        encoder.starts.extend(tasks.iter().map(|task| task.start));
        encoder.exclusive(tasks, guard);
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        if self.tasks.iter().any(|task| value(task.duration) < 0) {
            return 1.0;
        }
        gauge
            .overload(self.tasks.iter().map(|task| (task, 1)), 1, value)
            .max((!self.holds(value)).into())
    }

    fn violation_cost(&self) -> usize {
        6 * self.tasks.len()
    }

    fn repair(&self, repair: &mut Repair<'_>) -> Option<Change> {
        make_touch(&self.tasks, repair)
    }

    fn resource(&self) -> Option<Resource<'_>> {
        Some(Resource { tasks: &self.tasks, demands: &[], capacity: None, setups: None })
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        // Nothing else about a task has a bound, since all tasks may shift together.
        self.tasks.iter().try_for_each(|task| bounds.narrow(task.duration, Interval::NATURAL))
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        let has_cut_duration = self.tasks.iter().any(|task| gaps.is_cut(task.duration));
        gaps.comparisons(&self.scope(), &[]).filter(|_| !has_cut_duration)
    }

    fn unordered(&self) -> Option<Unordered> {
        Some(Unordered::new(Self { tasks: Vec::new() }, self.tasks.iter().map(Task::ints)))
    }
}
