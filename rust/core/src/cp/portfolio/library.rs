//! What all provers use: one blueprint, the ports by which they trade clauses, and their room.

use std::sync::{Arc, Mutex, OnceLock};

use super::board::Board;
use crate::cdcl::{Port, ports};
use crate::cp::Engine;
use crate::cp::learning::Blueprint;
use crate::cp::state::Halt;
use crate::cp::store::Bounds;
use crate::run::{lock, within_memory};

/// The effort for a first lower bound, in questions whether to stop.
const MOST_POLLS: u32 = 64;
const SHARED_PERCENT: u32 = 30;

pub struct Library {
    /// Nothing if it does not fit.
    blueprint: OnceLock<Option<Arc<Blueprint>>>,
    is_claimed: Mutex<bool>,
    ports: Mutex<Vec<Option<Port>>>,
    /// The bytes that all of them may hold together. The last give way first.
    room: usize,
}

impl Library {
    pub fn new(board: &Board, provers: usize, room: usize) -> Self {
        let ports = ports(&vec![Arc::clone(&board.stop); provers], |_| false, SHARED_PERCENT);
        let ports = ports.into_iter().map(|port| (provers > 1).then_some(port)).collect();
        Self {
            blueprint: OnceLock::new(),
            is_claimed: false.into(),
            ports: Mutex::new(ports),
            room,
        }
    }

    /// That of the blueprint, once it has been built.
    pub fn bytes(&self) -> usize {
        self.blueprint.get().and_then(Option::as_ref).map_or(0, |own| own.bytes)
    }

    pub fn has_room(&self, rank: usize, bytes: usize) -> bool {
        self.bytes() + (rank + 1) * bytes <= self.room
    }

    /// Nothing for a lone prover.
    pub fn take_port(&self, rank: usize) -> Option<Port> {
        lock(&self.ports)[rank].take()
    }

    /// Whether another is building the blueprint now.
    pub fn is_busy(&self) -> bool {
        self.blueprint.get().is_none() && std::mem::replace(&mut lock(&self.is_claimed), true)
    }

    pub fn blueprint(&self, board: &Board) -> Option<&Arc<Blueprint>> {
        let build = || {
            refute_low_costs(board);
            let state = match board.problem.below(board.upper(), &mut board.impatience()) {
                Ok(state) => state,
                Err(Halt::Stopped) => board.problem.root.clone(),
                Err(Halt::Failed) => {
                    board.settle(Engine::Learning);
                    return None;
                }
            };
            board.problem.blueprint(state, self.room, || board.stop.should_stop())
        };
        self.blueprint.get_or_init(|| within_memory(build).flatten().map(Arc::new)).as_ref()
    }
}

/// Raises the lower bound by bisection, as far as a bounded effort of propagation alone allows.
fn refute_low_costs(board: &Board) {
    let Some(objective) = board.problem.objective else { return };
    let (mut high, mut polls) = (board.upper().min(board.problem.root.store.max(objective)), 0);
    let should_stop = &mut || {
        polls += 1;
        polls > MOST_POLLS || board.stop.should_stop()
    };
    while board.lower() < high && !should_stop() {
        let middle = board.lower() + (high - board.lower()) / 2;
        match board.problem.below(middle + 1, should_stop) {
            Err(Halt::Failed) => board.raise_lower(middle + 1, Engine::Learning),
            _ => high = middle,
        }
    }
}
