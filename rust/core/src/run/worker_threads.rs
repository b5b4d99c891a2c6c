//! The threads of a race, a split or a portfolio, which run on while their caller listens.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use super::memory::OutOfMemory;
use super::{Stop, WorkerContext, pool};

/// How often the calling thread looks at the clock, the memory and its caller.
pub(crate) const TICK: Duration = Duration::from_millis(10);

/// How long dismissed workers are waited for. One that is in the middle of a step that cannot be
/// cut short, such as rebuilding gigabytes of watches, finishes it and ends on its own.
pub(super) const GRACE: Duration = Duration::from_millis(40);

pub(crate) enum Event<News, Outcome> {
    News(News),
    Ended(Outcome),
    /// A thread has ended so.
    OutOfMemory,
    /// Nothing came in time.
    Quiet,
    AllEnded,
}

type Message<News, Outcome> = thread::Result<Event<News, Outcome>>;

/// Where a thread leaves news for its caller.
pub(crate) struct Mailbox<News, Outcome>(SyncSender<Message<News, Outcome>>);

impl<News, Outcome> Mailbox<News, Outcome> {
    /// Waits for a slow caller. False once nobody listens.
    pub fn send(&self, news: News) -> bool {
        self.0.send(Ok(Event::News(news))).is_ok()
    }

    /// Drops the news if the caller has enough to read.
    pub fn offer(&self, news: News) {
        _ = self.0.try_send(Ok(Event::News(news)));
    }
}

/// A panic on one of its threads is raised again on the caller's.
pub(crate) struct WorkerThreads<News, Outcome> {
    /// Until the caller listens.
    sender: Option<SyncSender<Message<News, Outcome>>>,
    messages: Receiver<Message<News, Outcome>>,
    threads: usize,
    /// Threads do not survive a `fork`.
    process: u32,
}

impl<News, Outcome> WorkerThreads<News, Outcome> {
    /// So many messages can wait to be read.
    pub fn new(room: usize) -> Self {
        let (sender, messages) = sync_channel(room);
        Self { sender: Some(sender), messages, threads: 0, process: std::process::id() }
    }

    /// Starts the jobs, as far as the system grants threads, and dismisses the contexts of the
    /// rest.
    pub fn enter<Job>(&mut self, jobs: impl IntoIterator<Item = (Arc<WorkerContext>, Job)>)
    where
        Job: FnOnce(&Mailbox<News, Outcome>) -> Outcome + Send + 'static,
        News: Send + 'static,
        Outcome: Send + 'static,
    {
        let sender = self.sender.as_ref().expect("nobody joins once the caller listens");
        // Jobs that began at once could starve this thread before it had started the rest.
        let gate = Gate(Arc::default());
        let mut is_refused = false;
        for (context, job) in jobs {
            let (mailbox, opened) = (Mailbox(sender.clone()), Arc::clone(&gate.0));
            let run = move || {
                opened.wait();
                // Nobody listens to a worker that outlasted the grace.
                _ = mailbox.0.send(catch_unwind(AssertUnwindSafe(|| Event::Ended(job(&mailbox)))));
            };
            is_refused = is_refused || !pool::spawn(self.threads, run);
            if is_refused {
                context.dismiss();
            } else {
                self.threads += 1;
            }
        }
    }

    pub fn is_lost(&self) -> bool {
        self.process != std::process::id()
    }

    pub fn listen(&mut self, patience: Duration) -> Result<Event<News, Outcome>, Stop> {
        if self.threads == 0 || self.is_lost() {
            return Err(Stop::NoThread);
        }
        self.sender = None;
        Ok(match self.messages.recv_timeout(patience) {
            Ok(Ok(event)) => event,
            Ok(Err(panic)) if panic.is::<OutOfMemory>() => Event::OutOfMemory,
            Ok(Err(panic)) => resume_unwind(panic),
            Err(RecvTimeoutError::Timeout) => Event::Quiet,
            Err(RecvTimeoutError::Disconnected) => Event::AllEnded,
        })
    }

    /// Waits briefly for threads that have been told to stop.
    pub fn wind_up(&mut self) {
        let end = Instant::now() + GRACE;
        while !matches!(
            self.listen(end.saturating_duration_since(Instant::now())),
            Ok(Event::Quiet | Event::AllEnded) | Err(_)
        ) {}
    }
}

/// Opens when it is dropped, even by a panic.
struct Gate(Arc<OnceLock<()>>);

impl Drop for Gate {
    fn drop(&mut self) {
        self.0.get_or_init(|| ());
    }
}
