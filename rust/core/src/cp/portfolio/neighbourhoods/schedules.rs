//! Neighbourhoods in which most tasks keep their order on each resource, though not their times.

use rand::RngExt;
use rustc_hash::FxHashSet;

use crate::cp::{Constraint, Int, Model, Relation, Solution, Task};
use crate::run::{Random, below};

/// Which tasks are set free.
#[derive(Clone, Copy)]
pub enum Choice {
    Random,
    /// Those that start in one period.
    Period,
    /// Those of some resources, in a longer period.
    Resources,
}

struct Resource {
    /// With their demands.
    tasks: Vec<(Task, Int)>,
    capacity: Int,
}

pub struct Schedule(Vec<Resource>);

impl Schedule {
    pub fn new(model: &Model) -> Self {
        let resource = |constraint: &Constraint| match constraint {
            Constraint::NoOverlap { tasks } => {
                Some(Resource { tasks: tasks.iter().map(|&task| (task, Int::TRUE)).collect(), capacity: Int::TRUE })
            }
            Constraint::Cumulative { tasks, demands, capacity } => {
                Some(Resource { tasks: tasks.iter().copied().zip(demands.iter().copied()).collect(), capacity: *capacity })
            }
            _ => None,
        };
        Self(model.constraints.iter().filter_map(|own| resource(own)).filter(|own| own.tasks.len() > 1).collect())
    }

    pub fn choices(&self) -> impl Iterator<Item = Choice> + use<> {
        let count = self.0.len().min(2) + usize::from(!self.0.is_empty());
        [Choice::Period, Choice::Random, Choice::Resources].into_iter().take(count)
    }

    /// The constraints that keep the others as they are.
    pub fn keep_most(&self, best: &Solution, (choice, size): (Choice, f64), random: &mut Random) -> Vec<Constraint> {
        let value = |x: Int| x.value(&best.values);
        let share = if matches!(choice, Choice::Resources) { size.sqrt() } else { 1.0 };
        let first = below(random, self.0.len());
        let is_chosen = |own: &(usize, &Resource)| own.0 == first || random.random_bool(share);
        let chosen = self.0.iter().enumerate().filter(is_chosen).flat_map(|own| &own.1.tasks);
        let mut starts: Vec<_> = chosen.map(|own| own.0.start).collect();
        starts.sort_unstable_by_key(|&x| (value(x), x.side, x.offset));
        starts.dedup();
        let count = ((size / share * starts.len() as f64) as usize + 2).min(starts.len());
        let free: FxHashSet<_> = if matches!(choice, Choice::Random) {
            (0..count).map(|_| starts[below(random, starts.len())]).collect()
        } else {
            // The two ends get their full share of turns.
            let first = below(random, starts.len()).saturating_sub(count / 2).min(starts.len() - count);
            starts[first..][..count].iter().copied().collect()
        };
        let mut kept = Vec::new();
        self.0.iter().for_each(|resource| resource.chain(&value, &free, &mut kept));
        kept
    }
}

impl Resource {
    /// Each task takes its demand from those that ended last before it, and is to follow them.
    fn chain(&self, value: &impl Fn(Int) -> i64, free: &FxHashSet<Int>, kept: &mut Vec<Constraint>) {
        let mut tasks: Vec<_> = self.tasks.iter().filter(|own| !free.contains(&own.0.start)).collect();
        let optional = tasks.iter().map(|own| own.0.present).filter(|x| x.variable() != 0);
        kept.extend(optional.map(|x| Constraint::linear([(1, x)], Relation::Equal, value(x))));
        tasks.retain(|own| value(own.0.present) == 1 && value(own.0.duration) > 0);
        tasks.sort_by_key(|own| value(own.0.start));
        // Who has how much of the resource, by their ends.
        let mut holders: Vec<(Option<Int>, i64)> = vec![(None, value(self.capacity))];
        for &(task, demand) in tasks {
            let ended_by = |holders: &[(Option<Int>, i64)], time| holders.partition_point(|own| own.0.is_none_or(|end| value(end) <= time));
            let mut needed = value(demand);
            for (end, held) in holders.iter_mut().rev().filter(|own| own.0.is_none_or(|end| value(end) <= value(task.start))) {
                if needed == 0 {
                    break;
                }
                let taken = needed.min(*held);
                (needed, *held) = (needed - taken, *held - taken);
                kept.extend(end.map(|end| Constraint::linear([(1, end), (-1, task.start)], Relation::AtMost, 0)));
            }
            holders.insert(ended_by(&holders, value(task.end)), (Some(task.end), value(demand)));
            holders.retain(|own| own.1 > 0);
        }
    }
}
