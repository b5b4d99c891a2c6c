//! Tasks together never need more than the capacity, by a timetable.
//!
//! A present task surely runs from its latest start to its earliest end. Those parts add up to a
//! profile, and no task may cover a stretch of it that leaves too little.

use crate::cp::constraints::Cumulative;
use crate::cp::constraints::tasks::{Window, look, watch_tasks};
use crate::cp::kernel::{
    Context, Cost, Event, Failed, Propagated, Propagator, Pruned, Reason, Scratch, Status, Watch,
    watch_all,
};
use crate::cp::variables::Int;

/// A stretch of time within which no sure part of a task begins or ends.
#[derive(Clone, Copy)]
pub struct Stretch {
    start: i64,
    end: i64,
    load: i64,
}

impl Stretch {
    fn middle(&self) -> (&Self, [i64; 2]) {
        (self, [self.start + (self.end - 1 - self.start) / 2; 2])
    }
}

impl Window {
    fn surely_covers(&self, stretch: &Stretch) -> bool {
        self.is_present && self.latest_start <= stretch.start && stretch.end <= self.earliest_end
    }
}

/// One look at the tasks.
struct Timetable<'a> {
    constraint: &'a Cumulative,
    windows: &'a [Window],
    /// The least of each task.
    demands: &'a [i64],
    profile: &'a [Stretch],
}

#[derive(Default)]
struct Buffers {
    windows: Vec<Window>,
    demands: Vec<i64>,
    steps: Vec<(i64, i64)>,
    profile: Vec<Stretch>,
}

impl Cumulative {
    fn prune<C: Context>(&self, bounds: &mut C, scratch: &mut Scratch) -> Pruned {
        let Buffers { windows, demands, steps, profile } = scratch.buffers();
        look(bounds, &self.tasks, windows);
        demands.clear();
        demands.extend(self.demands.iter().map(|&demand| bounds.min(demand)));
        steps.clear();
        for window in windows.iter().filter(|w| w.is_present && w.latest_start < w.earliest_end) {
            let demand = demands[window.index as usize];
            steps.extend([(window.latest_start, demand), (window.earliest_end, -demand)]);
        }
        steps.sort_unstable_by_key(|step| step.0);
        profile.clear();
        let mut load = 0;
        for two in steps.windows(2) {
            load += two[0].1;
            if two[0].0 < two[1].0 {
                profile.push(Stretch { start: two[0].0, end: two[1].0, load });
            }
        }
        let table = Timetable { constraint: self, windows, demands, profile };
        let peak = table.limit_demands(bounds)?;
        let room = bounds.max(self.capacity) - peak;
        let may_move = |window: &Window| {
            let is_placed = window.is_present && window.earliest_start == window.latest_start;
            let is_done = is_placed && window.earliest_end == window.latest_end;
            !is_done && demands[window.index as usize] > room
        };
        for _ in 0..2 {
            let table = Timetable { constraint: self, windows, demands, profile };
            windows.iter().filter(|w| may_move(w)).try_for_each(|w| table.delay(bounds, w))?;
            windows.iter_mut().for_each(Window::mirror);
            profile.reverse();
            profile
                .iter_mut()
                .for_each(|stretch| (stretch.start, stretch.end) = (-stretch.end, -stretch.start));
        }
        Ok(())
    }
}

impl Timetable<'_> {
    /// Why the tasks on a stretch, but for one, take at least `needed` from the first of two times
    /// to the second. It leaves out those that it can, and gives what the rest take.
    fn describe<C: Context>(
        &self,
        bounds: &C,
        (stretch, [first, last]): (&Stretch, [i64; 2]),
        but: Option<&Window>,
        needed: i64,
        reason: &mut Reason,
    ) -> i64 {
        let mut load =
            stretch.load - but.map_or(0, |excluded| self.demands[excluded.index as usize]);
        let is_other = |window: &Window| but.is_none_or(|excluded| excluded.index != window.index);
        for window in
            self.windows.iter().filter(|other| other.surely_covers(stretch) && is_other(other))
        {
            let demand = self.demands[window.index as usize];
            if load - demand >= needed {
                load -= demand;
            } else {
                window.starts_by(first, bounds, reason);
                window.ends_from(last + 1, bounds, reason);
                reason.extend([window.task.present, self.demand_literal(window)]);
            }
        }
        load
    }

    fn demand_literal(&self, window: &Window) -> Int {
        self.constraint.demands[window.index as usize].at_least(self.demands[window.index as usize])
    }

    fn ending_after(&self, time: i64) -> &[Stretch] {
        &self.profile[self.profile.partition_point(|stretch| stretch.end <= time)..]
    }

    /// Bounds the capacity and the demands, and gives the highest load.
    fn limit_demands<C: Context>(&self, bounds: &mut C) -> Result<i64, Failed> {
        let capacity = self.constraint.capacity;
        let peak = self.profile.iter().max_by_key(|stretch| stretch.load);
        if let Some(peak) = peak {
            let load = peak.load.min(bounds.max(capacity) + 1);
            bounds.infer(capacity.at_least(load), |bounds, reason| {
                self.describe(bounds, peak.middle(), None, load, reason);
            })?;
        }
        for window in self.windows {
            let (demand, least) = (
                self.constraint.demands[window.index as usize],
                self.demands[window.index as usize],
            );
            if least > bounds.max(capacity) {
                window.require(bounds, window.task.duration.at_most(0), |bounds, reason| {
                    reason.extend([
                        self.demand_literal(window),
                        capacity.at_most(bounds.max(capacity)),
                    ]);
                })?;
            }
            if bounds.max(demand) > least && window.is_present {
                let covered = self
                    .ending_after(window.latest_start)
                    .iter()
                    .take_while(|s| window.surely_covers(s));
                if let Some(stretch) = covered.max_by_key(|stretch| stretch.load) {
                    let most = bounds.max(capacity) - stretch.load + least;
                    bounds.infer(demand.at_most(most), |bounds, reason| {
                        let (middle, others) = (stretch.middle(), stretch.load - least);
                        self.describe(bounds, middle, Some(window), others, reason);
                        window.starts_by(middle.1[0], bounds, reason);
                        window.ends_from(middle.1[0] + 1, bounds, reason);
                        reason.extend([window.task.present, capacity.at_most(most + others)]);
                    })?;
                }
            }
        }
        Ok(peak.map_or(0, |peak| peak.load))
    }

    /// Moves a task's start past each stretch that it would run into and that has no room for it.
    fn delay<C: Context>(&self, bounds: &mut C, window: &Window) -> Pruned {
        let (capacity, demand) = (self.constraint.capacity, self.demands[window.index as usize]);
        let room = bounds.max(capacity) - demand;
        let (mut start, mut end) = (window.earliest_start, window.earliest_end);
        let stretches = self.ending_after(start);
        let is_full = |stretch: &Stretch| stretch.load > room && !window.surely_covers(stretch);
        for (index, stretch) in stretches.iter().enumerate() {
            if stretch.start >= end || start > window.latest_start {
                break;
            }
            if !is_full(stretch) {
                continue;
            }
            let reached = stretch.end.min(end);
            // A task that may take no time need only be past the end that it must reach.
            start = if window.duration > 0 { stretch.end } else { reached };
            end = end.max(start + window.duration);
            window.require(bounds, window.task.start.at_least(start), |bounds, reason| {
                let block = |part, reason: &mut Reason| {
                    let load = self.describe(bounds, part, None, room + 1, reason);
                    reason.push(capacity.at_most(load + demand - 1));
                };
                if window.is_present {
                    block((stretch, [reached - 1, start - 1]), reason);
                    window.ends_from(reached, bounds, reason);
                    reason.extend((reached < start).then(|| window.task.duration.at_least(1)));
                } else {
                    // The task's start has not moved with the earlier stretches.
                    let passed = stretches[..=index].iter().filter(|earlier| is_full(earlier));
                    passed.for_each(|earlier| {
                        block((earlier, [earlier.start, earlier.end - 1]), reason);
                    });
                    window.ends_from(window.earliest_end, bounds, reason);
                    reason.extend([
                        window.task.start.at_least(window.earliest_start),
                        window.lasts(),
                    ]);
                }
                reason.push(self.demand_literal(window));
            })?;
        }
        Ok(())
    }
}

impl<C: Context> Propagator<C> for Cumulative {
    fn watch(&self, watch: Watch<'_>) {
        watch_tasks(watch, &self.tasks);
        watch_all(watch, self.demands.iter().chain([&-self.capacity]), Event::Min);
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, context: &mut C, scratch: &mut Scratch) -> Propagated {
        context.spend(6 * self.tasks.len());
        self.prune(context, scratch).map(|()| Status::Unfinished)
    }
}
