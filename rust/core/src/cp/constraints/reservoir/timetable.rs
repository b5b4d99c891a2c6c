//! The *profile* is the least level at each time, with each rise as late and each fall as early as it
//! may be. It must stay within the capacity. The lowest level is the capacity of the negated changes.

use super::Reservoir;
use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Pruned, Reason, Scratch, Watch, status_since,
    watch_all,
};
use crate::cp::variables::Int;

/// What was known of an event when the profile was made.
#[derive(Clone, Copy)]
struct Step {
    time: Int,
    change: Int,
    earliest: i64,
    latest: i64,
    least: i64,
}

/// A stretch of the profile, with its ends included.
#[derive(Clone, Copy)]
struct Stretch {
    first: i64,
    last: i64,
    level: i64,
}

#[derive(Default)]
struct Profile {
    steps: Vec<Step>,
    /// The time from which each step counts, and its least change.
    jumps: Vec<(i64, i64)>,
    stretches: Vec<Stretch>,
}

impl<C: Context> Propagator<C> for Reservoir {
    fn watch(&self, watch: Watch<'_>) {
        self.times.iter().for_each(|&time| watch(time, Event::Bounds));
        watch_all(watch, self.changes.iter().chain([&self.lowest, &self.highest]), Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, context: &mut C, scratch: &mut Scratch) -> Propagated {
        let (changes, profile) = (context.changes(), scratch.buffers::<Profile>());
        profile.make(context, self.events());
        profile.keep_within(context, self.highest)?;
        profile.make(context, self.events().map(|(time, change)| (time, -change)));
        profile.keep_within(context, -self.lowest)?;
        Ok(status_since(changes, context))
    }
}

impl Profile {
    fn make(&mut self, context: &mut impl Context, events: impl Iterator<Item = (Int, Int)>) {
        self.steps.clear();
        self.steps.extend(events.map(|(time, change)| {
            let (earliest, latest) = (context.min(time), context.max(time));
            Step { time, change, earliest, latest, least: context.min(change) }
        }));
        context.spend(4 * self.steps.len());
        let jump =
            |step: &Step| (if step.least > 0 { step.latest } else { step.earliest }, step.least);
        self.jumps.clear();
        self.jumps.extend(self.steps.iter().map(jump));
        self.jumps.sort_unstable();
        self.stretches.clear();
        let (mut first, mut level) = (i64::MIN, 0);
        for simultaneous in self.jumps.chunk_by(|a, b| a.0 == b.0) {
            self.stretches.push(Stretch { first, last: simultaneous[0].0 - 1, level });
            first = simultaneous[0].0;
            level += simultaneous.iter().map(|jump| jump.1).sum::<i64>();
        }
        self.stretches.push(Stretch { first, last: i64::MAX, level });
    }

    fn keep_within(&self, context: &mut impl Context, capacity: Int) -> Pruned {
        context.infer(capacity.at_least(0), |_, _| {})?;
        let peak = self.stretches.iter().max_by_key(|stretch| stretch.level).expect("there is one");
        context.infer(capacity.at_least(peak.level), |_, reason| {
            self.explain(peak.first, None, reason);
        })?;
        let room = context.max(capacity);
        for (index, step) in self.steps.iter().enumerate() {
            let why = |time: i64, reason: &mut Reason| {
                reason.push(capacity.at_most(room));
                self.explain(time, Some(index), reason);
            };
            // While its time is open, the profile has the step where it does least harm.
            if step.earliest < step.latest && peak.level + step.least.abs() > room {
                context.spend(self.stretches.len() / 4);
                let open = self.between(step.earliest, step.latest - 1);
                let mut full = open.filter(|stretch| stretch.level + step.least.abs() > room);
                if step.least > 0
                    && let Some(Stretch { last, .. }) = full.next_back()
                {
                    context.infer(step.time.at_least(last + 1), |_, reason| {
                        reason.push(step.change.at_least(step.least));
                        why(last, reason);
                    })?;
                } else if let Some(Stretch { first, .. }) = full.next() {
                    context.infer(step.time.at_most(first), |_, reason| why(first, reason))?;
                }
            }
            if peak.level + context.max(step.change) - step.least > room {
                context.spend(self.stretches.len() / 4);
                let after = self.between(step.latest, i64::MAX);
                let top = after.max_by_key(|stretch| stretch.level).expect("the last has no end");
                context.infer(
                    step.change.at_most(step.least + room - top.level),
                    |_, reason| {
                        reason.push(step.time.at_most(top.first));
                        why(top.first, reason);
                    },
                )?;
            }
        }
        Ok(())
    }

    /// The profile between these times, which are included.
    fn between(&self, first: i64, last: i64) -> impl DoubleEndedIterator<Item = Stretch> {
        let start = self.stretches.partition_point(|stretch| stretch.last < first);
        let end = self.stretches.partition_point(|stretch| stretch.first <= last);
        self.stretches[start..end].iter().map(move |&stretch| Stretch {
            first: stretch.first.max(first),
            last: stretch.last.min(last),
            ..stretch
        })
    }

    /// Adds the reason why each step but the spared one adds no less at this time than the profile has.
    fn explain(&self, time: i64, spared: Option<usize>, reason: &mut Reason) {
        for (_, step) in self.steps.iter().enumerate().filter(|entry| Some(entry.0) != spared) {
            if step.least > 0 && step.latest <= time {
                reason.extend([step.time.at_most(time), step.change.at_least(step.least)]);
            } else if step.least < 0 && step.earliest > time {
                reason.push(step.time.at_least(time + 1));
            } else {
                reason.push(step.change.at_least(step.least.min(0)));
            }
        }
    }
}
