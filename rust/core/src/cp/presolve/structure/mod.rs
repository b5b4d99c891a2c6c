//! Recognises a model as a schedule, as routes or as a roster, however it was stated. Local search
//! and small neighbourhoods get their `linear` form and their `incidence` here too.
//!
//! A structure may leave constraints out, and may even misread one. That costs only time, since a
//! search on it merely proposes values, which the general engine completes and checks.

mod arcs;
mod costs;
pub mod evaluator;
pub mod fleet;
pub mod incidence;
pub mod linear;
mod root;
pub mod roster;
pub mod schedule;

use std::sync::Arc;

use crate::cp::constraints::ConstraintKind;
use fleet::Fleet;
pub use root::Root;
use roster::Roster;
use schedule::Schedule;

/// No time or level of a structure is larger in magnitude, so that a few of them can be added up.
pub const FAR: i64 = 1 << 58;
/// A lag or a step that never binds.
pub const NO_LAG: i64 = -8 * FAR;

/// What a model is at its core.
#[derive(Clone)]
pub enum Structure {
    Schedule(Arc<Schedule>),
    Fleet(Arc<Fleet>),
    Roster(Arc<Roster>),
}

impl Structure {
    /// The structure of the model, if it has one that fits into `room` bytes.
    pub fn of(root: Root, room: usize) -> Option<Self> {
        if root.model.has_tasks() {
            Schedule::of(&root, room).map(|schedule| Self::Schedule(schedule.into()))
        } else if root.model.constraints.iter().any(|constraint| constraint.routing().is_some()) {
            Fleet::of(&root, room).map(|fleet| Self::Fleet(fleet.into()))
        } else if let Some(fleet) = Fleet::of_positions(&root, room) {
            Some(Self::Fleet(fleet.into()))
        } else {
            Roster::of(root, room).map(|roster| Self::Roster(roster.into()))
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Schedule(schedule) => schedule.bytes(),
            Self::Fleet(fleet) => fleet.bytes(),
            Self::Roster(roster) => roster.bytes(),
        }
    }
}
