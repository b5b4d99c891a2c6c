//! Finds the choices that decide which tasks are present, how long they take and what they demand.
//!
//! A choice is an exactly-one, a small integer or a presence. Each of its options is tried on the
//! constraints that are not about times, to see which variables it fixes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cp::constraints::{Constraint, ConstraintKind};
use crate::cp::kernel::{Context, Network, State};
use crate::cp::model::Model;
use crate::cp::presolve::compile;
use crate::cp::presolve::structure::Root;
use crate::cp::variables::{Int, Task};

/// An integer with more values than this is not taken for a choice.
const MOST_VALUES: usize = 64;
/// The steps of propagation that all trials may take together.
const MOST_EFFORT: u64 = 200_000_000;

/// The options of a choice, each as an integer and its value.
pub type Options = Vec<(Int, i64)>;
/// The value of a variable under each option of a choice, if that fixes it.
pub type Outcomes = Vec<Option<i64>>;

/// The choices of a schedule. The first has a single option, and stands for having no choice.
pub struct Choices {
    pub options: Vec<Options>,
    /// The variables that a choice decides, each with that choice.
    pub decided: FxHashMap<u32, (u32, Outcomes)>,
}

/// Propagation on the constraints that are not about the times of tasks.
struct Prober {
    network: Network,
    state: State,
    /// For each variable of the network, what it is at the root.
    stated: Vec<Int>,
}

impl Choices {
    /// The tasks come with their demands.
    pub fn of(root: &Root, loads: &[(Task, Int)], room: usize) -> Option<Self> {
        let mut choices =
            Self { options: vec![vec![(Int::FALSE, 0)]], decided: FxHashMap::default() };
        let open = |part: fn(&(Task, Int)) -> Int| {
            loads.iter().map(move |load| part(load).variable()).filter(|&x| x != 0)
        };
        let presences: FxHashSet<_> = open(|load| load.0.present).collect();
        let amounts: FxHashSet<_> =
            open(|load| load.0.duration).chain(open(|load| load.1)).collect();
        if presences.is_empty() && amounts.is_empty() {
            return Some(choices);
        }
        let times = open(|load| load.0.start).chain(open(|load| load.0.end));
        let model = logic(root, &times.filter(|x| !amounts.contains(x)).collect());
        let (mut prober, mut in_part) = (Prober::new(root, &model, room)?, Vec::new());
        let mut candidates = candidates(root, &model);
        candidates.extend(open(|load| load.0.present).filter_map(|x| options_of(root, x)));
        for wanted in [&presences, &amounts] {
            let mut left = wanted.iter().filter(|x| !choices.decided.contains_key(x)).count();
            for candidate in &candidates {
                if left == 0
                    || candidate
                        .iter()
                        .any(|option| choices.decided.contains_key(&option.0.variable()))
                {
                    continue;
                }
                let (options, mut fixed) = prober.try_each(root, candidate)?;
                fixed.retain(|x, _| !choices.decided.contains_key(x));
                let (whole, partial): (Vec<_>, Vec<_>) =
                    fixed.into_iter().partition(|entry| !entry.1.contains(&None));
                let gained = whole.iter().filter(|entry| wanted.contains(&entry.0)).count();
                if gained > 0 {
                    let choice = choices.options.len() as u32;
                    choices.options.push(options);
                    choices.decided.extend(whole.into_iter().map(|(x, all)| (x, (choice, all))));
                    in_part.extend(partial.into_iter().map(|(x, some)| (x, (choice, some))));
                    left -= gained;
                }
            }
        }
        // A literal that some options imply, or the duration of an option that has its own.
        in_part.retain(|entry| root.is_switch(entry.0) || amounts.contains(&entry.0));
        // The amounts that no choice decides are taken as small as they can be.
        let ints =
            loads.iter().flat_map(|load| [load.0.duration, load.1]).filter(|x| x.variable() != 0);
        let least = ints.map(|x| (x.variable(), (0, vec![Some(x.inverse(root.bounds(x).0))])));
        for (x, outcomes) in in_part.into_iter().chain(least) {
            choices.decided.entry(x).or_insert(outcomes);
        }
        presences.iter().all(|x| choices.decided.contains_key(x)).then_some(choices)
    }

    /// The choice that decides a variable, if one does. The first decides the constant.
    pub fn owner(&self, variable: u32) -> Option<u32> {
        if variable == 0 { Some(0) } else { Some(self.decided.get(&variable)?.0) }
    }

    /// The value of an integer if its choice takes this option.
    pub fn value(&self, x: Int, option: usize) -> Option<i64> {
        let value = match self.decided.get(&x.variable()) {
            Some((choice, outcomes)) => outcomes[if *choice == 0 { 0 } else { option }]?,
            None => (x.variable() == 0).then_some(0)?,
        };
        Some(x.given(value))
    }
}

/// The constraints that are about none of these variables, over those of the root.
fn logic(root: &Root, times: &FxHashSet<u32>) -> Model {
    let mut model = Model { domains: root.domains.to_vec(), ..Model::default() };
    let mut add = |constraint: &Constraint| {
        let is_timeless = root.variables(constraint).iter().all(|x| !times.contains(x));
        if is_timeless && constraint.routing().is_none() && constraint.resource().is_none() {
            model.constraints.push(Arc::new(constraint.mapped(&|x| root.view(x))));
        }
        is_timeless
    };
    for (_, constraint) in root.constraints() {
        if !add(constraint) {
            constraint.implied_sums().iter().for_each(|sum| _ = add(sum));
        }
    }
    model
}

/// The exactly-ones, and then the small integers.
fn candidates(root: &Root, logic: &Model) -> Vec<Options> {
    let mut candidates = Vec::new();
    for (_, constraint) in root.constraints() {
        root.rows(constraint, &mut |row| {
            let literals = row.at_most_one(&root.domains).filter(|_| row.is_equation());
            candidates.extend(literals.map(|all| all.into_iter().map(|x| (x, 1)).collect()));
        });
    }
    let scopes = logic.constraints.iter().flat_map(|constraint| constraint.scope());
    let mut integers: Vec<_> =
        scopes.map(Int::variable).filter(|&x| x != 0 && !root.is_switch(x)).collect();
    integers.sort_unstable();
    integers.dedup();
    candidates.extend(integers.into_iter().filter_map(|x| options_of(root, x)));
    candidates
}

fn options_of(root: &Root, variable: u32) -> Option<Options> {
    let values = root.values(variable, MOST_VALUES)?;
    Some(values.into_iter().map(|value| (Int::of(variable), value)).collect())
}

impl Prober {
    fn new(root: &Root, logic: &Model, room: usize) -> Option<Self> {
        let (network, state) =
            compile(logic, &logic.domains, &[], room, &mut || root.stop.should_stop()).ok()?;
        let mut stated = vec![Int::FALSE; state.store.variables()];
        for (x, view) in (0..).zip(network.views.iter()).filter(|pair| pair.1.variable() != 0) {
            stated[view.variable() as usize] = view.variable_if_equal(Int::of(x));
        }
        Some(Self { network, state, stated })
    }

    /// The options that do not fail, and the variables that any of them fixes. Nothing once the
    /// effort is spent.
    fn try_each(
        &mut self,
        root: &Root,
        options: &Options,
    ) -> Option<(Options, FxHashMap<u32, Outcomes>)> {
        let Self { network, state, stated } = self;
        let (mut kept, mut fixed) = (Vec::new(), FxHashMap::<u32, Outcomes>::default());
        for &(x, value) in options {
            let mut polls = 0;
            let should_stop = &mut || {
                polls += 1;
                polls > 16
            };
            state.push();
            if state
                .narrow(network, should_stop, |store| store.assign(network.view(x), value))
                .is_ok()
            {
                for variable in state.store.risen().map(|signed_view| signed_view / 2) {
                    let (x, value) =
                        (stated[variable as usize], state.store.value(Int::of(variable)));
                    if let Some(value) = value.filter(|_| x.variable() != 0) {
                        let outcomes = fixed.entry(x.variable()).or_default();
                        outcomes.resize(kept.len(), None);
                        outcomes.push(Some(x.inverse(value)));
                    }
                }
                kept.push((x, value));
            }
            state.pop(network);
            (state.effort() < MOST_EFFORT && !root.stop.should_stop()).then_some(())?;
        }
        fixed.values_mut().for_each(|outcomes| outcomes.resize(kept.len(), None));
        Some((kept, fixed))
    }
}
