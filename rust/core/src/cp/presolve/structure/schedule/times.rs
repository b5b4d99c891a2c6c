//! Gathers the times of a model into activities.
//!
//! The start and the end of a task, and those of its alternatives, lie at fixed offsets from each
//! other once its choice is made. Such a class of variables is one activity.

use super::modes::Choices;
use crate::cp::presolve::row::Row;
use crate::cp::presolve::structure::root::sides;
use crate::cp::presolve::structure::{FAR, Root};
use crate::cp::variables::{Int, Task};
use crate::lists::Lists;
use crate::symmetry::Classes;

/// The first time, plus what the rest adds beyond its upper side, is at most the second. The
/// variable 0 is the time 0. The terms and guards of the rest are decided by choices.
pub struct Difference {
    pub times: [u32; 2],
    rest: Row,
}

/// The activities, with the variables that each consists of.
pub struct Times {
    pub choices: Choices,
    /// For each variable its activity, if it is a time.
    pub activities: Vec<Option<u32>>,
    /// For each activity its choice, and its variables.
    pub choice_of: Vec<u32>,
    pub members: Lists<u32>,
    /// For each variable and each option of its activity, how far it lies after the activity's
    /// start. It has no offset if nothing ties it then.
    pub offsets: Vec<Vec<Option<i64>>>,
    /// Those that are not within an activity.
    pub differences: Vec<Difference>,
}

impl Difference {
    /// The difference that the upper side of a row is. `is_time` knows the variables that no choice
    /// decides and that may be times.
    pub fn of(mut rest: Row, choices: &Choices, is_time: impl Fn(u32) -> bool) -> Option<Self> {
        let mut times = [0; 2];
        for &(x, coefficient) in rest.terms.iter().filter(|term| choices.owner(term.0).is_none()) {
            let time = &mut times[usize::from(coefficient < 0)];
            (is_time(x) && coefficient.abs() == 1 && std::mem::replace(time, x) == 0)
                .then_some(())?;
        }
        rest.terms.retain(|term| !times.contains(&term.0));
        let is_decided = rest.guards.iter().all(|guard| choices.owner(guard.variable()).is_some());
        (is_decided && times != [0; 2]).then_some(Self { times, rest })
    }

    /// The choices that it depends on, perhaps more than once.
    pub fn choices<'a>(&'a self, all: &'a Choices) -> impl Iterator<Item = u32> + 'a {
        let variables = self
            .rest
            .terms
            .iter()
            .map(|term| term.0)
            .chain(self.rest.guards.iter().map(|x| x.variable()));
        variables.filter_map(|x| all.owner(x)).filter(|&choice| choice != 0)
    }

    /// What an option of a choice adds to the distance between the times. The first choice adds
    /// all that is constant. Nothing if the difference need not hold then.
    pub fn share(&self, all: &Choices, choice: u32, option: usize) -> Option<i64> {
        let is_own = |x: u32| all.owner(x) == Some(choice);
        let mut guards = self.rest.guards.iter().filter(|guard| is_own(guard.variable()));
        guards.all(|&guard| all.value(guard, option) == Some(1)).then_some(())?;
        let mut share = if choice == 0 { -self.rest.upper } else { 0 };
        for &(x, coefficient) in self.rest.terms.iter().filter(|term| is_own(term.0)) {
            share += i128::from(coefficient) * i128::from(all.value(Int::of(x), option)?);
        }
        (share.abs() <= (FAR / 8).into()).then_some(share as i64)
    }

    /// The least distance between the times, if it depends on no other choice than this.
    pub fn length(&self, all: &Choices, choice: u32, option: usize) -> Option<i64> {
        Some(
            self.share(all, 0, 0)? + if choice == 0 { 0 } else { self.share(all, choice, option)? },
        )
    }
}

impl Times {
    /// The tasks' starts are variables below `count`, which may go beyond those of the root.
    pub fn of(root: &Root, loads: &[(Task, Int)], count: usize, choices: Choices) -> Option<Self> {
        let (mut classes, mut class_choices) = (Classes::new(count), vec![0; count]);
        let mut is_time = vec![false; count];
        for &(task, demand) in loads {
            let start = task.start.variable();
            (!task.start.is_negated() && choices.owner(start).is_none()).then_some(())?;
            is_time[start as usize] = true;
            let known = &mut class_choices[start as usize];
            let owners = [task.duration, task.present, demand].map(|x| choices.owner(x.variable()));
            *known = owners.into_iter().try_fold(*known, |known, owner| common(known, owner?))?;
        }
        let (mut ties, mut differences) = (Vec::new(), Vec::new());
        for (_, constraint) in root.constraints() {
            root.rows(constraint, &mut |row| {
                let is_equation = row.has_lower();
                let read = |side| {
                    Difference::of(side, &choices, |x| is_time[x as usize] || !root.is_switch(x))
                };
                let mut found: Vec<_> = sides(row).filter_map(read).collect();
                if let Some(tie) =
                    found.first().filter(|first| is_equation && !first.times.contains(&0))
                {
                    let [a, b] = tie.times;
                    let ends = [a, b].map(|x| class_choices[classes.find(x) as usize]);
                    let choice = tie.choices(&choices).chain(ends).try_fold(0, common);
                    if let Some(choice) = choice {
                        class_choices[classes.unite(a, b) as usize] = choice;
                        ties.push(found.swap_remove(0));
                        return;
                    }
                }
                differences.extend(found);
            });
        }
        ties.iter()
            .chain(&differences)
            .flat_map(|all| all.times)
            .for_each(|x| is_time[x as usize] = true);
        let (mut activities, mut choice_of, mut members) =
            (vec![None; count], Vec::new(), Vec::new());
        for x in (1..count as u32).filter(|&x| is_time[x as usize]) {
            let class = classes.find(x) as usize;
            let activity = *activities[class].get_or_insert_with(|| {
                choice_of.push(class_choices[class]);
                choice_of.len() as u32 - 1
            });
            activities[x as usize] = Some(activity);
            members.push((activity, x));
        }
        let (members, offsets) = (Lists::new(choice_of.len(), &members), vec![Vec::new(); count]);
        let mut times = Self { choices, activities, choice_of, members, offsets, differences };
        times.find_offsets(loads, &ties);
        Some(times)
    }

    pub fn options(&self, activity: u32) -> std::ops::Range<usize> {
        0..self.choices.options[self.choice_of[activity as usize] as usize].len()
    }

    /// How far an integer lies after the start of its activity, if that takes this option.
    pub fn offset(&self, x: Int, option: usize) -> Option<i64> {
        Some(x.given(self.offsets[x.variable() as usize][option]?))
    }

    pub fn is_present(&self, task: &Task, option: usize) -> bool {
        self.choices.value(task.present, option) == Some(1)
    }

    /// An activity starts with its first present task.
    fn find_offsets(&mut self, loads: &[(Task, Int)], ties: &[Difference]) {
        let grouped = |variables: &mut dyn Iterator<Item = u32>| {
            let entries = variables
                .zip(0..)
                .filter_map(|(x, number)| Some((self.activities[x as usize]?, number)));
            Lists::<usize>::new(self.choice_of.len(), &entries.collect::<Vec<_>>())
        };
        let tasks_of = grouped(&mut loads.iter().map(|load| load.0.start.variable()));
        let ties_of = grouped(&mut ties.iter().map(|tie| tie.times[0]));
        for activity in self.members.keys() {
            let (members, options) = (self.members.of(activity), self.options(activity));
            members.iter().for_each(|&x| self.offsets[x as usize] = vec![None; options.len()]);
            for option in options {
                let mut tasks = tasks_of.of(activity).iter().map(|&number| &loads[number].0);
                let start = tasks
                    .find(|task| self.is_present(task, option))
                    .map_or(Int::of(members[0]), |task| task.start);
                self.offsets[start.variable() as usize][option] = Some(start.inverse(0));
                let choice = self.choice_of[activity as usize];
                let ties = ties_of.of(activity).iter().map(|&number| &ties[number]);
                let mut pending: Vec<_> = ties
                    .filter_map(|tie| Some((tie.times, tie.length(&self.choices, choice, option)?)))
                    .collect();
                let mut count = usize::MAX;
                while std::mem::replace(&mut count, pending.len()) > pending.len() {
                    pending.retain(|&(times, length)| {
                        let (x, offset) = match times.map(|x| self.offsets[x as usize][option]) {
                            [Some(offset), None] => (times[1], offset + length),
                            [None, Some(offset)] => (times[0], offset - length),
                            [first, _] => return first.is_none(),
                        };
                        self.offsets[x as usize][option] =
                            Some(offset).filter(|offset| offset.abs() < FAR / 8);
                        false
                    });
                }
            }
        }
    }
}

/// The choice that both stand for, where the first choice gives way to any other.
fn common(a: u32, b: u32) -> Option<u32> {
    (a == b || a.min(b) == 0).then_some(a.max(b))
}
