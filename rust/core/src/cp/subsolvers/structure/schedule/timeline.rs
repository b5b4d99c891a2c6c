//! What is booked on one resource, and where there is room for more.

use crate::cp::presolve::structure::schedule::{Resource, Usage};

/// From this time on, until the next step, so much is taken. On a machine, a step is one booking,
/// and its amount is the time at which that ends.
#[derive(Clone, Copy)]
struct Step {
    time: i64,
    amount: i64,
    family: u32,
}

/// The bookings of a resource. With `BACKWARD`, its times run the other way.
#[derive(Clone, Default)]
pub struct Timeline {
    steps: Vec<Step>,
    /// The steps that it has looked at.
    pub work: u64,
}

impl Timeline {
    pub fn clear(&mut self, resource: &Resource) {
        self.steps.clear();
        self.steps.extend(resource.capacity.map(|_| Step { time: i64::MIN, amount: 0, family: 0 }));
    }

    /// The earliest time from this one on at which the usage fits. One that never fits goes last.
    #[inline]
    pub fn earliest<const BACKWARD: bool>(
        &mut self,
        resource: &Resource,
        usage: &Usage,
        mut time: i64,
    ) -> i64 {
        let steps = &self.steps;
        let Some(capacity) = resource.capacity else {
            let setup = |first, second| {
                if BACKWARD { resource.setup(second, first) } else { resource.setup(first, second) }
            };
            let first = steps.partition_point(|step| step.amount <= time);
            for place in first..=steps.len() {
                let free = place
                    .checked_sub(1)
                    .map(|last| steps[last].amount + setup(steps[last].family, usage.family));
                let start = free.map_or(time, |free| free.max(time));
                if steps.get(place).is_none_or(|next| {
                    start + usage.duration + setup(usage.family, next.family) <= next.time
                }) {
                    self.work += 4 + (place - first) as u64;
                    return start;
                }
            }
            unreachable!("there is room after the last booking");
        };
        let mut place = steps.partition_point(|step| step.time <= time) - 1;
        while place + 1 < steps.len() && steps[place].time < time + usage.duration {
            if steps[place].amount + usage.demand > capacity {
                time = steps[place + 1].time;
            }
            place += 1;
            self.work += 1;
        }
        self.work += 4;
        time
    }

    #[inline]
    pub fn book(&mut self, resource: &Resource, usage: &Usage, start: i64) {
        let end = start + usage.duration;
        self.work += 10 + self.steps.len() as u64 / 64;
        if resource.capacity.is_none() {
            let place = self.steps.partition_point(|step| (step.time, step.amount) <= (start, end));
            return self
                .steps
                .insert(place, Step { time: start, amount: end, family: usage.family });
        }
        let mut place = self.steps.partition_point(|step| step.time < start);
        self.split(place, start);
        while self.steps.get(place).is_some_and(|step| step.time < end) {
            self.steps[place].amount += usage.demand;
            place += 1;
        }
        if self.split(place, end) {
            self.steps[place].amount -= usage.demand;
        }
    }

    /// Makes a step begin at this place and time, and says whether it is new.
    #[inline]
    fn split(&mut self, place: usize, time: i64) -> bool {
        let is_new = self.steps.get(place).is_none_or(|step| step.time != time);
        if is_new {
            self.steps.insert(place, Step { time, ..self.steps[place - 1] });
        }
        is_new
    }
}
