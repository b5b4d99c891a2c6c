//! The searches for a schedule: tabu search where activities need one machine each and the cost is
//! one point in time, and otherwise the evolution of lists.

mod dispatch;
mod evolution;
mod exchange;
mod graph;
mod moves;
mod population;
mod precedences;
mod serial;
mod steering;
mod tabu;
mod timeline;

use std::sync::Arc;

use crate::cp::presolve::structure::schedule::{Schedule, Timetable};
use crate::cp::subsolvers::proposals::{Effort, Record, Score, Search};
use evolution::Evolution;
use tabu::TabuSearch;

/// One way to look for timetables.
trait Method: Send {
    fn advance(&mut self, record: &mut Record<Timetable>, effort: &mut Effort<'_>);

    /// Takes note of a timetable that has become the record, or that the record is lost.
    fn follow(&mut self, record: &Record<Timetable>);

    /// The work for which it is usual that it does not improve a schedule of this size.
    fn patience(&self, size: u64) -> u64;
}

struct Scheduler {
    schedule: Arc<Schedule>,
    method: Box<dyn Method>,
    record: Record<Timetable>,
}

pub fn search(schedule: Arc<Schedule>) -> Box<dyn Search> {
    let is_free = |cost: &f64| *cost == 0.0;
    let method: Box<dyn Method> = if is_shop(&schedule)
        && schedule.goals.len() < 2
        && schedule.choices.iter().flat_map(|choice| &choice.costs).all(is_free)
    {
        Box::new(TabuSearch::new(&schedule))
    } else {
        Box::new(Evolution::new(&schedule))
    };
    Box::new(Scheduler { schedule, method, record: Record::default() })
}

/// Whether each activity needs at most one machine, from its start on, and chooses for itself.
fn is_shop(schedule: &Schedule) -> bool {
    let is_simple = |mode| match schedule.usages.of(mode) {
        [usage] => {
            usage.offset == 0 && schedule.resources[usage.resource as usize].capacity.is_none()
        }
        usages => usages.is_empty(),
    };
    schedule.usages.keys().all(is_simple)
        && schedule.choices[1..].iter().all(|choice| choice.activities.len() == 1)
}

fn cost(schedule: &Schedule, options: &[u32], starts: &[i64]) -> f64 {
    let of_options =
        schedule.choices.iter().zip(options).map(|(choice, &option)| choice.costs[option as usize]);
    schedule
        .goals
        .iter()
        .map(|&(goal, weight)| weight * starts[goal as usize] as f64)
        .chain(of_options)
        .sum()
}

impl Search for Scheduler {
    fn advance(&mut self, effort: &mut Effort<'_>) -> Option<()> {
        self.method.advance(&mut self.record, effort);
        Some(())
    }

    fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.record.is_news)
    }

    fn value(&self, variable: u32) -> Option<i64> {
        let Timetable { options, starts } = self.record.plan.as_ref()?;
        self.schedule.value(variable, options, starts)
    }

    fn decides(&self, variable: u32) -> bool {
        self.schedule.decides(variable)
    }

    fn adopt(&mut self, values: Vec<i64>) {
        let timetable = self.schedule.read(&values);
        let cost = cost(&self.schedule, &timetable.options, &timetable.starts);
        if self.record.adopt(Score { violation: 0.0, cost }, || timetable) {
            self.method.follow(&self.record);
        }
    }

    fn forget(&mut self) {
        self.record = Record::default();
        self.method.follow(&self.record);
    }

    fn patience(&self) -> u64 {
        let count = self.schedule.windows.len().midpoint(self.schedule.activities.len()) as u64;
        self.method.patience(count.min(500)) + 100_000
    }

    fn bytes(&self) -> usize {
        512 * self.schedule.activities.len()
    }
}
