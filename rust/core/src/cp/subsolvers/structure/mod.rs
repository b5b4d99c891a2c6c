//! The searches for schedules, routes and rosters, which work on the structure that presolve
//! recognises, and propose what they find.

mod roster;
mod routes;
mod schedule;

use std::sync::{Arc, OnceLock};

use super::proposals::{ProposalSubsolver, Search};
use super::{Engine, SharedState};
use crate::cp::presolve::structure::Structure;
use crate::cp::presolve::structure::roster::Roster;
use crate::run::{Random, within_memory};

/// The structure of the model, which the first worker that asks finds for all. The others wait for
/// that, or else they would begin on what takes far longer.
pub struct Recognition {
    structure: OnceLock<Option<Structure>>,
    /// The bytes that it may hold.
    room: usize,
}

impl Recognition {
    pub fn new(room: usize) -> Self {
        Self { structure: OnceLock::new(), room }
    }

    pub fn subsolver(self: &Arc<Self>, random: Random) -> ProposalSubsolver {
        let this = Arc::clone(self);
        ProposalSubsolver::new((Engine::Structure, 1.0), random, move |shared| this.search(shared))
    }

    pub fn roster(&self, shared: &SharedState) -> Option<Arc<Roster>> {
        shared.problem.options.structure.then_some(())?;
        let Structure::Roster(roster) = self.structure(shared)? else { return None };
        Some(Arc::clone(roster))
    }

    pub fn bytes(&self) -> usize {
        self.structure.get().and_then(Option::as_ref).map_or(0, Structure::bytes)
    }

    fn structure(&self, shared: &SharedState) -> Option<&Structure> {
        let recognise =
            || within_memory(|| Structure::of(shared.root().clone(), self.room)).flatten();
        self.structure.get_or_init(recognise).as_ref()
    }

    fn search(&self, shared: &SharedState) -> Option<Box<dyn Search>> {
        Some(match self.structure(shared)?.clone() {
            Structure::Schedule(schedule) => schedule::search(schedule),
            Structure::Fleet(fleet) => Box::new(routes::RuinAndRecreate::new(fleet)),
            Structure::Roster(roster) => Box::new(roster::Replanning::new(roster)),
        })
    }
}
