//! A search goes in *rounds*, each from the root with the best cost so far.
//!
//! A round that sees its whole tree ends the search. The others follow the hints, lie between two
//! restarts, or are waves of a discrepancy search.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64};
use std::sync::{Arc, OnceLock};

use crate::cp::model::{Restarts, Solution};
use crate::cp::statistics::Statistics;
use crate::cp::subsolvers::Problem;
use crate::cp::subsolvers::branching::Memory;
use crate::run::{Luby, WorkerContext, random_stream};

/// The failures for which the hints are followed.
const HINTED_FAILURES: u64 = 1000;
/// More than any search will use up.
const ENDLESS: i64 = i64::MAX / 2;

/// What all workers of one round start from, and how it ends.
pub struct Round {
    pub(super) bound: i64,
    pub(super) memory: Memory,
    pub follows_hints: bool,
    /// Below 0 once the round has been given up.
    failures_left: Option<AtomicI64>,
    /// Whether a part of the tree was left out.
    pub is_partial: Arc<AtomicBool>,
    /// Dismissed to end the round, even in the middle of a propagation.
    pub stop: Arc<WorkerContext>,
    /// A node that asks so often whether to stop ends the round.
    pub most_polls: u64,
    pub has_crept: AtomicBool,
    /// The heuristics' memory for the next round, from the worker that ended first.
    pub(super) learned: OnceLock<Memory>,
}

impl Round {
    /// Counts a failure, and says whether the round goes on.
    pub(super) fn survives_failure(&self) -> bool {
        let goes_on = self
            .failures_left
            .as_ref()
            .is_none_or(|left| left.load(Relaxed) > ENDLESS / 2 || left.fetch_sub(1, Relaxed) > 0);
        if !goes_on {
            self.is_partial.store(true, Relaxed);
        }
        goes_on
    }

    /// The next round gets twice the polls if this one ended for want of them.
    pub(super) fn next_most_polls(&self) -> u64 {
        self.most_polls.saturating_mul(1 + u64::from(self.has_crept.load(Relaxed)))
    }

    /// Lifts the limit on failures, unless it has been reached.
    pub(super) fn commit(&self) -> bool {
        let lift = |left| (0..ENDLESS / 2).contains(&left).then_some(ENDLESS);
        let lifted =
            self.failures_left.as_ref().map(|left| left.fetch_update(Relaxed, Relaxed, lift));
        !matches!(lifted, Some(Err(..0)))
    }
}

/// The schedule of restarts, which makes one round after another.
#[derive(Default)]
pub struct Rounds {
    /// The rounds so far, apart from one that followed hints.
    pub count: u32,
    luby: Luby,
    /// Each round sees what its method lets it, however many failures that takes.
    pub never_restarts: bool,
    /// The failures after which a listing that has found nothing is given up.
    pub trial: Option<u64>,
}

impl Rounds {
    pub fn next(
        &mut self,
        problem: &Problem,
        seed: u64,
        best: Option<&Solution>,
        last: Option<&Round>,
    ) -> Round {
        let random = random_stream(seed.wrapping_add(self.count.into()), 0);
        let mut memory = match last {
            Some(last) => last.learned.get().unwrap_or(&last.memory).clone(),
            None => problem.brancher.memory(&problem.network, random.clone()),
        };
        memory.random = random;
        memory.guide =
            best.map_or_else(Vec::new, |best| problem.model.with_order_values(&best.values));
        let follows_hints =
            last.is_none() && !problem.goal.enumerates() && !problem.model.hints.is_empty();
        let failures =
            if follows_hints { Some(HINTED_FAILURES) } else { self.failures_allowed(problem) };
        problem
            .statistics
            .add(&Statistics { restarts: (self.count > 0).into(), ..Statistics::default() });
        self.count = self.count.saturating_add((!follows_hints).into());
        Round {
            bound: best.map_or(i64::MAX, |best| best.cost),
            memory,
            follows_hints,
            failures_left: failures.and_then(|limit| i64::try_from(limit).ok()).map(AtomicI64::new),
            is_partial: Arc::default(),
            stop: Arc::default(),
            most_polls: u64::MAX,
            has_crept: false.into(),
            learned: OnceLock::new(),
        }
    }

    fn failures_allowed(&mut self, problem: &Problem) -> Option<u64> {
        if problem.goal.enumerates() || self.never_restarts {
            return self.trial;
        }
        match problem.model.restarts.or(problem
            .model
            .phases
            .is_empty()
            .then_some(Restarts::USUAL))?
        {
            Restarts::Never => None,
            Restarts::Linear(scale) => scale.checked_mul(u64::from(self.count) + 1),
            Restarts::Luby(scale) => scale.checked_mul(self.luby.next_term(u64::MAX)),
            Restarts::Geometric(scale, base) => {
                Some((scale as f64 * libm::pow(base, self.count.into())) as u64)
            }
        }
    }
}
