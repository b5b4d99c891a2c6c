//! The treatment that every kind of constraint gets, after the manner of Gecode's tests.
//!
//! Each random case is stated plainly, enforced, reified and negated, and compared with the kind's
//! plain check over all assignments. Clause learning verifies its reasons as it runs.

mod claims;
mod sampler;
mod written;

use std::sync::Arc;

pub use sampler::Sampler;

use crate::cnf::Lit;
use crate::cp::constraints::{Constraint, ConstraintKind, Gauge, Relation};
use crate::cp::kernel::{
    Context, Cost, Encoder, Event, Network, Propagated, Propagator, Scratch, State, Status, Store,
    TRUE, Watch,
};
use crate::cp::presolve::{compile, merge};
use crate::cp::subsolvers::learning::{EncodedModel, Learner};
use crate::cp::subsolvers::tests::check_optimum;
use crate::cp::{Domain, Engine, Int, Model, Overrides, Solver};
use crate::run::split::{Goal, Stream};
use crate::run::{Control, Settings, random_stream};

const CASES: u64 = 200;
const PRUNINGS: usize = 6;

/// What depth-first search promises of a constraint whose variables are distinct.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Consistency {
    /// It fails once all is fixed against it.
    Check,
    /// Each bound has a solution within the bounds of the others.
    Bounds,
    /// Each value has a solution.
    Domain,
}

/// A kind of constraint of which tests can draw random instances.
pub trait Sample: ConstraintKind {
    /// In at least so many cases its negation prunes while a variable is open.
    const EARLY_NEGATIONS: usize = 5;

    fn sample(sampler: &mut Sampler) -> Self;

    fn consistency(&self) -> Consistency {
        Consistency::Check
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Plain,
    Enforced,
    Reified,
    Negated,
}

/// So many, unless a longer run is asked for.
pub fn cases(usual: u64) -> u64 {
    usual * std::env::var("PARSOLVE_FUZZ_SCALE").map_or(1, |text| text.parse().unwrap())
}

pub fn treat<K: Sample>() {
    let (mut mixed, mut early_negations) = (0, 0);
    for seed in 0..cases(CASES) {
        for form in [Form::Plain, Form::Enforced, Form::Reified, Form::Negated] {
            let mut sampler = Sampler::new(seed);
            let constraint = K::sample(&mut sampler);
            let stated: Constraint = constraint.clone().into();
            let stated = match form {
                Form::Plain => stated,
                Form::Enforced => stated.only_if(vec![sampler.literal()]),
                Form::Reified => stated.reified(sampler.literal()),
                Form::Negated => stated.reified(Int::FALSE),
            };
            sampler.model.add(stated.clone()).unwrap();
            let model = &Arc::new(sampler.model.clone());
            println!("seed {seed}: {stated:?} over {:?}", model.domains);
            let all = assignments(&model.domains);
            let solutions: Vec<_> =
                all.iter().filter(|values| model.is_satisfied_by(values)).cloned().collect();
            mixed += usize::from(form == Form::Plain && (1..all.len()).contains(&solutions.len()));
            for (engine, is_eager) in
                [(Engine::Search, true), (Engine::Learning, true), (Engine::Learning, false)]
            {
                assert_eq!(listed(model, engine, is_eager), solutions, "{engine:?}, {is_eager}");
            }
            for values in (0..8)
                .map(|turn| {
                    sampler.pick(if turn % 2 == 0 && !solutions.is_empty() {
                        &solutions
                    } else {
                        &all
                    })
                })
                .collect::<Vec<_>>()
            {
                check_assignment(model, &stated, &values, &mut sampler);
            }
            let claim = if form == Form::Plain && is_distinct(&stated) {
                constraint.consistency()
            } else {
                Consistency::Check
            };
            let is_early = prune_at_random(model, &solutions, claim, &mut sampler);
            all.iter().for_each(|values| claims::check_structure(&stated, values));
            if seed % 4 == 0 {
                written::check(model, &solutions);
            }
            if seed % 4 == form as u64 || form == Form::Plain {
                check_optimum(model, &solutions, seed, &Arc::default());
            }
            claims::check_unbounded(&stated, &solutions, &mut sampler);
            early_negations += usize::from(form == Form::Negated && is_early);
            assert_eq!(Model::from_bytes(&model.to_bytes()).unwrap().to_bytes(), model.to_bytes());
        }
    }
    assert!(mixed >= 20, "only {mixed} cases have both solutions and other assignments");
    assert!(early_negations >= K::EARLY_NEGATIONS, "its negation waits until all is fixed");
}

/// In ascending order.
pub fn assignments(domains: &[Domain]) -> Vec<Vec<i64>> {
    domains.iter().fold(vec![Vec::new()], |starts, domain| {
        let extend = |start: &Vec<i64>| {
            values_of(domain).map(|value| [&start[..], &[value]].concat()).collect::<Vec<_>>()
        };
        starts.iter().flat_map(extend).collect()
    })
}

fn values_of(domain: &Domain) -> impl Iterator<Item = i64> {
    domain.ranges().flat_map(|(first, last)| first..=last)
}

fn is_distinct(constraint: &Constraint) -> bool {
    let mut variables: Vec<_> =
        constraint.scope().iter().map(|x| x.variable()).filter(|&x| x != 0).collect();
    variables.sort_unstable();
    variables.is_sorted_by(|a, b| a < b)
}

fn listed(model: &Arc<Model>, engine: Engine, is_eager: bool) -> Vec<Vec<i64>> {
    let mut overrides = Overrides::default();
    overrides.set("eager_encoding", is_eager.into()).unwrap();
    let control = Control::new(Settings {
        threads: Some(1),
        memory_limit: Some(1 << 30),
        ..Settings::default()
    });
    let (mut solver, mut found) =
        (Solver::new(Arc::clone(model), Goal::All, engine, &overrides), Vec::new());
    while let Some(solutions) = solver.next_solutions(&control, &mut || {}).unwrap() {
        found.extend(solutions.into_iter().map(|solution| solution.values));
    }
    found.sort_unstable();
    found
}

fn root(model: &Model, domains: &[Domain]) -> Option<(Network, State)> {
    compile(model, domains, &[], usize::MAX, &mut || false).ok()
}

/// It is posted after the assignment and before it, and measured by local search.
fn check_assignment(model: &Model, stated: &Constraint, values: &[i64], sampler: &mut Sampler) {
    let is_solution = model.is_satisfied_by(values);
    let fixed: Vec<_> = values.iter().map(|&value| Domain::range(value, value)).collect();
    assert_eq!(root(model, &fixed).is_some(), is_solution, "posted after {values:?}");

    let pairs: Vec<_> = (0..).map(Int::of).zip(values.iter().copied()).collect();
    let order = sampler.shuffled(&pairs);
    let survives = root(model, &model.domains).is_some_and(|(network, mut state)| {
        order.iter().all(|&(x, value)| {
            state
                .narrow(&network, &mut || false, |store| store.assign(network.view(x), value))
                .is_ok()
        })
    });
    assert_eq!(survives, is_solution, "posted before {values:?}");

    let (mut gauge, value) = (Gauge::default(), &|x: Int| x.value(values));
    let is_met = stated.violation(&mut gauge, value) == 0.0
        && gauge.results.iter().all(|&(x, wanted)| value(x) == wanted);
    assert_eq!(is_met, stated.holds(value), "measured at {values:?}");
}

/// Removes values, and checks that propagation loses no solution and is as strong as it claims.
/// Says whether it has pruned or failed while a variable was still open.
fn prune_at_random(
    model: &Model,
    solutions: &[Vec<i64>],
    claim: Consistency,
    sampler: &mut Sampler,
) -> bool {
    let variables: Vec<_> = (0..model.domains.len() as u32).map(Int::of).collect();
    let (mut given, mut is_early) = (model.domains.clone(), false);
    let mut node = root(model, &given);
    for _ in 0..PRUNINGS {
        let within = |domains: &[Domain], values: &[i64]| {
            domains.iter().zip(values).all(|(domain, &value)| domain.contains(value))
        };
        let left: Vec<_> = solutions.iter().filter(|values| within(&given, values)).collect();
        let is_open = given.iter().any(|domain| domain.min < domain.max);
        let Some((network, state)) = &mut node else {
            assert!(left.is_empty(), "it fails within {given:?}");
            return is_early || is_open;
        };
        let domains: Vec<_> =
            variables.iter().map(|&x| state.store.domain(network.view(x))).collect();
        assert!(left.iter().all(|values| within(&domains, values)), "{given:?} became {domains:?}");
        is_early |= is_open && domains != given;
        check_consistency(model, &domains, &left, claim);

        let open: Vec<_> =
            (0..domains.len()).filter(|&x| domains[x].min < domains[x].max).collect();
        if open.is_empty() {
            break;
        }
        let place = sampler.pick(&open);
        let mut values: Vec<_> = values_of(&domains[place]).collect();
        let removed = values.swap_remove(sampler.below(values.len()));
        given = domains;
        given[place] = Domain::of(values);
        let x = network.view(variables[place]);
        if state.narrow(network, &mut || false, |store| store.remove(x, removed)).is_err() {
            node = None;
        }
    }
    is_early
}

fn check_consistency(
    model: &Model,
    domains: &[Domain],
    solutions: &[&Vec<i64>],
    claim: Consistency,
) {
    match claim {
        Consistency::Check => {}
        Consistency::Domain => {
            for (x, domain) in domains.iter().enumerate() {
                let is_supported = |value| solutions.iter().any(|values| values[x] == value);
                assert!(values_of(domain).all(is_supported), "variable {x} of {domains:?}");
            }
        }
        Consistency::Bounds => {
            let hulls: Vec<_> =
                domains.iter().map(|domain| Domain::range(domain.min, domain.max)).collect();
            let mut relaxed = assignments(&hulls);
            relaxed.retain(|values| {
                model.constraints.iter().all(|constraint| constraint.holds(&|x| x.value(values)))
            });
            for (x, domain) in domains.iter().enumerate() {
                let is_supported = |value| relaxed.iter().any(|values| values[x] == value);
                assert!(
                    [domain.min, domain.max].into_iter().all(is_supported),
                    "variable {x} of {domains:?}"
                );
            }
        }
    }
}

/// Propagates `lesser <= greater`, with a reason whose bound is too low by the slack.
struct Precedence {
    lesser: Int,
    greater: Int,
    slack: i64,
}

impl<C: Context> Propagator<C> for Precedence {
    fn watch(&self, watch: Watch<'_>) {
        watch(self.lesser, Event::Min);
        watch(self.greater, Event::Never);
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        let least = context.min(self.lesser);
        let premise = self.lesser.at_least(least - self.slack);
        context.infer(self.greater.at_least(least), |_, reason| reason.push(premise))?;
        Ok(Status::Fixpoint)
    }
}

fn learn_with_reasons_too_low_by(slack: i64) {
    let mut model = Model::default();
    let [lesser, greater] = [(); 2].map(|()| model.variable(Domain::range(0, 5)).unwrap());
    let mut store = Store::new(usize::MAX);
    let views = merge(&model.domains, &[], &mut store).unwrap();
    let mut encoder = Encoder::new(store, true, usize::MAX);
    let meaning = Constraint::linear([(1, lesser), (-1, greater)], Relation::AtMost, 0);
    encoder.propagate(&meaning, TRUE, Precedence { lesser, greater, slack });
    let encoded = Arc::new(EncodedModel::new(model.into(), views, encoder, &[], || false).unwrap());
    let mut learner = Learner::new(&encoded, &[], random_stream(0, 0), Arc::default()).unwrap();
    let assumed: Lit = learner.literal(lesser.at_least(3));
    learner.stand_on(&[assumed]).unwrap();
    assert_eq!(learner.bounds(greater), (3, 5));
}

#[test]
fn a_sound_reason_passes_the_checker() {
    learn_with_reasons_too_low_by(0);
}

#[test]
#[cfg(debug_assertions)]
#[should_panic(expected = "is too weak")]
fn a_reason_that_is_too_weak_is_caught() {
    learn_with_reasons_too_low_by(1);
}
