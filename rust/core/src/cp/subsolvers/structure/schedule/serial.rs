//! Serial generation: each activity of a list starts as early as those before it allow.
//!
//! Forward-backward improvement (Valls et al. 2005) then shifts all as late as the costs allow, the
//! latest first, and as early as they go again. That closes gaps, and never makes a timetable worse.

use std::sync::Arc;

use super::cost;
use super::population::Member;
use super::precedences::Precedences;
use super::timeline::Timeline;
use crate::cp::presolve::structure::schedule::{Schedule, Timetable};
use crate::cp::subsolvers::proposals::{Effort, Score};

/// Makes timetables of lists.
pub struct Generator {
    pub precedences: Precedences,
    timelines: Vec<Timeline>,
}

impl Generator {
    pub fn new(schedule: &Arc<Schedule>) -> Self {
        Self {
            precedences: Precedences::new(schedule),
            timelines: vec![Timeline::default(); schedule.resources.len()],
        }
    }

    /// The improved timetable of a list, under the options that are taken. Nothing if it is stopped.
    pub fn generate(&mut self, mut order: Vec<u32>, effort: &mut Effort<'_>) -> Option<Member> {
        let schedule = Arc::clone(&self.precedences.schedule);
        let windows: Vec<_> =
            (0..order.len() as u32).map(|activity| self.precedences.window(activity)).collect();
        let releases: Vec<_> = windows.iter().map(|window| window.0).collect();
        let starts = self.pass::<false>(&order, releases.clone(), effort)?;
        let first = self.member(starts, order.clone(), effort);

        // Backwards, an activity's start is the negation of its true one.
        let starts = &first.timetable.starts;
        let horizon = starts.iter().copied().max().unwrap_or(0);
        let mut limits: Vec<_> = windows
            .iter()
            .zip(starts)
            .map(|(window, &start)| -window.1.min(horizon).max(start))
            .collect();
        schedule.goals.iter().for_each(|goal| limits[goal.0 as usize] = -starts[goal.0 as usize]);
        let end = |activity: u32| {
            let usages = self.precedences.usages(activity).iter();
            starts[activity as usize]
                + usages.map(|usage| usage.offset + usage.duration).max().unwrap_or(0)
        };
        order = self.sorted(order, end);
        order.reverse();
        let latest = self.pass::<true>(&order, limits, effort)?;
        order.reverse();
        order = self.sorted(order, |activity| -latest[activity as usize]);
        let starts = self.pass::<false>(&order, releases, effort)?;
        let second = self.member(starts, order, effort);
        let mut best = if second.score <= first.score { second } else { first };
        best.order = self.sorted(best.order, |activity| best.timetable.starts[activity as usize]);
        Some(best)
    }

    /// The list by ascending time, as far as the precedences allow.
    fn sorted(&self, mut order: Vec<u32>, time: impl Fn(u32) -> i64) -> Vec<u32> {
        let mut keys = vec![0; order.len()];
        for &activity in &order {
            let earlier =
                self.precedences.before.of(activity).iter().map(|link| keys[link.other as usize]);
            keys[activity as usize] = earlier.fold(time(activity), i64::max);
        }
        order.sort_by_key(|&activity| keys[activity as usize]);
        order
    }

    fn member(&self, starts: Vec<i64>, order: Vec<u32>, effort: &mut Effort<'_>) -> Member {
        let Precedences { schedule, options, .. } = &self.precedences;
        let late = (0..)
            .zip(&starts)
            .map(|(activity, start)| (start - schedule.window(activity, options).1).max(0) as f64);
        let violation =
            late.sum::<f64>() + effort.side_violation(|x| schedule.value(x, options, &starts));
        let score = Score { violation, cost: cost(schedule, options, &starts) };
        Member { score, timetable: Timetable { options: options.clone(), starts }, order }
    }

    /// Raises each start from its limit to the first time at which the activity fits.
    fn pass<const BACKWARD: bool>(
        &mut self,
        order: &[u32],
        mut starts: Vec<i64>,
        effort: &mut Effort<'_>,
    ) -> Option<Vec<i64>> {
        let Self { precedences, timelines } = self;
        let resources = &precedences.schedule.resources;
        timelines
            .iter_mut()
            .zip(resources)
            .for_each(|(timeline, resource)| timeline.clear(resource));
        for (count, &activity) in order.iter().enumerate() {
            (count % 64 != 63 || !effort.stop.should_stop()).then_some(())?;
            let links =
                if BACKWARD { &precedences.after } else { &precedences.before }.of(activity);
            let mut start = links.iter().fold(starts[activity as usize], |start, link| {
                start.max(starts[link.other as usize] + link.lag)
            });
            let usages = precedences.usages(activity);
            let offset = |place: usize| {
                if BACKWARD {
                    -usages[place].offset - usages[place].duration
                } else {
                    usages[place].offset
                }
            };
            // The resources are asked in turn, until all agree.
            let (mut place, mut agreed) = (0, 0);
            while agreed < usages.len() {
                let (usage, resource) = (&usages[place], usages[place].resource as usize);
                let earliest = timelines[resource].earliest::<BACKWARD>(
                    &resources[resource],
                    usage,
                    start + offset(place),
                ) - offset(place);
                (agreed, start) = (if earliest == start { agreed + 1 } else { 1 }, earliest);
                place = if place + 1 == usages.len() { 0 } else { place + 1 };
            }
            for (place, usage) in usages.iter().enumerate() {
                timelines[usage.resource as usize].book(
                    &resources[usage.resource as usize],
                    usage,
                    start + offset(place),
                );
            }
            starts[activity as usize] = start;
        }
        effort.spent += 40 * order.len() as u64
            + 3 * timelines
                .iter_mut()
                .map(|timeline| std::mem::take(&mut timeline.work))
                .sum::<u64>();
        Some(starts)
    }
}
