//! Two rectangles with one way left to lie apart must take it. With none, one of them is absent.

use super::{NoOverlap2d, Pair};
use crate::cp::constraints::tasks::watch_tasks;
use crate::cp::kernel::{
    Context, Cost, Propagated, Propagator, Pruned, Reason, Scratch, Watch, status_since,
};
use crate::cp::variables::Task;

/// For each rectangle that may be present: its latest start and earliest end on each axis, and its
/// number.
#[derive(Default)]
struct Cores(Vec<([(i64, i64); 2], usize)>);

impl<C: Context> Propagator<C> for NoOverlap2d {
    fn watch(&self, watch: Watch<'_>) {
        self.axes.iter().for_each(|tasks| watch_tasks(watch, tasks));
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, context: &mut C, scratch: &mut Scratch) -> Propagated {
        let (changes, Cores(cores)) = (context.changes(), scratch.buffers());
        cores.clear();
        for index in (0..self.len()).filter(|&index| !context.is_false(self.axes[0][index].present))
        {
            let core = |task: Task| (context.max(task.start), context.min(task.end));
            cores.push((self.axes.each_ref().map(|tasks| core(tasks[index])), index));
        }
        context.spend(cores.len().pow(2) / 8);
        for (place, &(these, b)) in cores.iter().enumerate() {
            for &(those, a) in &cores[..place] {
                let ways = |axis: usize| {
                    u8::from(these[axis].1 <= those[axis].0)
                        + u8::from(those[axis].1 <= these[axis].0)
                };
                if ways(0) + ways(1) < 2 {
                    self.pair(a, b).separate(context)?;
                }
            }
        }
        Ok(status_since(changes, context))
    }
}

impl Pair {
    /// For a pair that has at most one way left.
    fn separate<C: Context>(&self, context: &mut C) -> Pruned {
        let is_open =
            |context: &C, (a, b): (Task, Task)| context.min(a.end) <= context.max(b.start);
        let explain_closed = |context: &C, reason: &mut Reason| {
            for (a, b) in self.0.into_iter().filter(|&way| !is_open(context, way)) {
                let latest = context.max(b.start);
                reason.extend([b.start.at_most(latest), a.end.at_least(latest + 1)]);
            }
        };
        let presences = self.presences();
        let Some((a, b)) = self.0.into_iter().find(|&way| is_open(context, way)) else {
            let Some(known) = presences.iter().position(|&x| context.is_true(x)) else {
                return Ok(());
            };
            return context.infer(!presences[1 - known], |context, reason| {
                reason.push(presences[known]);
                explain_closed(context, reason);
            });
        };
        if !presences.iter().all(|&x| context.is_true(x)) {
            return Ok(());
        }
        [(a.end, b.start), (-b.start, -a.end)].into_iter().try_for_each(|(lesser, greater)| {
            let least = context.min(lesser);
            context.infer(greater.at_least(least), |context, reason| {
                reason.extend([lesser.at_least(least), presences[0], presences[1]]);
                explain_closed(context, reason);
            })
        })
    }
}
