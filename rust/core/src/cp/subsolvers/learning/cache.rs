//! What all learning subsolvers use: one encoded model, the ports by which they trade clauses, and
//! their room.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use super::EncodedModel;
use crate::cdcl::{Port, Relay, ports, relayed_port};
use crate::cp::kernel::{Context, Halt};
use crate::cp::presolve::{Effort, Presolved, presolve};
use crate::cp::statistics::Statistics;
use crate::cp::subsolvers::{Engine, SharedState};
use crate::run::{lock, within_memory};

/// The effort for a first lower bound, in questions whether to stop.
const MOST_POLLS: u32 = 64;
const SHARED_PERCENT: u32 = 30;

/// The encoded model, which is built once, and what else the learning subsolvers share.
pub struct EncodingCache {
    /// The presolved model, or `None` if it is refuted or does not fit in memory.
    presolved: OnceLock<Option<Arc<Presolved>>>,
    /// The same for its encodings, without the linear relaxation and with it.
    encoded: [OnceLock<Option<Arc<EncodedModel>>>; 2],
    is_claimed: [AtomicBool; 2],
    /// Whether presolve must keep all solutions, since the learners will be given cubes.
    keeps_solutions: bool,
    /// The state that the builds read and write, if that is not the builder's own.
    basis: Option<Arc<SharedState>>,
    ports: Mutex<Vec<Option<Port>>>,
    /// Those in this process. There may be more ranks.
    learners: usize,
    /// The bytes that all learning subsolvers may hold together. The last give way first.
    room: usize,
}

impl EncodingCache {
    pub fn new(shared: &SharedState, learners: usize, room: usize, keeps_solutions: bool) -> Self {
        let ports = ports(&vec![Arc::clone(&shared.stop); learners], |_| false, SHARED_PERCENT);
        let ports = ports.into_iter().map(|port| (learners > 1).then_some(port)).collect();
        let (presolved, encoded, is_claimed, basis) = Default::default();
        Self {
            presolved,
            encoded,
            is_claimed,
            keeps_solutions,
            basis,
            ports: Mutex::new(ports),
            learners,
            room,
        }
    }

    /// With a relay for each learner here, each of which has so many others to trade with. The basis
    /// is a state that no worker has, so that the encoded model does not depend on their luck.
    pub fn relayed(
        basis: &Arc<SharedState>,
        (learners, others): (usize, usize),
        room: usize,
    ) -> (Self, Vec<Relay>) {
        let port = |_| relayed_port(others, SHARED_PERCENT);
        let (ports, relays): (Vec<_>, _) = (0..learners).map(port).unzip();
        let ports = Mutex::new(ports.into_iter().map(Some).collect());
        (
            Self {
                basis: Some(Arc::clone(basis)),
                ports,
                ..Self::new(basis, learners, room, false)
            },
            relays,
        )
    }

    /// The size of the encoded models that have been built.
    pub fn bytes(&self) -> usize {
        self.encoded
            .iter()
            .filter_map(|built| built.get()?.as_ref())
            .map(|encoded| encoded.bytes)
            .sum()
    }

    pub fn has_room(&self, rank: usize, bytes: usize) -> bool {
        self.bytes() + (rank % self.learners + 1) * bytes <= self.room
    }

    /// Takes a subsolver's port for sharing clauses. A lone learning subsolver has none.
    pub fn take_port(&self, rank: usize) -> Option<Port> {
        lock(&self.ports)[rank % self.learners].take()
    }

    /// Whether another is building that encoded model now, or what it is made from.
    /// A replica must not depend on that, so it waits for its early solution, and then for the build.
    pub fn is_busy(&self, shared: &SharedState, is_linearised: bool) -> bool {
        if shared.is_replica() {
            return shared.early_best.get().is_none();
        }
        let (own, other) = (usize::from(is_linearised), usize::from(!is_linearised));
        let is_presolving = self.presolved.get().is_none() && self.is_claimed[other].load(Relaxed);
        self.encoded[own].get().is_none()
            && (is_presolving || self.is_claimed[own].swap(true, Relaxed))
    }

    pub fn encoded(&self, shared: &SharedState) -> Option<&Arc<EncodedModel>> {
        self.encode(shared, false)
    }

    pub fn linearised(&self, shared: &SharedState) -> Option<&Arc<EncodedModel>> {
        self.encode(shared, true)
    }

    fn encode(&self, shared: &SharedState, is_linearised: bool) -> Option<&Arc<EncodedModel>> {
        let basis = self.basis.as_deref().unwrap_or(shared);
        let presolve = || {
            shared
                .early_best
                .get()
                .into_iter()
                .flatten()
                .for_each(|best| basis.adopt(best, Engine::Auto));
            within_memory(|| self.presolve(basis)).flatten()
        };
        let build = || {
            let presolved = self.presolved.get_or_init(presolve).as_ref()?;
            let manner = (shared.problem.options.eager_encoding, is_linearised);
            match EncodedModel::of_presolved(presolved, manner, self.room, || {
                basis.stop.should_stop()
            }) {
                Ok(encoded) => return Some(Arc::new(encoded)),
                Err(Halt::Failed) => basis.settle(Engine::Learning),
                Err(Halt::Stopped) => {}
            }
            None
        };
        let encoded =
            self.encoded[usize::from(is_linearised)].get_or_init(|| within_memory(build).flatten());
        shared.follow(basis, Engine::Learning);
        encoded.as_ref()
    }

    /// It starts from what propagation leaves of the solutions that are better than the best.
    fn presolve(&self, shared: &SharedState) -> Option<Arc<Presolved>> {
        refute_low_costs(shared);
        shared.prospects.first_bound.get_or_init(|| shared.lower());
        let (problem, mut statistics) = (&shared.problem, Statistics::default());
        let state = match problem.below(shared.upper(), &mut shared.impatience()) {
            Err(Halt::Stopped) => Some(problem.root.clone()),
            narrowed => narrowed.ok(),
        };
        let effort = if problem.options.presolve && !self.keeps_solutions {
            Effort::AllRules
        } else {
            Effort::Objective
        };
        let presolved = state.and_then(|state| {
            let objective = problem.stated.objective.filter(|_| problem.objective.is_some());
            presolve(
                (&problem.stated, objective),
                (&problem.network, &problem.root.store, state),
                effort,
                &mut statistics,
                &shared.stop,
            )
        });
        problem.statistics.add(&statistics);
        if presolved.is_none() {
            shared.settle(Engine::Learning);
        }
        presolved.map(Arc::new)
    }
}

/// Raises the lower bound by bisection, as far as a bounded effort of propagation alone allows.
fn refute_low_costs(shared: &SharedState) {
    let Some(objective) = shared.problem.objective else { return };
    let (mut high, mut polls) = (shared.upper().min(shared.problem.root.store.max(objective)), 0);
    let should_stop = &mut || {
        polls += 1;
        polls > MOST_POLLS || shared.stop.should_stop()
    };
    while shared.lower() < high && !should_stop() {
        let middle = shared.lower() + (high - shared.lower()) / 2;
        match shared.problem.below(middle + 1, should_stop) {
            Err(Halt::Failed) => shared.raise_lower(middle + 1, Engine::Learning),
            _ => high = middle,
        }
    }
}
