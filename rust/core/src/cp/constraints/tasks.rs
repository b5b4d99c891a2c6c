//! What the constraints on tasks have in common.
//!
//! Each propagator delays starts. It advances ends by running on the tasks with time reversed.

use rand::RngExt;

use crate::cp::constraints::{Change, Gauge, Repair};
use crate::cp::kernel::{Context, Event, Pruned, Reason, Role, Watch, watch_all};
use crate::cp::variables::{Int, Task};
use crate::run::below;

/// What was known of a task that may be present when a propagator began.
#[derive(Clone, Copy)]
pub struct Window {
    pub task: Task,
    pub index: u32,
    pub is_present: bool,
    pub duration: i64,
    pub earliest_start: i64,
    pub earliest_end: i64,
    pub latest_start: i64,
    pub latest_end: i64,
}

pub fn watch_tasks(watch: Watch<'_>, tasks: &[Task]) {
    for task in tasks {
        watch(task.start, Event::Bounds);
        if task.end.variable() != task.start.variable() {
            watch(task.end, Event::Bounds);
        }
        watch_all(watch, [&task.duration, &task.present], Event::Min);
    }
}

pub fn look<C: Context>(bounds: &C, tasks: &[Task], windows: &mut Vec<Window>) {
    windows.clear();
    for (&task, index) in tasks.iter().zip(0..).filter(|pair| !bounds.is_false(pair.0.present)) {
        let duration = bounds.min(task.duration);
        let (earliest_start, latest_end) = (bounds.min(task.start), bounds.max(task.end));
        windows.push(Window {
            task,
            index,
            is_present: bounds.is_true(task.present),
            duration,
            earliest_start,
            earliest_end: bounds.min(task.end).max(earliest_start + duration),
            latest_start: bounds.max(task.start).min(latest_end - duration),
            latest_end,
        });
    }
}

impl Window {
    pub fn mirror(&mut self) {
        *self = Self {
            task: self.task.mirrored(),
            earliest_start: -self.latest_end,
            earliest_end: -self.latest_start,
            latest_start: -self.earliest_end,
            latest_end: -self.earliest_start,
            ..*self
        };
    }

    pub fn lasts(&self) -> Int {
        self.task.duration.at_least(self.duration)
    }

    /// Adds the reason why the task ends no earlier than `time`.
    pub fn ends_from<C: Context>(&self, time: i64, bounds: &C, reason: &mut Reason) {
        if bounds.min(self.task.end) >= time {
            reason.push(self.task.end.at_least(time));
        } else {
            reason.extend([self.task.start.at_least(time - self.duration), self.lasts()]);
        }
    }

    /// Adds the reason why the task starts no later than `time`.
    pub fn starts_by<C: Context>(&self, time: i64, bounds: &C, reason: &mut Reason) {
        if bounds.max(self.task.start) <= time {
            reason.push(self.task.start.at_most(time));
        } else {
            reason.extend([self.task.end.at_most(time + self.duration), self.lasts()]);
        }
    }

    /// If the task is present, the literal is true.
    #[inline]
    pub fn require<C: Context>(
        &self,
        bounds: &mut C,
        literal: Int,
        why: impl FnOnce(&C, &mut Reason),
    ) -> Pruned {
        let (conclusion, premise) = match self.is_present {
            true if !bounds.is_true(literal) => (literal, self.task.present),
            false if bounds.is_false(literal) => (!self.task.present, !literal),
            _ => return Ok(()),
        };
        bounds.infer(conclusion, |bounds, reason| {
            reason.push(premise);
            why(bounds, reason);
        })
    }
}

pub fn scope_of(tasks: &[Task]) -> Vec<Int> {
    tasks.iter().flat_map(|task| [task.start, task.duration, task.end, task.present]).collect()
}

/// Gives the starts and the ends this role.
pub fn cast_times(tasks: &[Task], role: Role, cast: &mut impl FnMut(Int, Role)) {
    tasks.iter().flat_map(|task| [task.start, task.end]).for_each(|x| cast(x, role));
}

/// Whether each task's end is its start plus its duration, as the model has it.
pub fn add_up(tasks: &[Task], value: &impl Fn(Int) -> i64) -> bool {
    tasks.iter().all(|task| value(task.start) + value(task.duration) == value(task.end))
}

/// A task's start and end.
pub fn span(task: &Task, value: &impl Fn(Int) -> i64) -> (i64, i64) {
    (value(task.start), value(task.start) + value(task.duration))
}

/// Mostly moves a random task to just before or after another.
pub fn make_touch(tasks: &[Task], repair: &mut Repair<'_>) -> Option<Change> {
    if !repair.random.random_bool(0.9) || tasks.is_empty() {
        return None;
    }
    let [a, b] = [(); 2].map(|()| tasks[below(repair.random, tasks.len())].map(|x| repair.view(x)));
    let (from, to) =
        if repair.random.random_bool(0.5) { (a.start, b.end) } else { (a.end, b.start) };
    Some((a.start, repair.value(to) - repair.value(from)))
}

impl Gauge {
    /// The area above the capacity, as a number of average tasks. No amount is negative.
    pub(super) fn overload<'a>(
        &mut self,
        tasks: impl Iterator<Item = (&'a Task, i64)>,
        capacity: i64,
        value: &impl Fn(Int) -> i64,
    ) -> f64 {
        self.changes.clear();
        let mut work = 0.0;
        for (task, demand) in tasks.filter(|pair| value(pair.0.present) == 1) {
            let (start, duration) = (value(task.start), value(task.duration));
            self.changes.extend([(start, demand), (start + duration, -demand)]);
            work += duration as f64 * demand as f64;
        }
        self.changes.sort_unstable();
        let (mut load, mut area) = (0, 0.0);
        for two in self.changes.windows(2) {
            load += two[0].1;
            area += (load - capacity).max(0) as f64 * (two[1].0 - two[0].0) as f64;
        }
        if area > 0.0 { 1.0 + area / work * self.changes.len() as f64 } else { 0.0 }
    }
}
