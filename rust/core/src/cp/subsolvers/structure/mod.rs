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
#[derive(Default)]
pub struct Recognition(OnceLock<Option<Structure>>);

impl Recognition {
    /// A subsolver with this share of its thread. The structure may hold `room` bytes.
    pub fn subsolver(
        self: &Arc<Self>,
        (share, room): (f64, usize),
        random: Random,
    ) -> ProposalSubsolver {
        let this = Arc::clone(self);
        let maker = move |shared: &SharedState| this.search(shared, room);
        ProposalSubsolver::new((Engine::Structure, share), random, maker)
    }

    /// The roster, if the model has been recognised as one by now.
    pub fn roster(&self) -> Option<Arc<Roster>> {
        let Some(Structure::Roster(roster)) = self.0.get()? else { return None };
        Some(Arc::clone(roster))
    }

    pub fn bytes(&self) -> usize {
        self.0.get().and_then(Option::as_ref).map_or(0, Structure::bytes)
    }

    fn search(&self, shared: &SharedState, room: usize) -> Option<Box<dyn Search>> {
        let recognise = || within_memory(|| Structure::of(shared.root().clone(), room)).flatten();
        Some(match self.0.get_or_init(recognise).clone()? {
            Structure::Schedule(schedule) => schedule::search(schedule),
            Structure::Fleet(fleet) => Box::new(routes::RuinAndRecreate::new(fleet)),
            Structure::Roster(roster) => Box::new(roster::Replanning::new(roster)),
        })
    }
}
