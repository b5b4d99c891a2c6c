//! Tasks that share a machine or a resource.
//!
//! Each rule delays starts. It advances ends by running on the tasks with time reversed.

mod cumulative;
mod no_overlap;
mod theta;

pub use cumulative::Cumulative;
pub use no_overlap::NoOverlap;

use super::{Event, Watch, watch_all};
use crate::cp::store::{Bounds, Pruned};
use crate::cp::{Int, Task};

/// What was known of a task that may be present when a rule began.
#[derive(Clone, Copy)]
struct Window {
    task: Task,
    index: u32,
    is_present: bool,
    duration: i64,
    earliest_start: i64,
    earliest_end: i64,
    latest_start: i64,
    latest_end: i64,
}

#[derive(Clone, Default)]
pub struct Buffers {
    windows: Vec<Window>,
    orders: [Vec<(i64, u32)>; 2],
    tree: theta::Tree,
    steps: Vec<(i64, i64)>,
    profile: Vec<cumulative::Stretch>,
}

fn watch_tasks(watch: Watch<'_>, tasks: &[Task]) {
    for task in tasks {
        watch(task.start, Event::Bounds);
        if task.end.variable() != task.start.variable() {
            watch(task.end, Event::Bounds);
        }
        watch_all(watch, [&task.duration, &task.present], Event::Min);
    }
}

fn look<B: Bounds>(bounds: &B, tasks: &[Task], windows: &mut Vec<Window>) {
    windows.clear();
    for (&task, index) in tasks.iter().zip(0..).filter(|own| !bounds.is_false(own.0.present)) {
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
    fn mirror(&mut self) {
        *self = Self {
            task: self.task.mirrored(),
            earliest_start: -self.latest_end,
            earliest_end: -self.latest_start,
            latest_start: -self.earliest_end,
            latest_end: -self.earliest_start,
            ..*self
        };
    }

    fn lasts(&self) -> Int {
        self.task.duration.at_least(self.duration)
    }

    /// Why it ends no earlier than this.
    fn ends_from<B: Bounds>(&self, time: i64, bounds: &B, reason: &mut Vec<Int>) {
        if bounds.min(self.task.end) >= time {
            reason.push(self.task.end.at_least(time));
        } else {
            reason.extend([self.task.start.at_least(time - self.duration), self.lasts()]);
        }
    }

    /// Why it starts no later than this.
    fn starts_by<B: Bounds>(&self, time: i64, bounds: &B, reason: &mut Vec<Int>) {
        if bounds.max(self.task.start) <= time {
            reason.push(self.task.start.at_most(time));
        } else {
            reason.extend([self.task.end.at_most(time + self.duration), self.lasts()]);
        }
    }

    /// If the task is present, the literal is true.
    #[inline]
    fn require<B: Bounds>(
        &self,
        bounds: &mut B,
        literal: Int,
        why: impl FnOnce(&B, &mut Vec<Int>),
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
