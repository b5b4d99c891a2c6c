//! Where a worker stays between calls.
//!
//! A worker that was told to stop in the middle of a long step finishes that step on its own
//! thread, perhaps after its call has returned. One that failed, was dismissed for its memory, or
//! whose thread was lost in a `fork`, is replaced by a new one.

use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use super::call::Run;
use super::worker::Worker;
use crate::run::{Stop, WorkerContext};

/// A worker's place, which its thread keeps locked while it runs.
#[derive(Clone, Default)]
pub(super) struct WorkerSlot {
    worker: Arc<Mutex<Option<Worker>>>,
    /// The process in which the worker was last given a thread.
    process: u32,
}

/// The locked worker of a slot, unless it was lost or has yet to be made.
pub(super) type Occupant<'a> = MutexGuard<'a, Option<Worker>>;

impl WorkerSlot {
    pub fn duplicate(&self) -> Self {
        let worker =
            self.worker.try_lock().ok().and_then(|worker| Some(worker.as_ref()?.duplicate()));
        Self { worker: Arc::new(Mutex::new(worker)), process: 0 }
    }

    /// Whether no thread holds the worker, or is about to.
    pub fn is_free(&self) -> bool {
        Arc::strong_count(&self.worker) == 1
    }

    /// Waits for the worker's last thread to let go, and gives the place, which may be empty.
    pub fn claim(&mut self, run: &mut Run<'_>) -> Result<Occupant<'_>, Stop> {
        while !self.is_free() && self.process == std::process::id() {
            std::thread::sleep(Duration::from_micros(200));
            run.look_up()?;
        }
        Ok(self.seize())
    }

    /// The same without waiting: a worker that is still busy is given up.
    pub fn seize(&mut self) -> Occupant<'_> {
        if !self.is_free() || self.worker.is_poisoned() {
            *self = Self::default();
        }
        match self.worker.try_lock() {
            Ok(occupant) => occupant,
            Err(TryLockError::Poisoned(_) | TryLockError::WouldBlock) => unreachable!("it is free"),
        }
    }

    /// A job on the worker, for `race`. The slot must be filled.
    pub fn racer<T>(
        &mut self,
        job: impl FnOnce(&mut Worker) -> Option<T> + Send + 'static,
    ) -> (Arc<WorkerContext>, Box<dyn FnOnce() -> Option<T> + Send>) {
        let mut occupant = self.seize();
        let worker = occupant.as_mut().expect("the slot is filled");
        worker.set_watched(true);
        let context = Arc::clone(&worker.solver.context);
        drop(occupant);
        self.process = std::process::id();
        let (worker, racer_context) = (Arc::clone(&self.worker), Arc::clone(&context));
        let racer = move || {
            let mut occupant = worker.lock().ok()?;
            let outcome = job(occupant.as_mut()?);
            occupant.take_if(|_| racer_context.is_evicted());
            outcome
        };
        (context, Box::new(racer))
    }
}
