//! Timetable edge finding (Vilím, 2011). The tasks' *energy* within an interval, their demands
//! times the time that they must spend there, fits into the capacity times its length.
//!
//! The intervals run from an earliest start to a latest end. The sure parts of all tasks count
//! through the timetable, and the rest of those that cannot start before the interval.

use crate::cp::constraints::Cumulative;
use crate::cp::constraints::tasks::{Window, look, watch_tasks};
use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Pruned, Reason, Scratch, Status, Store, Watch,
    watch_all,
};
use crate::cp::variables::Int;

/// A run takes quadratic time, which more tasks would not repay.
const MOST_TASKS: usize = 1000;

/// The propagator. The timetable must run beside it.
pub struct Energy(pub Cumulative);

#[derive(Default)]
struct Buffers {
    /// The present tasks, by falling earliest start.
    windows: Vec<Window>,
    demands: Vec<i64>,
    /// The times at which the timetable changes, each with its load from then on, and its energy
    /// before.
    steps: Vec<(i64, i64, i64)>,
    before_starts: Vec<i64>,
    ends: Vec<i64>,
}

impl Window {
    /// The time that the task spends within the interval, wherever it starts.
    fn least_within(&self, (first, last): (i64, i64)) -> i64 {
        let within = |start: i64| (start + self.duration).min(last) - start.max(first);
        within(self.earliest_start).min(within(self.latest_start)).max(0)
    }

    /// How much of its sure part lies before this time.
    fn sure_before(&self, time: i64) -> i64 {
        ((self.earliest_start + self.duration).min(time) - self.latest_start).max(0)
    }
}

impl Energy {
    /// Whether it is worth running, and its products fit 64 bits.
    pub fn suits(resource: &Cumulative, store: &Store) -> bool {
        let ends = resource.tasks.iter().flat_map(|task| [task.start, task.end]);
        let horizon = ends.map(|x| store.max(x).max(-store.min(x))).max().unwrap_or(0);
        let amounts = resource.demands.iter().chain([&resource.capacity]);
        let demand: i128 = amounts.map(|&x| i128::from(store.max(x).abs())).sum();
        (3..=MOST_TASKS).contains(&resource.tasks.len())
            && demand.max(1) * i128::from(horizon) < 1 << 58
    }

    fn delay<C: Context>(&self, bounds: &mut C, buffers: &mut Buffers) -> Pruned {
        let Buffers { windows, demands, steps, before_starts, ends } = buffers;
        windows.sort_unstable_by_key(|window| -window.earliest_start);
        demands.clear();
        demands.extend(
            windows.iter().map(|window| bounds.min(self.0.demands[window.index as usize]).max(0)),
        );
        steps.clear();
        for (window, &demand) in
            windows.iter().zip(&*demands).filter(|task| task.0.sure_before(i64::MAX) > 0)
        {
            steps.extend([
                (window.latest_start, demand, 0),
                (window.earliest_start + window.duration, -demand, 0),
            ]);
        }
        steps.sort_unstable_by_key(|step| step.0);
        for place in 1..steps.len() {
            let ((time, load, energy), next) = (steps[place - 1], steps[place]);
            steps[place] = (next.0, load + next.1, energy + load * (next.0 - time));
        }
        let timetable_before = |time: i64| {
            let last = steps[..steps.partition_point(|step| step.0 <= time)].last();
            last.map_or(0, |&(since, load, energy)| energy + load * (time - since))
        };
        before_starts.clear();
        before_starts.extend(windows.iter().map(|window| timetable_before(window.earliest_start)));
        ends.clear();
        let movable = windows.iter().filter(|window| window.earliest_start < window.latest_start);
        ends.extend(movable.map(|window| window.latest_start + window.duration));
        ends.sort_unstable();
        ends.dedup();
        bounds.spend(windows.len() * (4 + ends.len() / 4));
        let capacity = bounds.max(self.0.capacity);
        for &last in &*ends {
            // The energy from the interval's start on, and the task that would add most by starting
            // early.
            let (mut energy, mut neediest) = (timetable_before(last), (0, 0));
            let later = windows.partition_point(|window| window.earliest_start >= last);
            for (place, window) in windows.iter().enumerate().skip(later) {
                let (first, demand) = (window.earliest_start, demands[place]);
                let least = (last - window.latest_start).clamp(0, window.duration);
                energy += demand * (least - window.sure_before(last));
                neediest =
                    neediest.max((demand * (window.duration.min(last - first) - least), place));
                let room = capacity * (last - first) - (energy - before_starts[place]);
                if room < neediest.0 {
                    let crowded =
                        Crowded { resource: &self.0, windows, demands, interval: (first, last) };
                    crowded.conclude(bounds, (room >= 0).then_some(neediest.1))?;
                    neediest = (0, 0);
                }
            }
        }
        Ok(())
    }
}

/// An interval that is overloaded, or would be if one task started early.
struct Crowded<'a> {
    resource: &'a Cumulative,
    windows: &'a [Window],
    demands: &'a [i64],
    interval: (i64, i64),
}

impl Crowded<'_> {
    fn conclude<C: Context>(&self, bounds: &mut C, delayed: Option<usize>) -> Pruned {
        let (first, last) = self.interval;
        // A task that has been delayed in this run waits for the next.
        let has_moved = |window: &Window| bounds.min(window.task.start) > window.earliest_start;
        if delayed.is_some_and(|place| has_moved(&self.windows[place])) {
            return Ok(());
        }
        bounds.spend(self.windows.len() / 2);
        let others = (0..self.windows.len()).filter(|&place| Some(place) != delayed);
        let energy: i64 =
            others.map(|at| self.demands[at] * self.windows[at].least_within(self.interval)).sum();
        let room = bounds.max(self.resource.capacity) * (last - first) - energy;
        let Some(place) = delayed.filter(|_| room >= 0) else {
            return bounds.infer(Int::FALSE, |bounds, reason| {
                self.describe(bounds, delayed, -room - 1, reason);
            });
        };
        let (window, demand) = (&self.windows[place], self.demands[place]);
        let most = room / demand;
        bounds.infer(window.task.start.at_least(last - most), |bounds, reason| {
            reason.push(window.task.start.at_least(first + most + 1 - window.duration));
            self.describe_task(place, reason);
            self.describe(bounds, delayed, demand * (most + 1) - room - 1, reason);
        })
    }

    /// Why the other tasks have their energy in the interval, or less by at most `spare`.
    fn describe<C: Context>(
        &self,
        bounds: &C,
        but: Option<usize>,
        mut spare: i64,
        reason: &mut Reason,
    ) {
        let (first, last) = self.interval;
        reason.push(self.resource.capacity.at_most(bounds.max(self.resource.capacity)));
        for (place, window) in self.windows.iter().enumerate().filter(|task| Some(task.0) != but) {
            let time = window.least_within(self.interval);
            if time * self.demands[place] <= spare {
                spare -= time * self.demands[place];
            } else {
                reason.push(window.task.start.at_least(first + time - window.duration));
                window.starts_by(last - time, bounds, reason);
                self.describe_task(place, reason);
            }
        }
    }

    fn describe_task(&self, place: usize, reason: &mut Reason) {
        let window = &self.windows[place];
        let demand = self.resource.demands[window.index as usize].at_least(self.demands[place]);
        reason.extend([window.task.present, window.lasts(), demand]);
    }
}

impl<C: Context> Propagator<C> for Energy {
    fn watch(&self, watch: Watch<'_>) {
        watch_tasks(watch, &self.0.tasks);
        watch_all(watch, self.0.demands.iter().chain([&-self.0.capacity]), Event::Min);
    }

    fn cost(&self) -> Cost {
        Cost::Dear
    }

    fn propagate(&self, bounds: &mut C, scratch: &mut Scratch) -> Propagated {
        let buffers: &mut Buffers = scratch.buffers();
        look(bounds, &self.0.tasks, &mut buffers.windows);
        let is_sound =
            |window: &Window| window.duration > 0 && window.earliest_start <= window.latest_start;
        buffers.windows.retain(|window| window.is_present && is_sound(window));
        self.delay(bounds, buffers)?;
        buffers.windows.iter_mut().for_each(Window::mirror);
        buffers.windows.retain(is_sound);
        self.delay(bounds, buffers).map(|()| Status::Unfinished)
    }
}
