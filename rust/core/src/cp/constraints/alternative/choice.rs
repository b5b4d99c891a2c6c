//! The start, the duration and the end of a task lie within those of its options that may be
//! present.

use super::{Alternative, times};
use crate::cp::kernel::{Context, Cost, Event, Propagated, Propagator, Scratch, Status, Watch};
use crate::cp::variables::Int;

/// While the task is present, the result is at least the least of the candidates that may be.
pub struct Choice {
    present: Int,
    result: Int,
    /// Each option's integer, and its presence.
    candidates: Vec<(Int, Int)>,
}

impl Alternative {
    /// One for each bound of each time that the options do not all share with the task.
    pub(super) fn choices(&self) -> impl Iterator<Item = Choice> {
        let sides = (0..3).flat_map(|time| [(time, false), (time, true)]);
        let choices = sides.map(|(time, is_upper)| {
            let pick = |task| if is_upper { -times(task)[time] } else { times(task)[time] };
            let candidates = self.options.iter().map(|option| (pick(option), option.present));
            let (present, result) = (self.task.present, pick(&self.task));
            Choice { present, result, candidates: candidates.collect() }
        });
        choices.filter(|choice| choice.candidates.iter().any(|entry| entry.0 != choice.result))
    }
}

impl<C: Context> Propagator<C> for Choice {
    fn watch(&self, watch: Watch<'_>) {
        watch(self.present, Event::Min);
        watch(self.result, Event::Never);
        for &(x, present) in &self.candidates {
            watch(x, Event::Min);
            watch(!present, Event::Min);
        }
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        context.spend(self.candidates.len() / 4);
        let possible = self.candidates.iter().filter(|entry| !context.is_false(entry.1));
        let least = possible.map(|entry| context.min(entry.0)).min();
        if let Some(least) = least.filter(|_| context.is_true(self.present)) {
            context.infer(self.result.at_least(least), |context, reason| {
                reason.push(self.present);
                for &(x, present) in &self.candidates {
                    let is_out = context.is_false(present) && !context.is_fact(x.at_least(least));
                    reason.push(if is_out { !present } else { x.at_least(least) });
                }
            })?;
        }
        Ok(Status::Unfinished)
    }
}
