use std::collections::BTreeMap;
use std::sync::Arc;

use crate::cdcl::{Answer, Overrides, STATISTICS, Solver};
use crate::run::{WorkerContext, random_stream};
use rand::RngExt;

use super::formulas::{formula, hectic_options, literals, mixed, pigeonhole, seeds, verify};

#[test]
fn answers_are_right_and_every_part_of_the_search_runs() {
    let mut totals = BTreeMap::new();
    for seed in seeds(600) {
        let mut random = random_stream(seed, 0);
        let variables = random.random_range(1..60);
        let mut clauses = mixed(&mut random, variables);
        // Only a loose part has blocked clauses and autarkies.
        clauses.extend((0..4).map(|gate| vec![variables + 1 + gate / 2, 1 + gate, -2 - gate]));
        if seed % 4 == 0 {
            // Two sums of the same two variables.
            for sum in [variables + 3, variables + 4] {
                clauses.extend(
                    [[1, 2, -sum], [1, -2, sum], [-1, 2, sum], [-1, -2, -sum]].map(Vec::from),
                );
            }
        }
        let context = Arc::new(WorkerContext::default());
        let mut solver = Solver::new(&hectic_options(&mut random), seed, Arc::clone(&context));
        assert!(solver.load(&formula(&clauses)));
        verify(&clauses, &[], &solver.solve(&[], u64::MAX).unwrap(), seed);
        for (index, statistic) in STATISTICS.iter().enumerate() {
            *totals.entry(statistic.name).or_insert(0) += context.counter(index);
        }
    }
    let idle: Vec<_> =
        totals.into_iter().filter_map(|(name, n)| (n == 0).then_some(name)).collect();
    // These need other workers, or several calls, or a solver for one formula alone.
    let excused = [
        "added_variables",
        "adoptions",
        "exported_clauses",
        "imported_clauses",
        "repaired_models",
        "restored_clauses",
    ];
    assert_eq!(idle, excused);
}

#[test]
fn clauses_variables_and_assumptions_may_change_between_calls() {
    for seed in seeds(200) {
        let mut random = random_stream(seed, 0);
        let variables = random.random_range(5..40);
        let clauses = mixed(&mut random, variables);
        let mut solver = Solver::new(&hectic_options(&mut random), seed, Arc::default());
        let mut added = Vec::new();
        for batch in clauses.chunks(clauses.len() / 6) {
            batch.iter().for_each(|clause| solver.add_clause(clause));
            added.extend_from_slice(batch);
            let count = random.random_range(0..8);
            let assumptions = literals(&mut random, variables + 2, count);
            verify(&added, &assumptions, &solver.solve(&assumptions, u64::MAX).unwrap(), seed);
        }
    }
}

#[test]
fn a_search_that_runs_out_of_budget_can_go_on() {
    let mut solver = Solver::new(&Overrides::default(), 0, Arc::default());
    assert!(solver.load(&formula(&pigeonhole(7))));
    assert_eq!(solver.solve(&[], 1000), None);
    let answer = std::iter::repeat_with(|| solver.solve(&[], 20_000)).flatten().next();
    assert_eq!(answer, Some(Answer::Unsatisfiable(Vec::new())));
}

#[test]
fn cores_hold_only_the_assumptions_that_clash() {
    let mut solver = Solver::new(&Overrides::default(), 0, Arc::default());
    solver.add_clause(&[-1, -2]);
    assert_eq!(solver.solve(&[1, 3, 2], u64::MAX), Some(Answer::Unsatisfiable(vec![1, 2])));
    assert_eq!(solver.solve(&[1, -1], u64::MAX), Some(Answer::Unsatisfiable(vec![1, -1])));
    assert!(matches!(solver.solve(&[], u64::MAX), Some(Answer::Satisfiable(_))));
}
