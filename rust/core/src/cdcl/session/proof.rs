//! Keeps the proof in the numbering of [`Session::formula`], against which it is checked.
//!
//! That numbering puts the variables of encodings after the user's, so it changes when the user
//! takes one of their numbers, and the lines so far become false. The proof then begins again, with
//! twice the room for the user, so that this is rare. A stream cannot begin again, and leaves much
//! room at once.

use std::sync::Arc;

use super::Session;
use super::slot::WorkerSlot;
use crate::cdcl::proof::Rename;

const ROOM_AFTER_RESTART: u32 = 1000;
/// A checker has tables as long as the highest variable, which this keeps to tens of megabytes.
const ROOM_IN_STREAM: u32 = 1_000_000;

impl Session {
    pub(super) fn proof_is_stream(&self) -> bool {
        self.proof.as_ref().is_some_and(|proof| !proof.can_restart)
    }

    pub(super) fn reserve_for_stream(&mut self) {
        if self.proof_is_stream() && !self.proof_has_auxiliaries && self.renaming.auxiliaries() > 0
        {
            Arc::make_mut(&mut self.renaming).reserve(ROOM_IN_STREAM);
        }
    }

    /// The workers go too, since what they have learned rests on the discarded lines.
    pub(super) fn restart_proof(&mut self) {
        self.proof.iter().for_each(|proof| proof.restart());
        self.proof_has_auxiliaries = false;
        Arc::make_mut(&mut self.renaming).reserve(ROOM_AFTER_RESTART);
        (self.leader, self.helpers, self.lesson) = (WorkerSlot::default(), Vec::new(), None);
        self.originals.lock().refuted = false;
    }

    /// Gets the proof ready for another call.
    pub(super) fn reopen_proof(&mut self) {
        if let Some(proof) = &self.proof {
            proof.reopen();
            self.proof_has_auxiliaries = self.renaming.auxiliaries() > 0;
        }
    }

    /// Adds the negation of a core in the workers' names, for later steps to rest on.
    pub(super) fn prove_negation(&self, core: &[i32]) {
        if let Some(proof) = &self.proof {
            let core: Vec<_> = core.iter().map(|&literal| self.renaming.outer(literal)).collect();
            proof.add_negation(&core);
        }
    }

    /// What the workers of this call must do to their literals for the proof, if anything.
    pub(super) fn proof_renaming(&self) -> Option<Rename> {
        self.proof_has_auxiliaries.then(|| -> Rename {
            let renaming = Arc::clone(&self.renaming);
            Arc::new(move |literal| renaming.outer(literal))
        })
    }
}
