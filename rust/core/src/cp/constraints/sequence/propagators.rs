//! A task that cannot come before another comes the least time after it, and comes a whole setup
//! after it unless a third can lie between them.

use super::Sequence;
use crate::cp::constraints::tasks::{Window, look, watch_tasks};
use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Pruned, Reason, Scratch, Watch, status_since,
};

impl<C: Context> Propagator<C> for Sequence {
    fn watch(&self, watch: Watch<'_>) {
        watch_tasks(watch, &self.tasks);
        // A task that is absent is no shortcut.
        self.tasks.iter().for_each(|task| watch(!task.present, Event::Min));
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, context: &mut C, scratch: &mut Scratch) -> Propagated {
        let (changes, windows) = (context.changes(), scratch.buffers::<Vec<Window>>());
        look(context, &self.tasks, windows);
        context.spend(windows.len().pow(2) / 4);
        for is_mirrored in [false, true] {
            let pass = Pass { sequence: self, windows, is_mirrored };
            pass.windows.iter().try_for_each(|window| pass.delay(context, window))?;
            windows.iter_mut().for_each(Window::mirror);
        }
        Ok(status_since(changes, context))
    }
}

/// The tasks that may be present, perhaps with time reversed.
struct Pass<'a> {
    sequence: &'a Sequence,
    windows: &'a [Window],
    is_mirrored: bool,
}

impl Pass<'_> {
    /// The places in the list of two tasks that follow each other, in the order of real time.
    fn places(&self, first: &Window, second: &Window) -> (usize, usize) {
        let (a, b) = (first.index as usize, second.index as usize);
        if self.is_mirrored { (b, a) } else { (a, b) }
    }

    fn least(&self, first: &Window, second: &Window) -> i64 {
        let (a, b) = self.places(first, second);
        self.sequence.setups.least(a, b)
    }

    fn is_too_late(&self, first: &Window, second: &Window) -> bool {
        first.earliest_end + self.least(first, second) > second.latest_start
    }

    fn cannot_precede(&self, first: &Window, second: &Window) -> bool {
        let (a, b) = self.places(first, second);
        self.is_too_late(first, second) || (a > b && first.earliest_start >= second.latest_end)
    }

    fn explain_order<C: Context>(
        &self,
        (first, second): (&Window, &Window),
        context: &C,
        reason: &mut Reason,
    ) {
        if self.is_too_late(first, second) {
            first.ends_from(second.latest_start + 1 - self.least(first, second), context, reason);
            second.starts_by(second.latest_start, context, reason);
        } else {
            let time = second.latest_end;
            reason.extend([first.task.start.at_least(time), second.task.end.at_most(time)]);
        }
    }

    fn delay<C: Context>(&self, context: &mut C, task: &Window) -> Pruned {
        let earlier = self.windows.iter().filter(|other| {
            other.is_present && other.index != task.index && self.cannot_precede(task, other)
        });
        let ready = |other: &&Window| other.earliest_end + self.least(other, task);
        let Some(latest) = earlier.clone().max_by_key(ready) else { return Ok(()) };
        let start = ready(&latest);
        task.require(context, task.task.start.at_least(start), |context, reason| {
            reason.push(latest.task.present);
            self.explain_order((task, latest), context, reason);
            latest.ends_from(latest.earliest_end, context, reason);
        })?;
        let rank = |other: &&Window| {
            let place = i64::from(other.index);
            (
                other.earliest_end,
                other.earliest_start,
                if self.is_mirrored { -place } else { place },
            )
        };
        let last = earlier.max_by_key(rank).unwrap_or(latest);
        self.wait_for_setup(context, (last, task), start.max(task.earliest_start))
    }

    /// The task comes after the last one, and starts no earlier than `known`. Right before it comes
    /// either that one or one that can lie between them.
    fn wait_for_setup<C: Context>(
        &self,
        context: &mut C,
        (last, task): (&Window, &Window),
        known: i64,
    ) -> Pruned {
        let direct = |other: &Window| {
            let (a, b) = self.places(other, task);
            self.sequence.setups.direct(a, b)
        };
        if last.earliest_end + direct(last) <= known {
            return Ok(());
        }
        let others = self.windows.iter().filter(|other| other.index != task.index);
        let excuse = |other| {
            let orders = [(last, other), (other, task)].into_iter();
            let mut orders = orders.filter(|_| other.index != last.index);
            orders.find(|(first, second)| self.cannot_precede(first, second))
        };
        let candidates = others.clone().filter(|&other| excuse(other).is_none());
        let start =
            candidates.map(|other| other.earliest_end + direct(other)).fold(i64::MAX, i64::min);
        task.require(context, task.task.start.at_least(start), |context, reason| {
            reason.push(last.task.present);
            self.explain_order((task, last), context, reason);
            for other in others {
                match excuse(other) {
                    Some(order) => self.explain_order(order, context, reason),
                    None => other.ends_from(start - direct(other), context, reason),
                }
            }
            let presences = self.sequence.tasks.iter().map(|other| other.present);
            reason.extend(presences.filter(|&x| context.is_false(x)).map(|x| !x));
        })
    }
}
