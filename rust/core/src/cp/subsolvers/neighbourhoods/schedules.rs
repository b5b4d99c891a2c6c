//! Neighbourhoods in which most tasks keep their order on each resource, though not their times.
//!
//! That order keeps them within the capacity, so a resource's constraint need only cover the period
//! in which its free tasks lie.

use std::sync::Arc;

use rand::RngExt;
use rustc_hash::FxHashSet;

use crate::cp::constraints::{Constraint, ConstraintKind, Relation};
use crate::cp::model::{Model, Solution};
use crate::cp::variables::{Domain, Int, Invalid, Task};
use crate::run::{Random, below};

/// Which tasks are set free.
#[derive(Clone, Copy)]
pub enum Choice {
    /// The tasks that start in one period.
    Period,
    /// Some of the tasks of a longer period.
    Scattered,
    /// The tasks of some resources, in a longer period.
    Resources,
}

struct ResourceLoads {
    /// The tasks, with their demands.
    tasks: Vec<(Task, Int)>,
    /// The capacity, or `None` for a machine.
    capacity: Option<Int>,
}

/// Makes neighbourhoods of a model that has machines or resources.
pub struct Schedule {
    resources: Vec<ResourceLoads>,
    /// The model without the constraints of the resources, but for those with setups.
    rest: Model,
}

impl Schedule {
    pub fn new(model: &Model) -> Self {
        let (mut resources, mut rest) = (
            Vec::new(),
            Model {
                domains: model.domains.clone(),
                objective: model.objective,
                ..Model::default()
            },
        );
        for constraint in &model.constraints {
            let shared = constraint.resource().filter(|shared| shared.tasks.len() > 1);
            if shared.is_none_or(|shared| shared.setups.is_some()) {
                rest.constraints.push(Arc::clone(constraint));
            }
            resources.extend(shared.map(|shared| ResourceLoads {
                tasks: shared.loads().collect(),
                capacity: shared.capacity,
            }));
        }
        Self { resources, rest }
    }

    pub fn choices(&self) -> impl Iterator<Item = Choice> + use<> {
        let count = self.resources.len().min(2) + usize::from(!self.resources.is_empty());
        [Choice::Period, Choice::Scattered, Choice::Resources].into_iter().take(count)
    }

    /// A model whose solutions, less its further variables, are solutions of the whole.
    pub fn keep_most(
        &self,
        best: &Solution,
        (choice, size): (Choice, f64),
        random: &mut Random,
    ) -> Result<Model, Invalid> {
        let value = |x: Int| x.value(&best.values);
        let share = if matches!(choice, Choice::Period) { 1.0 } else { size.sqrt().max(0.25) };
        let first = below(random, self.resources.len());
        let is_chosen = |entry: &(usize, &ResourceLoads)| {
            entry.0 == first || !matches!(choice, Choice::Resources) || random.random_bool(share)
        };
        let chosen =
            self.resources.iter().enumerate().filter(is_chosen).flat_map(|entry| &entry.1.tasks);
        let mut starts: Vec<_> = chosen.map(|pair| pair.0.start).collect();
        starts.sort_unstable_by_key(|&x| (value(x), x.signed_view, x.offset));
        starts.dedup();
        let count = ((size / share * starts.len() as f64) as usize + 2).min(starts.len());
        // The two ends get their full share of turns.
        let first = below(random, starts.len()).saturating_sub(count / 2).min(starts.len() - count);
        let period = starts[first..][..count].iter().copied();
        let free = period
            .filter(|_| !matches!(choice, Choice::Scattered) || random.random_bool(share))
            .collect();
        let mut model = self.rest.clone();
        self.resources
            .iter()
            .try_for_each(|resource| resource.restrict(&value, &free, &mut model))?;
        Ok(model)
    }
}

impl ResourceLoads {
    fn restrict(
        &self,
        value: &impl Fn(Int) -> i64,
        free: &FxHashSet<Int>,
        model: &mut Model,
    ) -> Result<(), Invalid> {
        let (mut covered, mut kept): (Vec<_>, Vec<_>) =
            self.tasks.iter().copied().partition(|pair| free.contains(&pair.0.start));
        let mut pinned: Vec<_> = self.capacity.into_iter().collect();
        for &(task, demand) in &kept {
            let is_empty = self.capacity.is_some() && value(task.duration) == 0;
            pinned.extend(
                [task.present, demand].into_iter().chain(is_empty.then_some(task.duration)),
            );
            if model.bounds(task.duration).0 < 0 {
                model.add(Constraint::at_most(Int::FALSE, task.duration))?;
            }
        }
        for x in pinned.into_iter().filter(|x| x.variable() != 0) {
            model.add(Constraint::linear([(1, x)], Relation::Equal, value(x)))?;
        }
        kept.retain(|pair| {
            value(pair.0.present) == 1 && (self.capacity.is_none() || value(pair.0.duration) > 0)
        });
        kept.sort_by_key(|pair| (value(pair.0.start), value(pair.0.end)));
        self.chain(value, &kept, model)?;

        let ends = covered.iter().map(|pair| (value(pair.0.start), value(pair.0.end)));
        let Some((from, to)) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
            return Ok(());
        };
        let ends =
            covered.iter().map(|pair| (model.bounds(pair.0.start).0, model.bounds(pair.0.end).1));
        let horizon = ends.fold(Domain::range(from, to), |all, span| {
            Domain::range(all.min.min(span.0), all.max.max(span.1))
        });
        let [opening, closing] = [model.variable(horizon.clone())?, model.variable(horizon)?];
        for (task, _) in &covered {
            model.add(Constraint::at_most(opening, task.start))?;
            model.add(Constraint::at_most(task.end, closing))?;
        }
        for &(task, demand) in &kept {
            if value(task.end) < from {
                model.add(Constraint::at_most(task.end, opening))?;
            } else if value(task.start) > to {
                model.add(Constraint::at_most(closing, task.start))?;
            } else {
                covered.push((task, demand));
            }
        }
        model.add(Constraint::sharing(covered, self.capacity))
    }

    /// Each task takes its demand from those that ended last before it, and is to follow them.
    fn chain(
        &self,
        value: &impl Fn(Int) -> i64,
        tasks: &[(Task, Int)],
        model: &mut Model,
    ) -> Result<(), Invalid> {
        // Who has how much of the resource, in the order of their ends.
        let mut holders: Vec<(Option<Int>, i64)> = vec![(None, self.capacity.map_or(1, value))];
        for &(task, demand) in tasks {
            let ended_by = |holders: &[(Option<Int>, i64)], time: Int| {
                holders
                    .partition_point(|holder| holder.0.is_none_or(|end| value(end) <= value(time)))
            };
            let (ended, mut needed) = (ended_by(&holders, task.start), value(demand));
            for (end, held) in holders[..ended].iter_mut().rev() {
                let taken = needed.min(*held);
                (needed, *held) = (needed - taken, *held - taken);
                if let Some(end) = end.filter(|_| taken > 0) {
                    model.add(Constraint::at_most(end, task.start))?;
                }
            }
            holders.insert(ended_by(&holders, task.end), (Some(task.end), value(demand)));
            holders.retain(|holder| holder.1 > 0);
        }
        Ok(())
    }
}
