//! What all learning subsolvers use: one encoded model, the ports by which they trade clauses, and
//! their room.

use std::sync::{Arc, Mutex, OnceLock};

use super::EncodedModel;
use crate::cdcl::{Port, ports};
use crate::cp::kernel::{Context, Halt};
use crate::cp::subsolvers::{Engine, SharedState};
use crate::run::{lock, within_memory};

/// The effort for a first lower bound, in questions whether to stop.
const MOST_POLLS: u32 = 64;
const SHARED_PERCENT: u32 = 30;

/// The encoded model, which is built once, and what else the learning subsolvers share.
pub struct EncodingCache {
    /// The encoded model, or `None` if it does not fit in memory.
    encoded: OnceLock<Option<Arc<EncodedModel>>>,
    is_claimed: Mutex<bool>,
    ports: Mutex<Vec<Option<Port>>>,
    /// The bytes that all learning subsolvers may hold together. The last give way first.
    room: usize,
}

impl EncodingCache {
    pub fn new(shared: &SharedState, learners: usize, room: usize) -> Self {
        let ports = ports(&vec![Arc::clone(&shared.stop); learners], |_| false, SHARED_PERCENT);
        let ports = ports.into_iter().map(|port| (learners > 1).then_some(port)).collect();
        Self { encoded: OnceLock::new(), is_claimed: false.into(), ports: Mutex::new(ports), room }
    }

    /// The size of the encoded model, once it has been built.
    pub fn bytes(&self) -> usize {
        self.encoded.get().and_then(Option::as_ref).map_or(0, |encoded| encoded.bytes)
    }

    pub fn has_room(&self, rank: usize, bytes: usize) -> bool {
        self.bytes() + (rank + 1) * bytes <= self.room
    }

    /// Takes a subsolver's port for sharing clauses. A lone learning subsolver has none.
    pub fn take_port(&self, rank: usize) -> Option<Port> {
        lock(&self.ports)[rank].take()
    }

    /// Whether another is building the encoded model now.
    pub fn is_busy(&self) -> bool {
        self.encoded.get().is_none() && std::mem::replace(&mut lock(&self.is_claimed), true)
    }

    pub fn encoded(&self, shared: &SharedState) -> Option<&Arc<EncodedModel>> {
        let build = || {
            refute_low_costs(shared);
            let state = match shared.problem.below(shared.upper(), &mut shared.impatience()) {
                Ok(state) => state,
                Err(Halt::Stopped) => shared.problem.root.clone(),
                Err(Halt::Failed) => {
                    shared.settle(Engine::Learning);
                    return None;
                }
            };
            shared.problem.encoded(state, self.room, || shared.stop.should_stop())
        };
        self.encoded.get_or_init(|| within_memory(build).flatten().map(Arc::new)).as_ref()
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
