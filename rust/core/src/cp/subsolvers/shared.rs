//! What the engines of a race share: the best solution, the bounds, and the end.

use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use rand::seq::IndexedRandom;

use super::prospect::Prospects;
use crate::cp::model::Solution;
use crate::cp::presolve::structure::Root;
use crate::cp::subsolvers::{Engine, Problem};
use crate::run::{Random, WorkerContext, lock};

/// A caller that falls further behind than this many values misses some improvements.
const MOST_UNTOLD_VALUES: usize = 1 << 22;
/// The solutions that are kept beside the best.
const POOL_SIZE: usize = 3;

#[derive(Default)]
struct Findings {
    best: Option<Arc<Solution>>,
    /// Other good solutions, the cheapest first. No two are from one engine, since each engine's
    /// differ little. `Auto` stands for an unknown one.
    pool: Vec<(Arc<Solution>, Engine)>,
    /// The improvements that the caller has yet to get.
    untold: Vec<Arc<Solution>>,
    /// Those that no worker has counted.
    uncounted: u128,
    winner: Option<Engine>,
    /// Whether no better solution exists.
    is_settled: bool,
}

impl Findings {
    fn keep_in_pool(&mut self, solution: Arc<Solution>, engine: Engine) {
        let is_rival = |kept: &(_, Engine)| kept.1 == engine && engine != Engine::Auto;
        self.pool.retain(|kept| !is_rival(kept) || kept.0.cost < solution.cost);
        if !self.pool.iter().any(is_rival) {
            let place = self.pool.partition_point(|kept| kept.0.cost < solution.cost);
            self.pool.insert(place, (solution, engine));
            self.pool.truncate(POOL_SIZE);
        }
    }
}

/// The incumbent and the bounds, through which the subsolvers of a race help each other.
pub struct SharedState {
    pub problem: Arc<Problem>,
    pub seed: u64,
    /// Dismissed when the race is over, for whatever reason.
    pub stop: Arc<WorkerContext>,
    /// The best cost, and one that no solution lies below.
    upper: AtomicI64,
    lower: AtomicI64,
    findings: Mutex<Findings>,
    pub prospects: Prospects,
    root: OnceLock<Root>,
    /// In a deterministic race each worker has a *replica* of the caller's state, which this is.
    origin: Option<Arc<Self>>,
    /// For a replica: the best solution at a time that is the same for all, once that has passed.
    pub early_best: OnceLock<Option<Arc<Solution>>>,
}

impl SharedState {
    pub fn new(problem: Arc<Problem>, seed: u64, stop: Arc<WorkerContext>) -> Self {
        let lower = problem.least_cost().unwrap_or(i64::MAX).into();
        let (findings, prospects, root, origin, early_best) = Default::default();
        Self {
            problem,
            seed,
            stop,
            upper: i64::MAX.into(),
            lower,
            findings,
            prospects,
            root,
            origin,
            early_best,
        }
    }

    /// A copy that goes its own way. Its solutions count only once they are offered to this.
    pub fn replica(self: &Arc<Self>) -> Self {
        let blank = Self::new(Arc::clone(&self.problem), self.seed, Arc::default());
        let replica = Self { origin: Some(Arc::clone(self)), ..blank };
        self.best().into_iter().for_each(|best| replica.adopt(&best, Engine::Auto));
        replica
    }

    pub fn is_replica(&self) -> bool {
        self.origin.is_some()
    }

    /// Takes a solution that is no news to the caller.
    pub fn adopt(&self, solution: &Arc<Solution>, engine: Engine) {
        self.take(Arc::clone(solution), engine);
    }

    /// The model as presolve reads structures from it.
    pub fn root(&self) -> &Root {
        if let Some(origin) = &self.origin {
            return origin.root();
        }
        let Problem { stated, objective, network, root, .. } = &*self.problem;
        self.root.get_or_init(|| {
            Root::new((stated, *objective), (&network.views, &root.store), &self.stop)
        })
    }

    /// `i64::MAX` until there is a solution.
    pub fn upper(&self) -> i64 {
        self.upper.load(Relaxed)
    }

    pub fn lower(&self) -> i64 {
        self.lower.load(Relaxed).min(self.upper())
    }

    /// For a propagation that is not worth its while if bounds creep.
    pub fn impatience(&self) -> impl FnMut() -> bool {
        let mut polls = self.problem.ample_polls();
        move || {
            polls = polls.saturating_sub(1);
            polls == 0 || self.stop.should_stop()
        }
    }

    pub fn best(&self) -> Option<Arc<Solution>> {
        lock(&self.findings).best.clone()
    }

    /// One of the good solutions that are not the best, if there is any.
    pub fn draw_from_pool(&self, random: &mut Random) -> Option<Arc<Solution>> {
        lock(&self.findings).pool.choose(random).map(|kept| Arc::clone(&kept.0))
    }

    pub fn winner(&self) -> Option<Engine> {
        lock(&self.findings).winner
    }

    /// The improvements since the last call, and whether they are the last.
    pub fn take_news(&self) -> (Vec<Arc<Solution>>, bool) {
        let mut findings = lock(&self.findings);
        (std::mem::take(&mut findings.untold), findings.is_settled)
    }

    pub fn take_uncounted(&self) -> u128 {
        std::mem::take(&mut lock(&self.findings).uncounted)
    }

    pub fn is_settled(&self) -> bool {
        lock(&self.findings).is_settled
    }

    pub fn has_news(&self) -> bool {
        let findings = lock(&self.findings);
        findings.is_settled || !findings.untold.is_empty()
    }

    /// Says whether it is the best so far.
    pub fn offer(&self, solution: impl Into<Arc<Solution>>, engine: Engine) -> bool {
        let solution = solution.into();
        let Some(mut findings) = self.take(Arc::clone(&solution), engine) else { return false };
        if findings.untold.len() * solution.values.len() > MOST_UNTOLD_VALUES {
            findings.untold.pop();
        }
        findings.untold.push(solution);
        if !self.is_replica() {
            findings.uncounted += 1;
            self.problem.statistics.add(&engine.credit(0, 1));
        }
        true
    }

    /// Keeps the findings locked if the solution is the best so far.
    fn take(&self, solution: Arc<Solution>, engine: Engine) -> Option<MutexGuard<'_, Findings>> {
        let mut findings = lock(&self.findings);
        if findings.is_settled || solution.cost >= self.upper() {
            findings.keep_in_pool(solution, engine);
            return None;
        }
        if let Some((former, finder)) = findings.best.take().zip(findings.winner) {
            findings.keep_in_pool(former, finder);
        }
        self.upper.store(solution.cost, Relaxed);
        (findings.best, findings.winner) = (Some(solution), Some(engine));
        self.settle_if_closed(&mut findings, engine);
        Some(findings)
    }

    /// No solution that costs less than this is better than the best.
    pub fn raise_lower(&self, bound: i64, engine: Engine) {
        if self.lower.fetch_max(bound, Relaxed) < bound {
            self.settle_if_closed(&mut lock(&self.findings), engine);
        }
    }

    /// Takes over what another state has proved, whose best solution is no better.
    pub fn follow(&self, other: &Self, engine: Engine) {
        if let Some(&first) = other.prospects.first_bound.get() {
            self.prospects.first_bound.get_or_init(|| first);
        }
        self.accept_proof((other.lower(), other.is_settled()), engine);
    }

    /// Takes over a bound, and whether the model is settled, from a state with no better solution.
    pub fn accept_proof(&self, (lower, is_settled): (i64, bool), engine: Engine) {
        self.raise_lower(lower, engine);
        if is_settled {
            self.settle(engine);
        }
    }

    /// There is no solution better than the best.
    pub fn settle(&self, engine: Engine) {
        self.close(&mut lock(&self.findings), engine);
    }

    fn settle_if_closed(&self, findings: &mut Findings, engine: Engine) {
        if findings.best.is_some() && self.lower() == self.upper() {
            self.close(findings, engine);
        }
    }

    fn close(&self, findings: &mut Findings, engine: Engine) {
        if !std::mem::replace(&mut findings.is_settled, true) {
            findings.winner = Some(engine);
            self.stop.dismiss();
        }
    }
}
