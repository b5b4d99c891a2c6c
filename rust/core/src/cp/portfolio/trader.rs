//! The deterministic race. Each worker has a replica of the shared state, and a *trader* that keeps
//! it in step with the others' through a timeline. The caller's state follows the same timeline.

use std::sync::Arc;

use super::roster::building_delay;
use crate::cdcl::{Post, Relay};
use crate::cp::model::Solution;
use crate::cp::subsolvers::{Engine, SharedState};
use crate::run::Timeline;

/// A worker hears what the others have found after this share of its time so far, within these
/// nanoseconds. That is how far their threads may drift apart before one waits.
const LAG: u64 = 8;
const LAG_LIMITS: (u64, u64) = (400_000, 200_000_000);
/// Presolve starts from the best solution of at most so many nanoseconds.
const EARLY: u64 = 20_000_000;

/// What one turn has brought.
pub struct Turn {
    solutions: Vec<Arc<Solution>>,
    /// The bound, and whether the model is settled.
    proof: (i64, bool),
    engine: Engine,
    prospects: [(u64, Option<i64>); 2],
    clauses: Post,
}

impl Turn {
    /// Tells the caller's state. Says whether its bound has moved.
    pub fn tell(&self, shared: &SharedState) -> bool {
        let lower = shared.lower();
        self.solutions
            .iter()
            .for_each(|solution| _ = shared.offer(Arc::clone(solution), self.engine));
        shared.accept_proof(self.proof, self.engine);
        shared.lower() > lower
    }
}

/// One worker's end of the timeline. To drop it lets the others go on alone.
pub struct Trader {
    timeline: Arc<Timeline<Turn>>,
    index: usize,
    replica: Arc<SharedState>,
    relay: Relay,
    time: u64,
    /// The end of the early time, and the best solution in it so far.
    early: (u64, Option<Arc<Solution>>),
}

impl Trader {
    pub fn new(
        timeline: &Arc<Timeline<Turn>>,
        index: usize,
        replica: &Arc<SharedState>,
        relay: Relay,
    ) -> Self {
        let problem = &replica.problem;
        let end = problem.objective.map_or(0, |_| building_delay(problem).min(EARLY));
        let (timeline, early) = (Arc::clone(timeline), (end, replica.best()));
        Self { timeline, index, replica: Arc::clone(replica), relay, time: 0, early }
    }

    /// Hands in what an engine's turn has brought, which ended at this count of work.
    pub fn publish(&mut self, engine: Engine, work: u64) {
        let (replica, (solutions, is_settled)) = (&self.replica, self.replica.take_news());
        self.time = work.max(self.time + 1);
        let turn = Turn {
            solutions,
            proof: (replica.lower(), is_settled),
            engine,
            prospects: replica.prospects.latest(),
            clauses: self.relay.collect(),
        };
        self.timeline.publish((self.time, self.index), turn);
    }

    /// Takes over what is due from the others, unless the worker is done.
    pub fn catch_up(&mut self) {
        let (replica, (end, early_best)) = (&self.replica, &mut self.early);
        if replica.stop.should_stop() {
            return;
        }
        let horizon = self.time.saturating_sub((self.time / LAG).clamp(LAG_LIMITS.0, LAG_LIMITS.1));
        for ((time, worker), turn) in self.timeline.read(self.index, horizon) {
            let last = turn.solutions.last();
            let is_better = |last: &&Arc<Solution>| {
                early_best.as_ref().is_none_or(|best| last.cost < best.cost)
            };
            if let Some(last) = last.filter(|last| time <= *end && is_better(last)) {
                *early_best = Some(Arc::clone(last));
            }
            if worker != self.index {
                last.into_iter().for_each(|last| replica.adopt(last, turn.engine));
                replica.accept_proof(turn.proof, turn.engine);
                replica.prospects.follow(turn.prospects);
                self.relay.deliver(&turn.clauses);
            }
        }
        if horizon >= *end {
            replica.early_best.get_or_init(|| early_best.take());
        }
    }
}

impl Drop for Trader {
    fn drop(&mut self) {
        self.timeline.leave(self.index);
    }
}
