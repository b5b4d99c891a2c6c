//! Differently configured solvers race on one formula and trade what they learn.

pub(super) mod diversify;
mod exchange;
mod share;
mod snapshot;

use std::sync::Arc;

pub(super) use exchange::connect;
pub(crate) use exchange::{Port, Post, Relay, ports, relayed_port};

use super::load::estimated_bytes;
use super::options::Overrides;
use super::proof::{Proof, Tracer};
use super::solver::{Answer, Solver};
use crate::cnf::{Formula, Model};
use crate::run::{Control, Stop, race, random_stream, within_memory};

/// A formula up to this size loads in about the time that a thread takes to start.
const SMALL_FORMULA_BYTES: usize = 256 << 10;

/// A formula for the portfolio, with the settings of one solve.
pub struct Problem {
    pub formula: Arc<Formula>,
    /// Valid literals that must hold for this solve.
    pub assumptions: Vec<i32>,
    pub overrides: Overrides,
    /// Gets a refutation, if that is the answer, which ends in the negated core.
    pub proof: Option<Arc<Proof>>,
}

impl Problem {
    fn worker(&self, index: usize, control: &Control) -> Solver {
        let mut options = self.overrides.applied_to(diversify::options(index));
        // Only one worker may hand out new names.
        options.factor &= index == 0;
        let context = control.enlist();
        let mut worker =
            Solver::with(options, random_stream(control.seed(), index), Arc::clone(&context));
        let tracer = |proof| Tracer::new(proof, context, control.threads() > 1);
        worker.database.proof = self.proof.clone().map(tracer);
        worker
    }

    fn checked(&self, answer: Answer) -> Answer {
        if let Answer::Satisfiable(model) = &answer {
            assert!(self.is_satisfied_by(model), "the solver's model does not satisfy the formula");
        }
        answer
    }

    fn is_satisfied_by(&self, model: &Model) -> bool {
        self.assumptions.iter().all(|&literal| model.is_true(literal))
            && self.formula.clauses().all(|clause| model.satisfies(clause))
    }
}

/// Solves on as many threads as `control` allows, calling `watch` on this thread meanwhile.
/// A model has been checked against the formula.
pub fn solve(problem: Problem, control: &Control, watch: &mut dyn FnMut()) -> Result<Answer, Stop> {
    let proof = problem.proof.clone();
    let answer = find_answer(problem, control, watch)?;
    if let (Answer::Unsatisfiable(core), Some(proof)) = (&answer, proof) {
        proof.conclude(core);
    }
    Ok(answer)
}

fn find_answer(
    problem: Problem,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Result<Answer, Stop> {
    control.hold(problem.formula.bytes());
    control.enforce_deadline();
    let bytes_each = estimated_bytes(&problem.formula);
    let mut first = problem.worker(0, control);

    // Most small formulas are done before threads could have started.
    let solo = bytes_each <= SMALL_FORMULA_BYTES && control.allows_small_job(bytes_each);
    let alone = || {
        first.load(&problem.formula).then(|| try_alone(&mut first, &problem.assumptions, watch))?
    };
    if solo && let Some(answer) = within_memory(alone).ok_or(Stop::MemoryLimit)? {
        return Ok(problem.checked(answer));
    }
    control.check()?;

    let threads = control.affordable_workers(bytes_each);
    if threads == 0 {
        return Err(Stop::MemoryLimit);
    }
    let mut workers = vec![first];
    workers.extend((1..threads).map(|i| problem.worker(i, control)));
    if threads > 1 && workers[0].options.share {
        let facts: Vec<_> = workers[0].facts().collect();
        connect(&mut workers.iter_mut().collect::<Vec<_>>(), diversify::follows);
        workers[0].port.iter_mut().for_each(|port| port.offer_facts(facts.iter().copied()));
    }

    let problem = Arc::new(problem);
    let racer = |(index, mut worker): (usize, Solver)| {
        let (problem, loaded) = (Arc::clone(&problem), solo && index == 0);
        (Arc::clone(&worker.context), move || {
            if !loaded {
                worker.load(&problem.formula).then_some(())?;
                worker.diversify_order(index);
            }
            worker.solve(&problem.assumptions, u64::MAX).map(|answer| problem.checked(answer))
        })
    };
    race(control, workers.into_iter().enumerate().map(racer).collect(), watch)
}

/// Searches briefly on the calling thread, which must therefore keep calling `watch`, and start
/// nothing that has a budget of its own.
fn try_alone(worker: &mut Solver, assumptions: &[i32], watch: &mut dyn FnMut()) -> Option<Answer> {
    const SLICE: u64 = 20_000;
    let options = worker.options.clone();
    (worker.options.walk, worker.options.simplify) = (false, false);
    let limit = options.solo_ticks();
    let answer = loop {
        let answer = worker.solve(assumptions, SLICE.min(limit));
        if answer.is_some() || worker.statistics.ticks >= limit || worker.context.should_stop() {
            break answer;
        }
        watch();
    };
    worker.options = options;
    answer
}
