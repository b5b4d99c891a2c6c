//! Makes a schedule of a model's resources, and of the differences between its times.

use super::modes::Choices;
use super::setups::read_circuits;
use super::times::{Difference, Times};
use super::{Activity, Choice, Precedence, Resource, Schedule, Usage};
use crate::cp::constraints::ConstraintKind;
use crate::cp::presolve::structure::costs::Costs;
use crate::cp::presolve::structure::{FAR, NO_LAG, Root};
use crate::cp::variables::{Int, Task};
use crate::lists::Lists;

/// The tasks of all resources with their demands, and for each its resource and its family there.
#[derive(Default)]
pub struct Loads {
    pub all: Vec<(Task, Int)>,
    pub places: Vec<(u32, u32)>,
}

impl Schedule {
    pub(in crate::cp::presolve::structure) fn of(root: &Root, room: usize) -> Option<Self> {
        let mut schedule = Self::default();
        let mut loads = schedule.add_resources(root);
        (!loads.all.is_empty()).then_some(())?;
        let choices = Choices::of(root, &loads.all, room)?;
        // A task whose start is fixed gets a variable of its own.
        let mut bounds: Vec<_> =
            root.domains.iter().map(|domain| (domain.min, domain.max)).collect();
        for (task, _) in loads.all.iter_mut().filter(|load| load.0.start.variable() == 0) {
            bounds.push(root.bounds(task.start));
            task.start = Int::of(bounds.len() as u32 - 1);
        }
        let times = Times::of(root, &loads.all, bounds.len(), choices)?;
        schedule.add_activities(&times, &bounds);
        times.differences.iter().for_each(|difference| schedule.add_difference(&times, difference));
        read_circuits(root, &times, &mut loads, &mut schedule, room);
        schedule.add_costs(root, &times);
        schedule.add_usages(root, &times, &loads)?;
        if schedule.has_cycle() {
            // What limits how long an activity may wait is left to the general engine.
            let all = std::mem::take(&mut schedule.precedences);
            schedule.precedences =
                all.into_iter().filter(|&one| schedule.longest_lag(one) >= 0).collect();
        }
        (!schedule.has_cycle() && schedule.is_within_reach() && !root.stop.should_stop())
            .then_some(())?;
        let timed = times.activities.into_iter().zip(times.offsets);
        schedule.times =
            timed.map(|(activity, offsets)| Some((activity?, offsets, false))).collect();
        for (task, _) in &loads.all {
            schedule.times[task.start.variable() as usize].as_mut()?.2 = true;
        }
        schedule.decided = times.choices.decided;
        (schedule.bytes() <= room).then_some(schedule)
    }

    fn add_resources(&mut self, root: &Root) -> Loads {
        let mut loads = Loads::default();
        for shared in root.constraints().filter_map(|(_, constraint)| constraint.resource()) {
            let (families, setups) = shared.setups.map(|setups| setups.table()).unwrap_or_default();
            for (number, (task, demand)) in shared.loads().enumerate() {
                let (task, demand) = (task.map(|x| root.view(x)), root.view(demand));
                if task.present != Int::FALSE && demand != Int::FALSE {
                    loads.all.push((task, demand));
                    loads.places.push((
                        self.resources.len() as u32,
                        families.get(number).copied().unwrap_or(0),
                    ));
                }
            }
            let capacity = shared.capacity.map(|x| root.bounds(root.view(x)).1);
            self.resources.push(Resource {
                capacity,
                families: setups.len().isqrt(),
                setups: setups.to_vec(),
            });
        }
        loads
    }

    fn add_activities(&mut self, times: &Times, bounds: &[(i64, i64)]) {
        let choice = |options: &Vec<_>| Choice {
            options: options.clone(),
            costs: vec![0.0; options.len()],
            activities: Vec::new(),
        };
        self.choices = times.choices.options.iter().map(choice).collect();
        for activity in times.members.keys() {
            let window = |option: usize| {
                let limits = times.members.of(activity).iter().filter_map(|&x| {
                    let ((min, max), offset) =
                        (bounds[x as usize], times.offset(Int::of(x), option)?);
                    Some((min - offset, max - offset))
                });
                limits.fold((-FAR, 2 * FAR), |all, one| (all.0.max(one.0), all.1.min(one.1)))
            };
            self.add_activity(
                times.choice_of[activity as usize],
                times.options(activity).map(window),
            );
        }
    }

    fn add_activity(&mut self, choice: u32, windows: impl IntoIterator<Item = (i64, i64)>) -> u32 {
        let activity = self.activities.len() as u32;
        self.activities.push(Activity { choice, first_mode: self.windows.len() as u32 });
        self.choices[choice as usize].activities.push(activity);
        self.windows.extend(windows);
        activity
    }

    /// A difference with one time narrows windows, and one with two is a precedence.
    pub(super) fn add_difference(&mut self, times: &Times, difference: &Difference) {
        let Some(parts) = lag_parts(times, difference) else { return };
        match difference.times.map(|x| times.activities[x as usize]) {
            [Some(first), Some(second)] if first != second => {
                self.add_precedence([first, second], parts);
            }
            [Some(activity), None] => {
                for (window, part) in self.windows_of(activity).zip(&parts[0]) {
                    window.1 = window.1.min(part.map_or(window.1, |lag| -lag));
                }
            }
            [None, Some(activity)] => {
                for (window, part) in self.windows_of(activity).zip(&parts[1]) {
                    window.0 = window.0.max(part.zip(parts[0][0]).map_or(window.0, |(a, b)| a + b));
                }
            }
            _ => {}
        }
    }

    /// Those of the activity come first.
    fn windows_of(&mut self, activity: u32) -> impl Iterator<Item = &mut (i64, i64)> {
        self.windows[self.activities[activity as usize].first_mode as usize..].iter_mut()
    }

    fn add_precedence(&mut self, activities: [u32; 2], parts: [Vec<Option<i64>>; 2]) {
        if parts.iter().all(|part| part.iter().any(Option::is_some)) {
            let first_parts = parts.map(|part| {
                self.lag_parts.extend(part.iter().map(|lag| lag.unwrap_or(NO_LAG)));
                (self.lag_parts.len() - part.len()) as u32
            });
            self.precedences.push(Precedence { activities, first_parts });
        }
    }

    /// Each time that is best early gets an activity that follows it and bears its cost.
    fn add_costs(&mut self, root: &Root, times: &Times) {
        let is_known =
            |x: u32| times.activities[x as usize].is_some() || times.choices.owner(x).is_some();
        for (x, &cost) in
            (0..).zip(&*Costs::of(root, is_known).by_variable).filter(|entry| *entry.1 != 0.0)
        {
            if let Some((choice, outcomes)) = times.choices.decided.get(&x) {
                for (total, value) in self.choices[*choice as usize].costs.iter_mut().zip(outcomes)
                {
                    *total += cost * value.unwrap_or(root.domains[x as usize].min) as f64;
                }
            } else if let Some(activity) = times.activities[x as usize].filter(|_| cost > 0.0) {
                let (min, max) = root.bounds(Int::of(x));
                let goal = self.add_activity(0, [(min.max(-FAR), max.min(2 * FAR))]);
                self.add_precedence(
                    [activity, goal],
                    [times.offsets[x as usize].clone(), vec![Some(0)]],
                );
                self.goals.push((goal, cost));
                self.goal_variables.push(x);
            }
        }
    }

    fn add_usages(&mut self, root: &Root, times: &Times, loads: &Loads) -> Option<()> {
        let mut usages = Vec::new();
        for (&(task, demand), &(resource, family)) in loads.all.iter().zip(&loads.places) {
            let activity = times.activities[task.start.variable() as usize]?;
            for option in times.options(activity).filter(|&option| times.is_present(&task, option))
            {
                let [duration, demand] = [task.duration, demand]
                    .map(|x| times.choices.value(x, option).unwrap_or(root.bounds(x).0));
                let usage = Usage {
                    resource,
                    family,
                    offset: times.offset(task.start, option)?,
                    duration,
                    demand,
                };
                if self.resources[resource as usize].capacity.is_none() || duration.min(demand) > 0
                {
                    usages.push((
                        self.activities[activity as usize].first_mode + option as u32,
                        usage,
                    ));
                }
            }
        }
        self.usages = Lists::new(self.windows.len(), &usages);
        Some(())
    }

    fn longest_lag(&self, precedence: Precedence) -> i64 {
        let longest = |end: usize| {
            let choice = self.activities[precedence.activities[end] as usize].choice;
            let parts = self.lag_parts[precedence.first_parts[end] as usize..].iter();
            parts.take(self.choices[choice as usize].costs.len()).copied().max().unwrap_or(0)
        };
        longest(0) + longest(1)
    }

    fn has_cycle(&self) -> bool {
        let arcs: Vec<(u32, u32)> =
            self.precedences.iter().map(|precedence| precedence.activities.into()).collect();
        let (successors, mut waiting) =
            (Lists::new(self.activities.len(), &arcs), vec![0; self.activities.len()]);
        arcs.iter().for_each(|arc| waiting[arc.1 as usize] += 1);
        let mut ready: Vec<_> =
            successors.keys().filter(|&activity| waiting[activity as usize] == 0).collect();
        while let Some(activity) = ready.pop() {
            for &next in successors.of(activity) {
                waiting[next as usize] -= 1;
                ready.extend((waiting[next as usize] == 0).then_some(next));
            }
        }
        waiting.iter().any(|&count| count > 0)
    }

    /// Whether no order of the activities takes a time past twice `FAR`.
    fn is_within_reach(&self) -> bool {
        let longest_setup =
            self.resources.iter().flat_map(|resource| &resource.setups).max().unwrap_or(&0);
        let usages = self.usages.keys().flat_map(|mode| self.usages.of(mode));
        let lengths =
            usages.flat_map(|usage| [usage.offset, usage.offset, usage.duration, *longest_setup]);
        let lags = self.lag_parts.iter().copied().filter(|&part| part != NO_LAG);
        lengths.chain(lags).map(|length| i128::from(length).abs()).sum::<i128>() <= FAR.into()
            && self.windows.iter().all(|window| window.0 <= FAR && window.1 >= -FAR)
    }
}

/// What the activity at each end adds to the lag between their starts, by its option. Nothing if
/// the difference depends on the choice of neither.
pub fn lag_parts(times: &Times, difference: &Difference) -> Option<[Vec<Option<i64>>; 2]> {
    let activities = difference.times.map(|x| times.activities[x as usize]);
    let [first, second] =
        activities.map(|activity| activity.map_or(0, |known| times.choice_of[known as usize]));
    difference
        .choices(&times.choices)
        .all(|choice| choice == first || choice == second)
        .then_some(())?;
    let offsets = |end: usize| match difference.times[end] {
        0 => [Some(0)].iter().enumerate(),
        x => times.offsets[x as usize].iter().enumerate(),
    };
    let leaving = offsets(0)
        .map(|(option, &offset)| Some(offset? + difference.length(&times.choices, first, option)?));
    let share = |option| {
        if second == first || second == 0 {
            Some(0)
        } else {
            difference.share(&times.choices, second, option)
        }
    };
    Some([
        leaving.collect(),
        offsets(1).map(|(option, &offset)| Some(share(option)? - offset?)).collect(),
    ])
}
