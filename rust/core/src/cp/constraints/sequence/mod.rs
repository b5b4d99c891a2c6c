//! Tasks on a machine that needs a setup time between each task and the next.

mod encoding;
mod propagators;
mod setups;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::tasks::{add_up, cast_times, make_touch, scope_of, span};
use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Change, ConstraintKind, Definitions, Gauge, Narrowed, NoOverlap, Repair, Resource,
    Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned, Role};
use crate::cp::variables::{Int, Interval, Invalid, Limits, Task};

pub use setups::Setups;

/// No duration is negative, and each present task starts no earlier than the end of the one before
/// it, plus the setup between them. Tasks of no duration at one time go in the order of the list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sequence {
    tasks: Vec<Task>,
    setups: Arc<Setups>,
}

impl WireForm for Sequence {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.tasks).put(&self.setups);
    }
}

impl ConstraintKind for Sequence {
    fn scope(&self) -> Vec<Int> {
        scope_of(&self.tasks)
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        let tasks = self.tasks.iter().map(|task| task.map(view)).collect();
        Self { tasks, setups: Arc::clone(&self.setups) }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.tasks.iter().all(|task| value(task.duration) >= 0) && self.delays(value).0 == 0
    }

    fn presumes(&self, value: &impl Fn(Int) -> i64) -> bool {
        add_up(&self.tasks, value)
    }

    fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
        let (tasks, longest) = (self.tasks.iter(), i128::from(self.setups.longest()));
        let times =
            tasks.clone().map(|task| limits.magnitude(task.start) + limits.magnitude(task.end));
        let work = tasks.map(|task| limits.magnitude(task.duration) + longest);
        Limits::check_total(work.chain(times.max()))
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        let count = self.tasks.len();
        let is_pairwise = self.is_pairwise(|x| definitions.bounds(x).0);
        definitions.afford(if is_pairwise { 2 * count.pow(2) } else { 6 * count.pow(2) })?;
        let mut parts: Vec<_> =
            self.tasks.iter().map(|task| definitions.at_most(&[-task.duration], 0)).collect();
        let ranks = (!is_pairwise).then(|| self.ranks(definitions));
        for (a, b) in (0..count).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let [a_first, b_first] = [(a, b), (b, a)].map(|(first, second)| {
                let ints = [self.tasks[first].end, -self.tasks[second].start];
                definitions.at_most(&ints, -self.setups.direct(first, second))
            });
            let absent = [a, b].map(|task| !self.tasks[task].present);
            let Some(ranks) = &ranks else {
                parts.push(definitions.any(absent.into_iter().chain([a_first, b_first])));
                continue;
            };
            for (first, second, is_kept) in [(a, b, a_first), (b, a, b_first)] {
                let is_next = definitions.equal(ranks[first] + 1, ranks[second]);
                parts.push(definitions.any(absent.into_iter().chain([!is_next, is_kept])));
            }
        }
        Some(definitions.all(parts))
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        self.tasks.iter().try_for_each(|task| builder.imply(guard, task.duration.at_least(0)))?;
        builder.install_if(guard, NoOverlap { tasks: self.with_least_setups() });
        builder.install_if(guard, self);
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        cast_times(&self.tasks, Role::OnMachine, cast);
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        self.tasks.iter().for_each(|task| encoder.limit(&[-task.duration], 0, guard));
        encoder.starts.extend(self.tasks.iter().map(|task| task.start));
        encoder.find_edges(self.with_least_setups(), guard, true);
        if !self.encode_orders(encoder, guard) {
            encoder.propagate(&self, guard, self.clone());
        }
    }

    fn violation(&self, _: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        if self.tasks.iter().any(|task| value(task.duration) < 0) {
            return 1.0;
        }
        let (count, share) = self.delays(value);
        f64::from(count.min(1)) + share
    }

    fn violation_cost(&self) -> usize {
        6 * self.tasks.len()
    }

    fn repair(&self, repair: &mut Repair<'_>) -> Option<Change> {
        make_touch(&self.with_least_setups(), repair)
    }

    fn resource(&self) -> Option<Resource<'_>> {
        let setups = Some(&self.setups);
        Some(Resource { tasks: &self.tasks, demands: &[], capacity: None, setups })
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        self.tasks.iter().try_for_each(|task| bounds.narrow(task.duration, Interval::NATURAL))
    }
}

impl Sequence {
    /// Each task has a family, and `times` has a row for each family with the setup before each.
    pub fn new(
        tasks: Vec<Task>,
        families: Vec<u32>,
        times: Vec<i64>,
        limits: Limits<'_>,
    ) -> Result<Self, Invalid> {
        Invalid::unless(tasks.len() == families.len(), "each task needs a family")?;
        Invalid::unless(times.iter().all(|&time| time >= 0), "a setup time is negative")?;
        Limits::check_values(&times)?;
        let durations = tasks.iter().map(|task| limits.bounds(task.duration).0.max(0));
        let setups = Setups::new(families, times, durations)?.into();
        Ok(Self { tasks, setups })
    }

    /// Whether it is enough that every two tasks keep the setup between them.
    fn is_pairwise(&self, min: impl Fn(Int) -> i64) -> bool {
        !self.setups.has_shortcuts() && self.tasks.iter().all(|task| min(task.duration) > 0)
    }

    /// Each task with the least setup that can follow it. They still do not overlap.
    fn with_least_setups(&self) -> Vec<Task> {
        let tasks = self.tasks.iter().enumerate();
        tasks.map(|(index, task)| task.lengthened(self.setups.least_after(index))).collect()
    }

    /// How many tasks start too early after the one before, and by what shares of the time that
    /// that one takes.
    fn delays(&self, value: &impl Fn(Int) -> i64) -> (u32, f64) {
        let present = self.tasks.iter().zip(0..).filter(|entry| value(entry.0.present) == 1);
        let mut spans: Vec<_> = present.map(|(task, index)| (span(task, value), index)).collect();
        spans.sort_unstable();
        spans.windows(2).fold((0, 0.0), |(count, shares), two| {
            let (((start, end), first), ((next_start, _), second)) = (two[0], two[1]);
            let ready = end + self.setups.direct(first, second);
            let share = (ready - next_start) as f64 / (ready - start) as f64;
            if ready > next_start { (count + 1, shares + share) } else { (count, shares) }
        })
    }

    /// For each task, how many present ones come before it, if none overlap.
    fn ranks(&self, definitions: &mut Definitions<'_>) -> Vec<Int> {
        let mut earlier = vec![Vec::new(); self.tasks.len()];
        for (place, b) in self.tasks.iter().enumerate() {
            for (other, a) in self.tasks[..place].iter().enumerate() {
                let [starts_sooner, starts_by] =
                    [-1, 0].map(|bound| definitions.at_most(&[a.start, -b.start], bound));
                let ends_by = definitions.at_most(&[a.end, -b.end], 0);
                let wins_tie = definitions.all([starts_by, ends_by]);
                let a_first = definitions.any([starts_sooner, wins_tie]);
                earlier[place].push(definitions.all([a.present, a_first]));
                earlier[other].push(definitions.all([b.present, !a_first]));
            }
        }
        earlier
            .into_iter()
            .map(|literals| definitions.sum(literals.iter().map(|&x| (1, x))))
            .collect()
    }
}
