//! Clause learning in turns, and which costs it tries for.
//!
//! All learning subsolvers require a cost below the best. Beyond that each *probes* now and then:
//! it assumes a lower cost still, which gives a leap in the upper bound if it has a solution, and
//! in the lower one if not.

use std::sync::Arc;

use super::cache::EncodingCache;
use super::{Learner, Outcome};
use crate::cnf::Lit;
use crate::cp::kernel::Decision;
use crate::cp::model::Solution;
use crate::cp::subsolvers::{Engine, SharedState, Standing, Subsolver};
use crate::cp::variables::Int;
use crate::run::random_stream;

pub const NANOSECONDS_PER_TICK: u64 = 10;
/// What building takes for each byte that is built.
pub const NANOSECONDS_PER_BYTE: u64 = 2;
/// A solution that took no more conflicts than this suggests a longer step.
const EASY_CONFLICTS: u64 = 50;
/// The conflicts that a probe may take at first. After a miss, it waits for so many times as long.
const FIRST_PATIENCE: u64 = 300;
const PAUSE: u64 = 4;
/// The conflicts between two spells in which it branches as the model suggests.
const ADVICE_PERIOD: u64 = 1000;

struct Probe {
    most: i64,
    /// The conflict count at which it is given up.
    until: u64,
}

/// One worker's clause learner, with the costs that it tries for.
pub struct LearningSubsolver {
    cache: Arc<EncodingCache>,
    /// The subsolver's place among the learning subsolvers. The first has the default options.
    rank: usize,
    learner: Option<Learner>,
    /// The decisions that the subsolver assumes.
    cube: Vec<Decision>,
    /// The places in `cube` of some decisions that no better solution makes true together.
    core: Option<Vec<usize>>,
    /// The bounds that the learner has been told.
    upper: i64,
    lower: i64,
    probe: Option<Probe>,
    /// How far below the best cost the next probe goes, while solutions come easily.
    step: i64,
    /// The conflicts that a probe may take, and how many in a row have been given up.
    patience: u64,
    misses: u32,
    /// The conflict counts at the last solution, and for the next probe and the next advice.
    last_solution: u64,
    next_probe: u64,
    next_advice: u64,
}

impl Subsolver for LearningSubsolver {
    fn engine(&self) -> Engine {
        Engine::Learning
    }

    fn take_turn(&mut self, shared: &SharedState, budget: u64) -> Option<u64> {
        let cache = &Arc::clone(&self.cache);
        let Some(mut learner) = self.learner.take() else {
            return if cache.is_busy(shared, false) { Some(0) } else { self.build(shared, cache) };
        };
        let began = learner.ticks();
        let end = began + budget / NANOSECONDS_PER_TICK;
        while learner.ticks() <= end && !shared.stop.should_stop() && self.core.is_none() {
            self.pursue(&mut learner, shared, end);
        }
        learner.report(&shared.problem.statistics);
        self.learner = cache.has_room(self.rank, learner.bytes()).then_some(learner);
        self.learner.as_ref().map(|kept| (kept.ticks() - began + 1) * NANOSECONDS_PER_TICK)
    }

    fn share(&self, standing: Standing) -> f64 {
        1.0 - standing.searching
    }

    fn bytes(&mut self) -> usize {
        self.learner.as_mut().map_or(0, Learner::bytes)
    }

    fn confine(&mut self, cube: &[Decision]) {
        (self.cube, self.core) = (cube.to_vec(), None);
    }

    fn refutation(&self) -> Option<Vec<Decision>> {
        Some(self.core.as_ref()?.iter().map(|&place| self.cube[place]).collect())
    }
}

impl LearningSubsolver {
    pub fn new(cache: Arc<EncodingCache>, rank: usize) -> Self {
        let (learner, probe, misses, last_solution, next_probe, next_advice) = Default::default();
        let (upper, lower, step, patience) = (i64::MAX, i64::MIN, 1, FIRST_PATIENCE);
        Self {
            cache,
            rank,
            learner,
            cube: Vec::new(),
            core: None,
            upper,
            lower,
            probe,
            step,
            patience,
            misses,
            last_solution,
            next_probe,
            next_advice,
        }
    }

    fn build(&mut self, shared: &SharedState, cache: &EncodingCache) -> Option<u64> {
        let encoded = cache
            .encoded(shared)
            .filter(|encoded| cache.has_room(self.rank, encoded.bytes_per_learner))?;
        let [alternate, focused, stable] = [0, 1, 2];
        // Orders of tasks are best decided by their activity over the longer term.
        let shift = usize::from(!encoded.orders.is_empty());
        let options = [
            ("mode", [alternate, stable, alternate, focused][(self.rank + shift) % 4]),
            ("decay", [50, 50, 100, 25, 150][self.rank % 5]),
            ("restart_luby_interval", [128, 128, 512][self.rank % 3]),
        ];
        let random = random_stream(shared.seed, self.rank);
        let mut learner = Learner::new(encoded, &options, random, Arc::clone(&shared.stop))?;
        cache.take_port(self.rank).into_iter().for_each(|port| learner.plug_in(port));
        if !encoded.model.hints.is_empty() {
            learner.guide(encoded.model.hints.iter().copied());
        }
        self.learner = Some(learner);
        Some(encoded.bytes_per_learner as u64 * NANOSECONDS_PER_BYTE)
    }

    /// Calls the learner once, up to the tick count `end` at most.
    fn pursue(&mut self, learner: &mut Learner, shared: &SharedState, end: u64) {
        let (conflicts, ticks) = (learner.conflicts(), learner.ticks());
        let objective =
            learner.encoded.model.objective.filter(|_| shared.problem.objective.is_some());
        objective.into_iter().for_each(|objective| self.follow_bounds(learner, shared, objective));
        if conflicts >= self.next_advice {
            let period = (conflicts / 4).max(ADVICE_PERIOD);
            // Our own suggestion is only good for a first solution.
            if self.upper == i64::MAX || !shared.problem.stated.phases.is_empty() {
                learner.heed_model(period / if conflicts == 0 { 10 } else { 30 });
            }
            self.next_advice = conflicts + period;
        }
        let probe = objective
            .zip(self.probe.as_ref())
            .map(|(x, probe)| learner.literal(x.at_most(probe.most)));
        let mut assumptions: Vec<_> = self
            .cube
            .iter()
            .map(|bound| learner.literal(bound.as_literal().expect("a cube has only bounds")))
            .collect();
        assumptions.extend(probe);
        let core = match learner.solve(&assumptions, (end - ticks).min(1 << 16)) {
            Outcome::Open => return,
            Outcome::Solved(solution) => return self.take(learner, shared, solution),
            Outcome::Failed(core) => core,
        };
        let in_cube = |lit: &Lit| {
            assumptions[..self.cube.len()].iter().position(|assumption| assumption == lit)
        };
        let places: Vec<_> = core.iter().filter_map(in_cube).collect();
        match self.probe.take() {
            _ if core.is_empty() => shared.settle(Engine::Learning),
            _ if places.len() == core.len() => self.core = Some(places),
            Some(probe) if places.is_empty() => {
                (self.step, self.misses) = (1, self.misses.saturating_sub(1));
                shared.raise_lower(probe.most + 1, Engine::Learning);
            }
            // The probe has failed only within the cube.
            _ => (self.step, self.next_probe) = (1, conflicts + self.patience * PAUSE),
        }
    }

    fn take(&mut self, learner: &mut Learner, shared: &SharedState, solution: Solution) {
        let conflicts = learner.conflicts();
        let gain = if self.upper == i64::MAX { 1 } else { self.upper - solution.cost };
        let is_easy =
            conflicts - std::mem::replace(&mut self.last_solution, conflicts) <= EASY_CONFLICTS;
        self.step =
            if is_easy { gain.min(self.step).saturating_mul(2) } else { (self.step / 2).max(1) };
        learner.stay_near(&solution);
        shared.offer(learner.encoded.stated(solution), Engine::Learning);
    }

    fn follow_bounds(&mut self, learner: &mut Learner, shared: &SharedState, objective: Int) {
        shared.raise_lower(learner.least(objective), Engine::Learning);
        if let Some(best) = (shared.upper() < self.upper).then(|| shared.best()).flatten() {
            let better = learner.literal(objective.at_most(best.cost - 1));
            learner.require(better);
            if self.upper == i64::MAX && shared.problem.stated.phases.is_empty() {
                learner.heed_model(0);
            }
            self.upper = best.cost;
            // One subsolver in four looks away from the best solution.
            if self.rank % 4 == 2 {
                learner.forget_guide();
            } else {
                learner.guide(best.pairs());
            }
        }
        if shared.lower() > self.lower {
            self.lower = shared.lower();
            let possible = learner.literal(objective.at_least(self.lower));
            learner.require(possible);
        }
        self.plan_probe(learner.conflicts());
    }

    fn plan_probe(&mut self, conflicts: u64) {
        self.probe.take_if(|probe| !(self.lower..self.upper - 1).contains(&probe.most));
        if self.probe.take_if(|probe| conflicts >= probe.until).is_some() {
            self.next_probe = conflicts + self.patience * PAUSE;
            (self.step, self.misses) = (1, self.misses + 1);
            self.patience += self.patience / 4;
        }
        let gap = self.upper.saturating_sub(self.lower);
        if self.probe.is_some() || self.upper == i64::MAX || gap < 2 {
            return;
        }
        if self.step > 1 {
            let most = self.upper - self.step.min(gap / 2 + 1);
            self.probe = Some(Probe { most, until: conflicts + 4 * EASY_CONFLICTS });
        } else if self.rank > 0 && conflicts >= self.next_probe {
            // Each subsolver probes its own share of the gap. One that keeps missing turns to
            // raising the lower bound.
            let share = f64::from((self.rank as u32).reverse_bits())
                / 2_f64.powi(32 + (self.misses % 4) as i32);
            let most = (self.lower + (gap as f64 * share) as i64).min(self.upper - 2);
            self.probe = Some(Probe { most, until: conflicts + self.patience });
        }
    }
}
