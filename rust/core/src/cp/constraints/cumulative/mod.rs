//! Tasks that share a resource.

mod energy;
#[cfg(test)]
mod tests;
mod timetable;

use serde::{Deserialize, Serialize};

use super::no_overlap::MOST_ORDERS;
use super::tasks::{add_up, cast_times, make_touch, scope_of, span};
use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Change, ConstraintKind, Definitions, Export, Gaps, Gauge, Global, Narrowed, NoOverlap,
    Repair, Resource, Unordered, Wire, WireForm,
};
use crate::cp::kernel::trail::Installed;
use crate::cp::kernel::{Builder, Context, Encoder, Pruned, Role};
use crate::cp::variables::{Int, Interval, Invalid, Limits, Task};
use energy::Energy;

/// Pairs that cannot overlap are looked for among at most so many tasks.
const MOST_COMPARED: usize = 200;

/// The present tasks never demand more than the capacity. No duration, demand or capacity is
/// negative.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cumulative {
    pub tasks: Vec<Task>,
    pub demands: Vec<Int>,
    pub capacity: Int,
}

impl WireForm for Cumulative {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.tasks).put(&self.demands).put(&self.capacity);
    }
}

impl ConstraintKind for Cumulative {
    fn scope(&self) -> Vec<Int> {
        [&scope_of(&self.tasks)[..], &self.demands, &[self.capacity]].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self {
            tasks: self.tasks.iter().map(|task| task.map(view)).collect(),
            demands: self.demands.iter().copied().map(view).collect(),
            capacity: view(self.capacity),
        }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let changes = self.tasks.iter().zip(&self.demands).flat_map(|(task, &demand)| {
            let ((start, end), load) = (span(task, value), value(demand) * value(task.present));
            [(start, load), (end, -load)]
        });
        let mut changes: Vec<_> = changes.collect();
        changes.sort_unstable();
        let within = |load: i64, (_, change): (i64, i64)| {
            Some(load + change).filter(|&load| load <= value(self.capacity))
        };
        self.amounts().all(|x| value(x) >= 0) && changes.into_iter().try_fold(0, within).is_some()
    }

    fn presumes(&self, value: &impl Fn(Int) -> i64) -> bool {
        add_up(&self.tasks, value)
    }

    fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
        Invalid::unless(self.tasks.len() == self.demands.len(), "it needs a demand for each task")?;
        limits.check_sum(self.tasks.iter().map(|task| task.duration))?;
        limits.check_sum(self.demands.iter().copied())
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        // The load is highest at the start of some task.
        definitions.afford(4 * self.tasks.len().pow(2))?;
        let mut parts: Vec<_> = self.amounts().map(|x| definitions.at_most(&[-x], 0)).collect();
        for time in self.tasks.iter().map(|task| task.start) {
            let mut excess = vec![-self.capacity];
            for (task, &demand) in self.tasks.iter().zip(&self.demands) {
                let spans = [
                    definitions.at_most(&[task.start, -time], 0),
                    definitions.at_most(&[time, -task.end], -1),
                    task.present,
                ];
                let is_running = definitions.all(spans);
                excess.push(definitions.or_else(demand, is_running, 0));
            }
            parts.push(definitions.at_most(&excess, 0));
        }
        Some(definitions.all(parts))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required_global(literal, self.tasks.len())?;
        let (tasks, capacity) = (export.tasks(&self.tasks), export.natural(self.capacity));
        let demands = self.demands.iter().map(|&demand| export.natural(demand)).collect();
        export.push(Global::Cumulative { tasks, demands, capacity });
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        self.amounts().try_for_each(|x| builder.imply(guard, x.at_least(0)))?;
        let store = &builder.store;
        let is_large = |&(task, &demand): &(&Task, &Int)| {
            2 * store.min(demand) > store.max(self.capacity) && store.min(task.duration) > 0
        };
        let large: Vec<_> =
            self.tasks.iter().zip(&self.demands).filter(is_large).map(|entry| *entry.0).collect();
        if large.len() > 2 {
            builder.install_if(guard, NoOverlap { tasks: large });
        }
        builder.install_if(guard, self);
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        cast_times(&self.tasks, Role::Central, cast);
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        self.amounts().for_each(|x| encoder.limit(&[-x], 0, guard));
        let Self { tasks, demands, capacity } = self;

        encoder.starts.extend(tasks.iter().map(|task| task.start));
        let matters = |(task, demand): &(Task, Int)| {
            [task.present, task.duration, *demand].iter().all(|&x| encoder.store.max(x) > 0)
        };
        let (tasks, demands): (Vec<_>, Vec<_>) =
            tasks.into_iter().zip(demands).filter(matters).unzip();
        encoder.linearise_resource(
            tasks.iter().copied().zip(demands.iter().copied()),
            capacity,
            guard,
        );
        let most = encoder.store.max(capacity);
        let lasting =
            tasks.iter().zip(&demands).filter(|pair| encoder.store.min(pair.0.duration) > 0);
        let lasting: Vec<_> =
            lasting.map(|(&task, &demand)| (task, encoder.store.min(demand))).collect();
        if lasting.len() <= MOST_COMPARED && encoder.parts.orders.len() <= MOST_ORDERS {
            for (index, &(a, demand)) in lasting.iter().enumerate() {
                let rivals = lasting[..index].iter().filter(|other| other.1 + demand > most);
                rivals.for_each(|&(b, _)| encoder.order(b, a, guard));
            }
        }
        let large: Vec<_> =
            lasting.iter().filter(|pair| 2 * pair.1 > most).map(|pair| pair.0).collect();
        if large.len() > 2 {
            encoder.find_edges(large, guard, true);
        }
        let resource = Self { tasks, demands, capacity };
        encoder.propagate(&resource, guard, resource.clone());
        if Energy::suits(&resource, &encoder.store) {
            let (meaning, propagator) = (encoder.meaning(&resource), Box::new(Energy(resource)));
            encoder.install(Installed { propagator, guard, is_optional: true, meaning });
        }
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        if self.amounts().any(|x| value(x) < 0) {
            return 1.0;
        }
        gauge.overload(
            self.tasks.iter().zip(self.demands.iter().map(|&x| value(x))),
            value(self.capacity),
            value,
        )
    }

    fn violation_cost(&self) -> usize {
        6 * self.tasks.len()
    }

    fn repair(&self, repair: &mut Repair<'_>) -> Option<Change> {
        make_touch(&self.tasks, repair)
    }

    fn resource(&self) -> Option<Resource<'_>> {
        let capacity = Some(self.capacity);
        Some(Resource { tasks: &self.tasks, demands: &self.demands, capacity, setups: None })
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        self.amounts().try_for_each(|x| bounds.narrow(x, Interval::NATURAL))?;
        for (task, &demand) in self.tasks.iter().zip(&self.demands) {
            if bounds.of(task.present).min > 0 && bounds.of(task.duration).min > 0 {
                bounds.order(demand, self.capacity)?;
            }
        }
        Ok(())
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.scope(), &[]).filter(|_| !self.amounts().any(|x| gaps.is_cut(x)))
    }

    fn unordered(&self) -> Option<Unordered> {
        let loads = self.tasks.iter().zip(&self.demands);
        let rest = Self { tasks: Vec::new(), demands: Vec::new(), ..*self };
        Some(Unordered::new(
            rest,
            loads.map(|(task, &demand)| [&task.ints()[..], &[demand]].concat()),
        ))
    }
}

impl Cumulative {
    /// The durations, demands and capacity, none of which may be negative.
    fn amounts(&self) -> impl Iterator<Item = Int> {
        let durations = self.tasks.iter().map(|task| task.duration);
        durations.chain(self.demands.iter().copied()).chain([self.capacity])
    }
}
