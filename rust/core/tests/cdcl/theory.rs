use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parsolve_core::cdcl::{Context, Solver, Theory};
use parsolve_core::run::random_stream;
use rand::RngExt;

use crate::formulas::{Clauses, hectic_options, literals, mixed, seeds, verify};

#[derive(Default)]
struct Calls {
    implied: AtomicUsize,
    explained: AtomicUsize,
}

/// Clauses that the solver never sees. A clause's variables are named only as far as needed to see
/// that it is not unit, so some first appear in mid-search.
struct Hidden(Clauses, Arc<Calls>);

impl Theory for Hidden {
    fn propagate(&mut self, context: &mut Context<'_>) {
        for (token, clause) in self.0.iter().enumerate() {
            let open = clause.iter().copied().filter(|&l| context.value(l) != Some(false));
            let implied = match *open.take(2).collect::<Vec<_>>() {
                [] => clause[0],
                [last] if context.value(last).is_none() => last,
                _ => continue,
            };
            self.1.implied.fetch_add(1, Relaxed);
            if !context.imply(implied, token as u32) {
                return;
            }
        }
    }

    fn explain(&mut self, implied: i32, token: u32) -> Vec<i32> {
        self.1.explained.fetch_add(1, Relaxed);
        self.0[token as usize].iter().filter(|&&l| l != implied).map(|l| -l).collect()
    }
}

#[test]
fn lazy_reasons_and_late_variables_give_the_answers_that_clauses_would() {
    let calls = Arc::new(Calls::default());
    for seed in seeds(400) {
        let mut random = random_stream(seed, 0);
        let variables = random.random_range(3..45);
        let clauses = mixed(&mut random, variables);
        let (given, hidden) = clauses.split_at(random.random_range(0..clauses.len()));
        let mut solver = Solver::new(&hectic_options(&mut random), seed, Arc::default());
        given.iter().for_each(|clause| solver.add_clause(clause));
        solver.set_theory(Box::new(Hidden(hidden.to_vec(), Arc::clone(&calls))));
        let assumptions = literals(&mut random, variables, seed as usize % 3);
        verify(&clauses, &assumptions, &solver.solve(&assumptions, u64::MAX).unwrap(), seed);
    }
    let explained = calls.explained.load(Relaxed);
    assert!(0 < explained && explained < calls.implied.load(Relaxed));
}
