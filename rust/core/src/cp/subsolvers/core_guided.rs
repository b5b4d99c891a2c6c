//! Core-guided search on a model's objective, with a learner as its oracle.
//!
//! An objective of one term has no cores to speak of. Its bound is raised by assuming that the term
//! is at most a little above it, by steps that grow while they are refuted quickly.

use std::sync::Arc;

use super::learning::{
    EncodedModel, EncodingCache, Learner, NANOSECONDS_PER_BYTE, NANOSECONDS_PER_TICK, Outcome,
};
use super::{Engine, SharedState, Standing, Subsolver};
use crate::cdcl::cores::{Answer, CoreSearch, Oracle};
use crate::cnf::Lit;
use crate::cp::statistics::Statistics;
use crate::cp::variables::{Int, LIMIT, Term};
use crate::run::Random;

/// The conflicts within which a step counts as quickly refuted, beyond a share of all so far.
const QUICK_CONFLICTS: u64 = 100;

/// A term of the objective, with a positive coefficient.
struct Rising {
    coefficient: i64,
    x: Int,
    /// The value up to which its steps have been given out.
    reached: i64,
}

/// A learner, with what makes it an oracle.
struct Prover {
    learner: Learner,
    encoded: Arc<EncodedModel>,
    terms: Vec<Rising>,
    shared: Arc<SharedState>,
    /// The best cost. The learner is not told, since a limit on the whole sum would turn easy
    /// searches for a solution into hard refutations.
    upper: i64,
}

impl Oracle for Prover {
    fn fresh(&mut self) -> Lit {
        self.learner.fresh()
    }

    fn add_clause(&mut self, lits: &[Lit]) {
        let mut lits = lits.to_vec();
        lits.sort_unstable();
        lits.dedup();
        if lits.windows(2).all(|two| two[0] != !two[1]) {
            self.learner.add_clause(&lits);
        }
    }

    fn fact(&mut self, lit: Lit) -> i8 {
        self.learner.fact(lit)
    }

    fn next_step(&mut self, term: usize) -> (i64, Option<(Lit, i64)>) {
        let Rising { coefficient, x, reached } = &mut self.terms[term];
        _ = self.learner.stand_on(&[]);
        let (least, most) = self.learner.store_bounds(*x);
        let paid = *coefficient * (least - *reached).max(0);
        *reached = least.max(*reached);
        let next = self.learner.next_value(*x, *reached + 1).min(most);
        let step = (*reached < most).then(|| {
            (
                self.learner.store_literal(x.at_least(next)),
                *coefficient * (next - std::mem::replace(reached, next)),
            )
        });
        (paid, step)
    }

    fn solve(&mut self, assumptions: &[Lit], ticks: u64) -> Answer {
        match self.learner.solve(assumptions, ticks) {
            Outcome::Open => Answer::Open,
            Outcome::Failed(core) => Answer::Failed(core),
            Outcome::Solved(solution) => {
                self.shared.offer(self.encoded.stated(solution), Engine::Cores);
                Answer::Solved
            }
        }
    }

    fn implied_by(&mut self, lit: Lit) -> Option<Vec<Lit>> {
        self.learner.stand_on(&[lit]).ok().map(|()| self.learner.assigned())
    }

    fn ticks(&self) -> u64 {
        self.learner.ticks()
    }
}

enum Method {
    Cores(Box<CoreSearch>),
    Steps(Steps),
}

/// The subsolver that works on the lower bound alone.
pub struct CoreSubsolver {
    cache: Arc<EncodingCache>,
    shared: Arc<SharedState>,
    random: Random,
    room: usize,
    search: Option<(Prover, Method)>,
}

impl Subsolver for CoreSubsolver {
    fn engine(&self) -> Engine {
        Engine::Cores
    }

    fn take_turn(&mut self, shared: &SharedState, budget: u64) -> Option<u64> {
        let Some((prover, method)) = &mut self.search else {
            return if self.cache.is_busy(shared, false) { Some(0) } else { self.build(shared) };
        };
        let (encoded, began) = (Arc::clone(&prover.encoded), prover.ticks());
        let (costs, end) =
            (encoded.presolved().costs.as_ref()?, began + budget / NANOSECONDS_PER_TICK);
        let (total, mut calls, mut bound) = (encoded.view(costs.total), 0, None);
        while prover.ticks() + calls <= end && !shared.stop.should_stop() {
            calls += 100;
            if let Some(best) = (shared.upper() < prover.upper).then(|| shared.best()).flatten() {
                prover.learner.guide(best.pairs());
                prover.upper = best.cost;
            }
            let (ticks, most) =
                (end.saturating_sub(prover.ticks()), costs.total_below(prover.upper));
            let lower = match method {
                Method::Cores(search) => {
                    let cores = search.cores;
                    let is_open = search.step(prover, most, ticks);
                    shared
                        .problem
                        .statistics
                        .add(&Statistics { cores: search.cores - cores, ..Statistics::default() });
                    is_open.then(|| search.lower())
                }
                Method::Steps(steps) => steps.take(prover, (total, most), ticks),
            };
            bound = lower.map(|lower| costs.cost_at(lower));
            match bound {
                Some(bound) => shared.raise_lower(bound, Engine::Cores),
                None => shared.settle(Engine::Cores),
            }
        }
        prover.learner.report(&shared.problem.statistics);
        let spent = (prover.ticks() - began + calls) * NANOSECONDS_PER_TICK;
        shared.prospects.note(Engine::Cores, spent, bound);
        (prover.learner.bytes() <= self.room).then_some(spent)
    }

    fn share(&self, standing: Standing) -> f64 {
        standing.cores
    }

    fn bytes(&mut self) -> usize {
        self.search.as_mut().map_or(0, |(prover, _)| prover.learner.bytes())
    }
}

impl CoreSubsolver {
    pub fn new(
        cache: Arc<EncodingCache>,
        shared: Arc<SharedState>,
        room: usize,
        random: Random,
    ) -> Self {
        Self { cache, shared, random, room, search: None }
    }

    fn build(&mut self, shared: &SharedState) -> Option<u64> {
        let encoded =
            self.cache.encoded(shared).filter(|encoded| encoded.bytes_per_learner < self.room)?;
        let costs = encoded.presolved().costs.as_ref()?;
        let options = [("restart_luby_interval", 128)];
        let mut learner =
            Learner::new(encoded, &options, self.random.clone(), Arc::clone(&shared.stop))?;
        if learner.stand_on(&[]).is_err() {
            shared.settle(Engine::Cores);
            return None;
        }
        let rising = |term: &Term| {
            let x = encoded.view(if term.coefficient < 0 { -term.x } else { term.x });
            Rising { coefficient: term.coefficient.abs(), x, reached: learner.store_bounds(x).0 }
        };
        let terms: Vec<_> = costs.terms.iter().map(rising).collect();
        let (constant, count) =
            (terms.iter().map(|term| term.coefficient * term.reached).sum(), terms.len());
        let (encoded, shared) = (Arc::clone(encoded), Arc::clone(&self.shared));
        let mut prover = Prover { learner, encoded, terms, shared, upper: i64::MAX };
        let method = if count > 1 {
            Method::Cores(Box::new(CoreSearch::new(constant, count, &mut prover)))
        } else {
            Method::Steps(Steps { lower: constant, step: 0, began: 0 })
        };
        let work = prover.encoded.bytes_per_learner as u64 * NANOSECONDS_PER_BYTE
            + prover.ticks() * NANOSECONDS_PER_TICK;
        self.search = Some((prover, method));
        Some(work)
    }
}

/// Raises the bound of an objective of one term.
struct Steps {
    lower: i64,
    /// The next step, and the conflicts at which the last began.
    step: i64,
    began: u64,
}

impl Steps {
    /// Tries for a total within the step of its bound. Gives the bound, unless no total up to
    /// `most` is left.
    fn take(&mut self, prover: &mut Prover, (total, most): (Int, i64), ticks: u64) -> Option<i64> {
        self.lower = self.lower.max(prover.learner.trail().root_bounds(total).0);
        let tried = self.lower + self.step.min(most.saturating_sub(self.lower) / 2).min(LIMIT);
        let within = prover.learner.store_literal(total.at_most(tried));
        let answer = prover.solve(&[within], ticks);
        let conflicts = prover.learner.conflicts();
        let is_quick = conflicts - self.began <= QUICK_CONFLICTS + conflicts / 8;
        match answer {
            Answer::Failed(core) if core.is_empty() => return None,
            Answer::Failed(_) => {
                prover.learner.require(!within);
                let longer = self.step.saturating_mul(2).saturating_add(1);
                self.step = if is_quick { longer } else { self.step / 2 };
                (self.lower, self.began) = (tried + 1, conflicts);
            }
            Answer::Open if is_quick || self.step == 0 => {}
            Answer::Open | Answer::Solved => (self.step, self.began) = (self.step / 4, conflicts),
        }
        Some(self.lower).filter(|&lower| lower <= most)
    }
}
