//! Rectangles in a plane. Each is a task on either axis.

mod pairs;
#[cfg(test)]
mod tests;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::no_overlap::MOST_ORDERS;
use super::tasks::{add_up, cast_times, make_touch, scope_of, span};
use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Change, ConstraintKind, Cumulative, Definitions, Export, Gaps, Gauge, Global, Narrowed,
    Repair, Unordered, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, Pruned, Role, Store};
use crate::cp::variables::{Int, Interval, Invalid, Limits, Task};

/// No size is negative, and of two present rectangles one has ended on some axis where the other
/// starts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NoOverlap2d {
    /// For each axis, the task of each rectangle. Its two tasks have the same presence.
    pub axes: [Vec<Task>; 2],
}

/// Two rectangles, by the four ways in which they can lie apart: a task, and one that starts after
/// it.
#[derive(Clone, Copy)]
struct Pair([(Task, Task); 4]);

impl WireForm for NoOverlap2d {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.axes[0]).put(&self.axes[1]);
    }
}

impl ConstraintKind for NoOverlap2d {
    fn scope(&self) -> Vec<Int> {
        self.axes.iter().flat_map(|tasks| scope_of(tasks)).collect()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        let mapped = |tasks: &Vec<Task>| tasks.iter().map(|task| task.map(view)).collect();
        Self { axes: self.axes.each_ref().map(mapped) }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.faults(value) == 0
    }

    fn presumes(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.axes.iter().all(|tasks| add_up(tasks, value))
    }

    fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
        let [across, up] = self.axes.each_ref().map(|tasks| tasks.iter().map(|task| task.present));
        Invalid::unless(across.eq(up), "each rectangle needs both its sides")?;
        limits.check_sum(self.sizes())
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        definitions.afford(3 * self.len().pow(2))?;
        let mut parts: Vec<_> = self.sizes().map(|size| definitions.at_most(&[-size], 0)).collect();
        for pair in self.pairs() {
            let apart = pair.0.map(|(a, b)| definitions.at_most(&[a.end, -b.start], 0));
            parts.push(definitions.any(apart.into_iter().chain(pair.presences().map(|x| !x))));
        }
        Some(definitions.all(parts))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required_global(literal, self.len())?;
        let axes = self.axes.each_ref().map(|tasks| export.tasks(tasks));
        export.push(Global::NoOverlap2d(axes));
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        self.sizes().try_for_each(|size| builder.imply(guard, size.at_least(0)))?;
        for projection in self.projections(&builder.store) {
            projection.post(builder, guard)?;
        }
        builder.install_if(guard, self);
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        self.axes.iter().for_each(|tasks| cast_times(tasks, Role::Central, cast));
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        self.sizes().for_each(|size| encoder.limit(&[-size], 0, guard));
        for projection in self.projections(&encoder.store) {
            projection.encode(encoder, guard);
        }
        if encoder.is_eager && encoder.parts.orders.len() + 2 * self.len().pow(2) <= MOST_ORDERS {
            self.pairs().for_each(|pair| pair.encode(encoder, guard));
        } else {
            encoder.propagate(&self, guard, self.clone());
        }
    }

    fn violation(&self, _: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        self.faults(value) as f64
    }

    fn violation_cost(&self) -> usize {
        self.len().pow(2)
    }

    fn repair(&self, repair: &mut Repair<'_>) -> Option<Change> {
        make_touch(&self.axes[usize::from(repair.random.random_bool(0.5))], repair)
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        self.sizes().try_for_each(|size| bounds.narrow(size, Interval::NATURAL))
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.scope(), &[]).filter(|_| !self.sizes().any(|x| gaps.is_cut(x)))
    }

    fn unordered(&self) -> Option<Unordered> {
        let boxes =
            self.axes[0].iter().zip(&self.axes[1]).map(|(x, y)| [x.ints(), y.ints()].concat());
        Some(Unordered::new(Self { axes: Default::default() }, boxes))
    }
}

impl NoOverlap2d {
    fn len(&self) -> usize {
        self.axes[0].len()
    }

    /// All widths and heights.
    fn sizes(&self) -> impl Iterator<Item = Int> {
        self.axes.iter().flatten().map(|task| task.duration)
    }

    fn pair(&self, a: usize, b: usize) -> Pair {
        let [x, y] = &self.axes;
        Pair([(x[a], x[b]), (x[b], x[a]), (y[a], y[b]), (y[b], y[a])])
    }

    fn pairs(&self) -> impl Iterator<Item = Pair> {
        (0..self.len()).flat_map(move |b| (0..b).map(move |a| self.pair(a, b)))
    }

    /// The negative sizes, and the pairs that overlap.
    fn faults(&self, value: &impl Fn(Int) -> i64) -> usize {
        let overlaps = |pair: &Pair| {
            pair.0.iter().all(|(a, b)| span(a, value).1 > value(b.start))
                && pair.presences().map(value) == [1, 1]
        };
        self.sizes().filter(|&size| value(size) < 0).count() + self.pairs().filter(overlaps).count()
    }

    /// For each axis where that can matter: the rectangles that cross a line fit along it.
    fn projections(&self, store: &Store) -> Vec<Cumulative> {
        let project = |(tasks, across): (&Vec<Task>, &Vec<Task>)| {
            let first = across.iter().map(|task| store.min(task.start)).min()?;
            let length = (across.iter().map(|task| store.max(task.end)).max()? - first).max(0);
            let demands: Vec<_> = across.iter().map(|task| task.duration).collect();
            let is_crowded = demands.iter().map(|&x| store.max(x)).sum::<i64>() > length;
            let capacity = Int::constant(length);
            is_crowded.then(|| Cumulative { tasks: tasks.clone(), demands, capacity })
        };
        let [x, y] = &self.axes;
        [(x, y), (y, x)].into_iter().filter_map(project).collect()
    }
}

impl Pair {
    fn presences(&self) -> [Int; 2] {
        let (a, b) = self.0[0];
        [a.present, b.present]
    }

    /// A literal for each way to lie apart, which is what is worth learning about.
    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let store = &encoder.store;
        if self.0.iter().any(|(a, b)| store.max(a.end) <= store.min(b.start)) {
            return;
        }
        let mut clause = vec![!guard];
        clause.extend(self.presences().map(|present| !encoder.literal(present)));
        for (a, b) in self.0 {
            if encoder.store.min(a.end) <= encoder.store.max(b.start) {
                let is_apart = encoder.fresh();
                encoder.limit(&[a.end, -b.start], 0, is_apart);
                encoder.parts.orders.push((is_apart, [a.end, b.start]));
                clause.push(is_apart);
            }
        }
        encoder.add(clause);
    }
}
