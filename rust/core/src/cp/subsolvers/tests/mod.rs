//! Presolve and the subsolvers that prove bounds, each alone against brute force.
//!
//! Debug builds also check every cut and every derived inequality against known solutions.

mod models;

use std::sync::Arc;

use rand::RngExt;

use super::branch_and_cut::BranchAndCutSubsolver;
use super::core_guided::CoreSubsolver;
use super::learning::{EncodingCache, LearningSubsolver};
use super::local::jump_subsolver;
use super::relaxation::noise::{ESTIMATES_FIRST, NOISE};
use super::structure::Recognition;
use super::{Problem, SharedState, Subsolver};
use crate::cp::model::Model;
use crate::cp::options::Options;
use crate::cp::statistics::Totals;
use crate::cp::variables::{Int, Term};
use crate::run::split::Goal;
use crate::run::{Control, Settings, random_stream};
use crate::tests::cp::{assignments, cases};
use models::linear_model;

const ROOM: usize = 1 << 30;

/// Gives the model a random objective, or none, and has each subsolver settle it.
pub fn check_optimum(model: &Model, solutions: &[Vec<i64>], seed: u64, totals: &Arc<Totals>) {
    let (mut model, random) = (model.clone(), &mut random_stream(seed, 7));
    let size = [1, 3, 50, 1_000_000_000_000][random.random_range(0..4)];
    // Some rules need variables that cost nothing.
    let costly = if random.random() { model.domains.len() } else { model.domains.len().min(4) };
    let mut term = |x| Term { coefficient: random.random_range(-size..=size), x: Int::of(x) };
    let mut terms: Vec<_> = (1..costly as u32).map(&mut term).collect();
    // Equal costs keep the symmetries.
    if let Some(&Term { coefficient, .. }) = terms.first().filter(|_| seed.is_multiple_of(3)) {
        terms =
            (1..model.domains.len() as u32).map(|x| Term { coefficient, x: Int::of(x) }).collect();
    }
    let cost =
        |values: &Vec<i64>| terms.iter().map(|t| t.coefficient * t.x.value(values)).sum::<i64>();
    let optimises = !seed.is_multiple_of(8);
    let best = solutions.iter().map(|values| if optimises { cost(values) } else { 0 }).min();
    model.objective = optimises.then(|| model.sum(terms.clone(), 0).unwrap());
    let (model, goal) = (Arc::new(model), if optimises { Goal::Best } else { Goal::First });
    let control = Control::new(Settings {
        threads: Some(1),
        memory_limit: Some(ROOM),
        seed,
        ..Settings::default()
    });
    check_proposals(&model, goal, &control, best);
    for (turn, noise) in
        [0.0, 0.0, 0.0, [1e-9, 1e-4, 0.3][seed as usize % 3]].into_iter().enumerate()
    {
        let (presolve, eager_encoding) = (random.random_bool(0.7), random.random_bool(0.8));
        let options = Options { eager_encoding, presolve, ..Options::default() };
        let Some(problem) =
            Problem::compile(&model, goal, &options, totals, &control, &mut || {}).unwrap()
        else {
            return assert_eq!(best, None);
        };
        let shared = Arc::new(SharedState::new(problem, seed, Arc::default()));
        let (cache, stream) =
            (Arc::new(EncodingCache::new(&shared, 1, ROOM, false)), random_stream(seed, 0));
        let mut subsolver: Box<dyn Subsolver> = match turn {
            1 if optimises => {
                Box::new(CoreSubsolver::new(cache, Arc::clone(&shared), ROOM, stream))
            }
            0 | 1 => Box::new(LearningSubsolver::new(cache, 0)),
            _ => Box::new(BranchAndCutSubsolver::new(cache, Arc::default(), (true, ROOM), stream)),
        };
        NOISE.set((noise > 0.0).then(|| (noise, random_stream(seed, 1))));
        ESTIMATES_FIRST.set(random.random_bool(0.3));
        let context = format!("seed {seed}, turn {turn}, {options:?}");
        for turns in 0.. {
            assert!(turns < 100_000, "it does not end: {context}");
            let goes_on =
                subsolver.take_turn(&shared, [1000, 1_000_000][seed as usize % 2]).is_some();
            assert!(!optimises || best.is_none_or(|best| shared.lower() <= best), "{context}");
            if shared.is_settled() {
                break;
            }
            assert!(goes_on, "{context}");
        }
        assert_eq!(shared.best().map(|solution| solution.cost), best, "{context}");
    }
}

/// The searches that only propose must bear any model, and claim nothing about it.
fn check_proposals(model: &Arc<Model>, goal: Goal, control: &Control, best: Option<i64>) {
    let (options, seed) = (Options::default(), control.seed());
    let compiled = Problem::compile(model, goal, &options, &Arc::default(), control, &mut || {});
    let Some(problem) = compiled.unwrap() else { return };
    let shared = SharedState::new(problem, seed, Arc::default());
    let structure = Arc::new(Recognition::new(ROOM)).subsolver(random_stream(seed, 2));
    for mut subsolver in [structure, jump_subsolver(random_stream(seed, 3), ROOM)] {
        (0..6).try_for_each(|_| subsolver.take_turn(&shared, 20_000).map(drop));
    }
    if let Some(found) = shared.best() {
        assert!(model.is_satisfied_by(&found.values), "seed {seed}");
        assert!(
            best.is_some_and(|best| shared.lower() <= best && best <= found.cost),
            "seed {seed}"
        );
    }
}

#[test]
fn linear_models_agree_with_brute_force() {
    let totals = Arc::default();
    for seed in 0..cases(2500) {
        let model = linear_model(&mut random_stream(seed, 0));
        println!("seed {seed}: {:?} over {:?}", model.constraints, model.domains);
        let mut solutions = assignments(&model.domains);
        solutions.retain(|values| model.is_satisfied_by(values));
        check_optimum(&model, &solutions, seed, &totals);
    }
    let is_exercised =
        |name: &str| name.starts_with("presolve") || ["cores", "cuts", "lp_nodes"].contains(&name);
    for (name, count) in
        totals.get().by_name().into_iter().filter(|counter| is_exercised(counter.0))
    {
        assert!(count >= 5, "{name} is only {count}");
    }
}
