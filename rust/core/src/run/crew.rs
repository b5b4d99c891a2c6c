//! Threads that run on while their caller takes in their news.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread;
use std::time::Instant;

use super::race::{GRACE, TICK};
use super::{Control, Member, Stop, pool};

pub(crate) struct Crew<T> {
    /// Nothing for news, or else how a thread has ended.
    messages: Receiver<Option<thread::Result<T>>>,
    outcomes: Vec<T>,
    /// Threads do not survive a `fork`.
    process: u32,
}

impl<T: Send + 'static> Crew<T> {
    /// Each job gets its member, and a function that wakes the caller.
    pub fn start<Job>(jobs: impl ExactSizeIterator<Item = (Arc<Member>, Job)>) -> Result<Self, Stop>
    where
        Job: FnOnce(&Member, &dyn Fn()) -> T + Send + 'static,
    {
        let (sender, messages) = sync_channel(jobs.len() + 1);
        let mut started = 0;
        for (member, job) in jobs {
            let sender = sender.clone();
            let run = move || {
                let tell = || _ = sender.try_send(None);
                _ = sender.send(Some(catch_unwind(AssertUnwindSafe(|| job(&member, &tell)))));
            };
            if !pool::spawn(started, run) {
                break;
            }
            started += 1;
        }
        let crew = Self { messages, outcomes: Vec::new(), process: std::process::id() };
        if started == 0 { Err(Stop::NoThread) } else { Ok(crew) }
    }

    pub fn is_lost(&self) -> bool {
        self.process != std::process::id()
    }

    /// Enforces the limits, and waits some milliseconds for news. Gives the outcomes once all have ended.
    pub fn listen(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<&[T]>, Stop> {
        if self.is_lost() {
            return Err(Stop::NoThread);
        }
        control.enforce_memory_limit();
        watch();
        match self.messages.recv_timeout(TICK) {
            Ok(Some(outcome)) => {
                self.outcomes.push(outcome.unwrap_or_else(|panic| resume_unwind(panic)));
            }
            Ok(None) | Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(Some(&self.outcomes)),
        }
        Ok(None)
    }

    /// Waits briefly for threads that have been told to stop.
    pub fn wind_up(self) {
        let patience = Instant::now() + GRACE;
        while let Ok(message) =
            self.messages.recv_timeout(patience.saturating_duration_since(Instant::now()))
        {
            if let Some(Err(panic)) = message {
                resume_unwind(panic);
            }
        }
    }
}
