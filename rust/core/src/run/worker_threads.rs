//! The threads of a race or a split, and the one loop in which their caller supervises them.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use super::{Control, Stop, WorkerContext, pool, within_memory};

/// How often the calling thread looks at the clock, the memory and its caller.
pub(super) const TICK: Duration = Duration::from_millis(10);

/// How long dismissed workers are waited for. One that is in the middle of a step that cannot be
/// cut short, such as rebuilding gigabytes of watches, finishes it and ends on its own.
const GRACE: Duration = Duration::from_millis(40);

/// What a thread tells its caller.
pub(crate) enum Message<News, Answer> {
    News(News),
    /// The thread's last message.
    Answer(Answer),
}

/// Where a thread leaves news for its caller.
pub(crate) struct Mailbox<News, Answer>(SyncSender<thread::Result<Message<News, Answer>>>);

impl<News, Answer> Mailbox<News, Answer> {
    /// Waits for a slow caller. False once nobody listens.
    pub fn send(&self, news: News) -> bool {
        self.0.send(Ok(Message::News(news))).is_ok()
    }

    /// Drops the news if the caller has enough to read.
    pub fn offer(&self, news: News) {
        _ = self.0.try_send(Ok(Message::News(news)));
    }
}

/// A panic on one of its threads is raised again on the caller's, while a thread that runs out of
/// memory just ends. To drop it dismisses them.
pub(super) struct WorkerThreads<News, Answer> {
    /// Copied for each new thread. It is dropped once the caller listens, so that the channel
    /// closes when the last thread ends.
    mailbox: Option<Mailbox<News, Answer>>,
    /// In an option so that a forked child can leak it.
    messages: Option<Receiver<thread::Result<Message<News, Answer>>>>,
    contexts: Vec<Arc<WorkerContext>>,
    /// Stops what does not poll a worker's context.
    on_dismissal: Box<dyn Fn() + Send>,
    process: u32,
}

impl<News, Answer> WorkerThreads<News, Answer> {
    /// `room` is the number of messages that can wait to be read.
    pub fn new(room: usize, on_dismissal: impl Fn() + Send + 'static) -> Self {
        let (sender, messages) = sync_channel(room);
        Self {
            mailbox: Some(Mailbox(sender)),
            messages: Some(messages),
            contexts: Vec::new(),
            on_dismissal: Box::new(on_dismissal),
            process: std::process::id(),
        }
    }

    /// Starts the jobs, as far as the system grants threads, and dismisses the contexts of the
    /// rest.
    pub fn enter<Job>(&mut self, jobs: impl IntoIterator<Item = (Arc<WorkerContext>, Job)>)
    where
        Job: FnOnce(&Mailbox<News, Answer>) -> Option<Answer> + Send + 'static,
        News: Send + 'static,
        Answer: Send + 'static,
    {
        let Mailbox(sender) = self.mailbox.as_ref().expect("nobody joins once the caller listens");
        // Jobs that began at once could starve this thread before it had started the rest.
        let gate = Gate(Arc::default());
        let mut is_refused = false;
        for (context, job) in jobs {
            let (mailbox, opened) = (Mailbox(sender.clone()), Arc::clone(&gate.0));
            let run = move || {
                opened.wait();
                let answer = || within_memory(|| job(&mailbox)).flatten().map(Message::Answer);
                if let Some(last) = catch_unwind(AssertUnwindSafe(answer)).transpose() {
                    // Nobody listens to a worker that outlasted the grace.
                    _ = mailbox.0.send(last);
                }
            };
            is_refused = is_refused || !pool::spawn(self.contexts.len(), run);
            if is_refused {
                context.dismiss();
            } else {
                self.contexts.push(context);
            }
        }
    }

    /// Waits for a message, and meanwhile enforces the limits and calls `watch` every few
    /// milliseconds. `None` once all threads have ended. After a stop, what they say within the
    /// grace is still passed on: it may be the best solution, or the last.
    pub fn listen(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<Message<News, Answer>>, Stop> {
        if self.contexts.is_empty() || self.is_lost() {
            return Err(Stop::NoThread);
        }
        loop {
            control.enforce_memory_limit();
            watch();
            // The caller's own code may have forked in `watch`.
            if self.is_lost() {
                return Err(Stop::NoThread);
            }
            let stop = control.check().err();
            if stop.is_some() {
                self.dismiss();
            }
            match (self.receive(if stop.is_some() { GRACE } else { TICK }), stop) {
                (Ok(message), _) => return Ok(Some(message)),
                (Err(RecvTimeoutError::Disconnected), _) => return Ok(None),
                (Err(RecvTimeoutError::Timeout), Some(stop)) => return Err(stop),
                (Err(RecvTimeoutError::Timeout), None) => {}
            }
        }
    }

    /// Dismisses the threads, and waits briefly for their last reports.
    pub fn wind_up(&mut self) {
        if !self.is_lost() {
            self.dismiss();
            let end = Instant::now() + GRACE;
            while self.receive(end.saturating_duration_since(Instant::now())).is_ok() {}
        }
    }

    /// Threads do not survive a `fork`, and the locks that they held then stay taken.
    fn is_lost(&self) -> bool {
        self.process != std::process::id()
    }

    fn dismiss(&self) {
        self.contexts.iter().for_each(|context| context.dismiss());
        (self.on_dismissal)();
    }

    fn receive(&mut self, patience: Duration) -> Result<Message<News, Answer>, RecvTimeoutError> {
        self.mailbox = None;
        let messages = self.messages.as_ref().ok_or(RecvTimeoutError::Disconnected)?;
        Ok(messages.recv_timeout(patience)?.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

impl<News, Answer> Drop for WorkerThreads<News, Answer> {
    fn drop(&mut self) {
        if self.is_lost() {
            std::mem::forget((self.mailbox.take(), self.messages.take()));
        } else {
            self.dismiss();
        }
    }
}

/// Why workers have all ended without an answer. Unless they are told to stop, they give up only
/// for lack of memory.
pub(super) fn reason_for_no_answer(control: &Control) -> Stop {
    control.check().err().unwrap_or(Stop::MemoryLimit)
}

/// Opens when it is dropped, even by a panic.
struct Gate(Arc<OnceLock<()>>);

impl Drop for Gate {
    fn drop(&mut self) {
        self.0.get_or_init(|| ());
    }
}
