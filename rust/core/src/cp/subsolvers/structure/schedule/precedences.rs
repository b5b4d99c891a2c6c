//! The precedences of a schedule with their lags, as they are under the options that are taken.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::cp::presolve::structure::schedule::{Choice, Schedule, Usage};
use crate::lists::Lists;

/// A window that leaves every start open.
pub const OPEN: (i64, i64) = (i64::MIN, i64::MAX);

/// A precedence, as one of its activities sees it.
#[derive(Clone, Copy)]
pub struct Link {
    pub other: u32,
    pub precedence: u32,
    pub lag: i64,
}

/// A schedule with an option for each choice.
pub struct Precedences {
    pub schedule: Arc<Schedule>,
    pub options: Vec<u32>,
    /// For each activity.
    pub before: Lists<Link>,
    pub after: Lists<Link>,
    /// For each activity, the window that the side constraints leave it for now.
    pub steered: Vec<(i64, i64)>,
}

impl Precedences {
    /// Each choice takes the option that costs least, and then the one that takes least time.
    pub fn new(schedule: &Arc<Schedule>) -> Self {
        let best = |choice: &Choice| {
            let length = |option: usize| {
                let modes = choice.activities.iter().map(|&activity| {
                    schedule.activities[activity as usize].first_mode + option as u32
                });
                modes.flat_map(|mode| schedule.usages.of(mode)).map(|usage| usage.duration).max()
            };
            let order = |&a: &usize, &b: &usize| {
                choice.costs[a].total_cmp(&choice.costs[b]).then_with(|| length(a).cmp(&length(b)))
            };
            (0..choice.costs.len()).min_by(order).unwrap_or(0) as u32
        };
        let options: Vec<_> = schedule.choices.iter().map(best).collect();
        let [after, before] = [0, 1].map(|end| {
            let link = |precedence: u32| {
                let activities = schedule.precedences[precedence as usize].activities;
                (
                    activities[end],
                    Link {
                        other: activities[1 - end],
                        precedence,
                        lag: schedule.lag(precedence, &options),
                    },
                )
            };
            Lists::new(
                schedule.activities.len(),
                &(0..schedule.precedences.len() as u32).map(link).collect::<Vec<_>>(),
            )
        });
        let steered = vec![OPEN; schedule.activities.len()];
        Self { schedule: Arc::clone(schedule), options, before, after, steered }
    }

    pub fn len(&self) -> usize {
        self.schedule.activities.len()
    }

    /// The number of options of the activity's choice.
    pub fn modes(&self, activity: u32) -> u32 {
        self.schedule.choices[self.choice(activity)].costs.len() as u32
    }

    pub fn option(&self, activity: u32) -> u32 {
        self.options[self.choice(activity)]
    }

    pub fn choice(&self, activity: u32) -> usize {
        self.schedule.activities[activity as usize].choice as usize
    }

    #[inline]
    pub fn window(&self, activity: u32) -> (i64, i64) {
        let (own, steered) =
            (self.schedule.window(activity, &self.options), self.steered[activity as usize]);
        (own.0.max(steered.0), own.1.min(steered.1))
    }

    #[inline]
    pub fn usages(&self, activity: u32) -> &[Usage] {
        self.schedule.usages.of(self.schedule.mode(activity, &self.options))
    }

    /// Changes the option of an activity that has a choice of its own. The far ends of its links
    /// keep their lags until `spread`.
    pub fn try_option(&mut self, activity: u32, option: u32) {
        let choice = self.choice(activity);
        self.options[choice] = option;
        for link in self.before.of_mut(activity).iter_mut().chain(self.after.of_mut(activity)) {
            link.lag = self.schedule.lag(link.precedence, &self.options);
        }
    }

    pub fn spread(&mut self, activity: u32) {
        let copy = |own: &Lists<Link>, far: &mut Lists<Link>| {
            for link in own.of(activity) {
                let twins = far.of_mut(link.other);
                let twin = twins.partition_point(|twin| twin.precedence < link.precedence);
                twins[twin].lag = link.lag;
            }
        };
        copy(&self.before, &mut self.after);
        copy(&self.after, &mut self.before);
    }

    pub fn take_options(&mut self, options: &[u32]) {
        let schedule = Arc::clone(&self.schedule);
        for (number, choice) in schedule.choices.iter().enumerate() {
            if self.options[number] != options[number] {
                for &activity in &choice.activities {
                    self.try_option(activity, options[number]);
                    self.spread(activity);
                }
            }
        }
    }

    /// The activities by ascending key, as far as each comes after its predecessors.
    pub fn order_by(&self, key: impl Fn(u32) -> i64) -> Vec<u32> {
        let mut waiting: Vec<_> =
            self.before.keys().map(|activity| self.before.of(activity).len()).collect();
        let first = self.before.keys().filter(|&activity| waiting[activity as usize] == 0);
        let mut ready: BinaryHeap<_> =
            first.map(|activity| Reverse((key(activity), activity))).collect();
        let mut order = Vec::with_capacity(self.len());
        while let Some(Reverse((_, activity))) = ready.pop() {
            order.push(activity);
            for link in self.after.of(activity) {
                waiting[link.other as usize] -= 1;
                ready.extend(
                    (waiting[link.other as usize] == 0)
                        .then(|| Reverse((key(link.other), link.other))),
                );
            }
        }
        order
    }

    /// The latest starts at which each goal could have its least value, if resources were free.
    pub fn latest_starts(&self) -> Vec<i64> {
        let mut latest: Vec<_> =
            self.after.keys().map(|activity| self.window(activity).1).collect();
        self.schedule.goals.iter().for_each(|goal| latest[goal.0 as usize] = self.window(goal.0).0);
        for activity in self.order_by(i64::from).into_iter().rev() {
            let limits =
                self.after.of(activity).iter().map(|link| latest[link.other as usize] - link.lag);
            latest[activity as usize] = limits.fold(latest[activity as usize], i64::min);
        }
        latest
    }
}
