//! Activities with modes, precedences and resources.

mod builder;
mod modes;
mod setups;
mod times;

use rustc_hash::FxHashMap;

use crate::lists::Lists;
use modes::{Options, Outcomes};

/// A decision between options, each of which puts its activities in a mode. The first choice has a
/// single option.
pub struct Choice {
    options: Options,
    /// The cost of each option.
    pub costs: Vec<f64>,
    pub activities: Vec<u32>,
}

/// Something with a start. It may also be a mere point in time, such as the makespan.
#[derive(Clone, Copy)]
pub struct Activity {
    pub choice: u32,
    /// The number of its mode under the first option. The others follow.
    pub first_mode: u32,
}

/// What an activity takes of a resource in one mode, from so long after its start.
#[derive(Clone, Copy)]
pub struct Usage {
    pub resource: u32,
    pub family: u32,
    pub offset: i64,
    pub duration: i64,
    pub demand: i64,
}

/// A machine, or a resource with a capacity.
pub struct Resource {
    pub capacity: Option<i64>,
    /// The number of families, which is 0 if there are no setups, and a row of setups for each.
    families: usize,
    setups: Vec<i64>,
}

/// The second activity starts no sooner than a lag after the first. Each of the two gives a part of
/// the lag, by its option.
#[derive(Clone, Copy)]
pub struct Precedence {
    pub activities: [u32; 2],
    first_parts: [u32; 2],
}

/// An option for each choice, and a start for each activity.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Timetable {
    pub options: Vec<u32>,
    pub starts: Vec<i64>,
}

/// A scheduling problem. Its precedences have no cycle, and it never pays to start later.
#[derive(Default)]
pub struct Schedule {
    pub choices: Vec<Choice>,
    pub activities: Vec<Activity>,
    /// For each mode the earliest and the latest start, and what it takes.
    pub windows: Vec<(i64, i64)>,
    pub usages: Lists<Usage>,
    pub resources: Vec<Resource>,
    pub precedences: Vec<Precedence>,
    lag_parts: Vec<i64>,
    /// The activities whose starts have a cost, with that for each unit of time.
    pub goals: Vec<(u32, f64)>,
    goal_variables: Vec<u32>,
    /// For each variable its activity, its offset by option, and whether it is a task's start.
    times: Vec<Option<(u32, Outcomes, bool)>>,
    decided: FxHashMap<u32, (u32, Outcomes)>,
}

impl Resource {
    pub fn has_setups(&self) -> bool {
        self.families > 0
    }

    #[inline]
    pub fn setup(&self, first: u32, second: u32) -> i64 {
        if self.has_setups() {
            self.setups[first as usize * self.families + second as usize]
        } else {
            0
        }
    }
}

impl Schedule {
    #[inline]
    pub fn mode(&self, activity: u32, options: &[u32]) -> u32 {
        let Activity { choice, first_mode } = self.activities[activity as usize];
        first_mode + options[choice as usize]
    }

    #[inline]
    pub fn window(&self, activity: u32, options: &[u32]) -> (i64, i64) {
        self.windows[self.mode(activity, options) as usize]
    }

    /// The activity that a variable is a time of.
    pub fn activity_of(&self, variable: u32) -> Option<u32> {
        Some(self.times[variable as usize].as_ref()?.0)
    }

    #[inline]
    pub fn lag(&self, precedence: u32, options: &[u32]) -> i64 {
        let Precedence { activities, first_parts } = self.precedences[precedence as usize];
        let option =
            |end: usize| options[self.activities[activities[end] as usize].choice as usize];
        (0..2).map(|end| self.lag_parts[(first_parts[end] + option(end)) as usize]).sum()
    }

    /// The value of a variable under these options and starts, if they give it one.
    pub fn value(&self, variable: u32, options: &[u32], starts: &[i64]) -> Option<i64> {
        if let Some((activity, offsets, _)) = &self.times[variable as usize] {
            let option = options[self.activities[*activity as usize].choice as usize];
            return Some(starts[*activity as usize] + offsets[option as usize]?);
        }
        let (choice, outcomes) = self.decided.get(&variable)?;
        outcomes[options[*choice as usize] as usize]
    }

    /// Whether the variable is an option's outcome or a task's start. Other times follow from those.
    pub fn decides(&self, variable: u32) -> bool {
        self.times[variable as usize].as_ref().is_none_or(|time| time.2)
    }

    /// The timetable of a solution. An activity that has no variable is at its earliest.
    pub fn read(&self, values: &[i64]) -> Timetable {
        let taken = |choice: &Choice| {
            choice.options.iter().position(|&(x, value)| x.value(values) == value)
        };
        let options: Vec<_> =
            self.choices.iter().map(|choice| taken(choice).unwrap_or(0) as u32).collect();
        let earliest = |activity| self.window(activity, &options).0;
        let mut starts: Vec<_> = (0..self.activities.len() as u32).map(earliest).collect();
        for (time, value) in self.times.iter().zip(values) {
            if let Some((activity, offsets, _)) = time
                && let Some(offset) =
                    offsets[options[self.activities[*activity as usize].choice as usize] as usize]
            {
                starts[*activity as usize] = value - offset;
            }
        }
        for (goal, &x) in self.goals.iter().zip(&self.goal_variables) {
            starts[goal.0 as usize] = values[x as usize];
        }
        Timetable { options, starts }
    }

    pub fn bytes(&self) -> usize {
        let setups = self.resources.iter().map(|resource| size_of_val(&*resource.setups));
        setups.sum::<usize>()
            + self.usages.bytes()
            + 32 * self.precedences.len()
            + 80 * self.times.len()
    }
}
