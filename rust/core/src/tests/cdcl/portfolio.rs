use std::sync::Arc;
use std::time::Duration;

use crate::cdcl::{Answer, Overrides, Problem, solve, statistics};
use crate::run::{Control, Settings, Stop, random_stream};
use rand::RngExt;

use super::formulas::{
    Clauses, formula, hectic_options, literals, mixed, pigeonhole, seeds, verify,
};

fn problem(clauses: &Clauses) -> Problem {
    let formula = Arc::new(formula(clauses));
    Problem { formula, assumptions: Vec::new(), overrides: Overrides::default(), proof: None }
}

fn on_threads(threads: usize) -> Settings {
    Settings { threads: Some(threads), ..Settings::default() }
}

fn statistic(control: &Control, name: &str) -> u64 {
    statistics(control).into_iter().find(|&(found, _)| found == name).unwrap().1
}

#[test]
fn answers_are_right_on_any_number_of_threads() {
    for seed in seeds(300) {
        let mut random = random_stream(seed, 0);
        let variables = random.random_range(20..60);
        let clauses = mixed(&mut random, variables);
        let assumptions = literals(&mut random, variables, seed as usize % 4);
        let overrides = hectic_options(&mut random);
        let problem = Problem { assumptions: assumptions.clone(), overrides, ..problem(&clauses) };
        let control = Control::new(Settings { seed, ..on_threads([1, 2, 8][seed as usize % 3]) });
        verify(&clauses, &assumptions, &solve(problem, &control, &mut || ()).unwrap(), seed);
    }
}

#[test]
fn sixty_four_workers_share_and_finish() {
    let control = Control::new(on_threads(64));
    let answer = solve(problem(&pigeonhole(8)), &control, &mut || ());
    assert_eq!(answer, Ok(Answer::Unsatisfiable(Vec::new())));
    assert_eq!(control.contexts().len(), 64);
    assert!(statistic(&control, "imported_clauses") > 0);
}

#[test]
fn an_easy_formula_starts_no_other_worker() {
    let control = Control::new(on_threads(8));
    assert!(solve(problem(&pigeonhole(3)), &control, &mut || ()).is_ok());
    assert_eq!(control.contexts().len(), 1);
}

#[test]
fn one_thread_and_one_seed_repeat_exactly() {
    let run = |seed| {
        let control = Control::new(Settings { seed, ..on_threads(1) });
        solve(problem(&pigeonhole(7)), &control, &mut || ()).unwrap();
        statistics(&control)
    };
    assert_eq!(run(5), run(5));
    assert_ne!(run(5), run(6));
}

#[test]
fn limits_stop_the_run_and_keep_its_statistics() {
    let hard = pigeonhole(30);
    let time_limit = Some(Duration::from_millis(300));
    let control = Control::new(Settings { time_limit, ..on_threads(2) });
    assert_eq!(solve(problem(&hard), &control, &mut || ()), Err(Stop::TimeLimit));
    assert!(statistic(&control, "conflicts") > 0);

    let control = Control::new(Settings { memory_limit: Some(1 << 20), ..on_threads(2) });
    assert_eq!(solve(problem(&hard), &control, &mut || ()), Err(Stop::MemoryLimit));
}
