//! The limits of a run, the reason it stopped, and what its workers have done so far.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};

use crossbeam_utils::CachePadded;

use super::machine::{default_memory_limit, default_threads};
use super::{Recorder, Trace, lock};

/// More threads than this is a mistake, and would exhaust the system before it helped.
pub const MAX_THREADS: usize = 1024;

pub(crate) const MAX_COUNTERS: usize = 64;

/// The arguments that every engine takes. `None` stands for what the machine has.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub threads: Option<usize>,
    pub time_limit: Option<Duration>,
    pub memory_limit: Option<usize>,
    pub seed: u64,
    /// Whether several threads too must give the same run each time.
    pub is_deterministic: bool,
    /// The counted work after which each worker stops.
    pub work_limit: Option<u64>,
}

/// Why a run ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("time limit")]
    TimeLimit,
    #[error("work limit")]
    WorkLimit,
    #[error("memory limit")]
    MemoryLimit,
    #[error("conflict limit")]
    EffortLimit,
    #[error("gave up")]
    GaveUp,
    #[error("interrupted")]
    Interrupted,
    #[error("no thread could be started")]
    NoThread,
}

/// All that a sequential search sees of the run: a flag to poll and a place to report.
///
/// Only the search writes its counters, and they share no cache line with another worker's.
#[derive(Debug)]
pub struct WorkerContext {
    dismissed: CachePadded<AtomicBool>,
    /// It was dismissed for its memory, which is counted as free from then on.
    evicted: AtomicBool,
    deadline: Option<Instant>,
    /// If the run is recorded.
    pub(crate) trace: Option<Arc<Trace>>,
    bytes: AtomicUsize,
    counters: [AtomicU64; MAX_COUNTERS],
}

impl Default for WorkerContext {
    fn default() -> Self {
        Self {
            dismissed: CachePadded::default(),
            evicted: AtomicBool::new(false),
            deadline: None,
            trace: None,
            bytes: AtomicUsize::new(0),
            counters: [const { AtomicU64::new(0) }; MAX_COUNTERS],
        }
    }
}

impl WorkerContext {
    #[inline]
    pub fn should_stop(&self) -> bool {
        self.dismissed.load(Relaxed)
    }

    pub fn dismiss(&self) {
        self.dismissed.store(true, Relaxed);
    }

    pub(crate) fn is_evicted(&self) -> bool {
        self.evicted.load(SeqCst)
    }

    /// Publishes the search's counters and the memory that it holds. It also looks at the clock,
    /// because among far more threads than cores the supervising one may wait long for its turn.
    pub fn report<const N: usize>(&self, counters: [u64; N], bytes: usize) {
        const { assert!(N <= MAX_COUNTERS) };
        for (slot, counter) in self.counters.iter().zip(counters) {
            slot.store(counter, Relaxed);
        }
        self.bytes.store(bytes, Relaxed);
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.dismiss();
        }
    }

    pub(crate) fn set_counter(&self, index: usize, value: u64) {
        self.counters[index].store(value, Relaxed);
    }

    pub fn counter(&self, index: usize) -> u64 {
        self.counters[index].load(Relaxed)
    }
}

/// Dismisses these contexts when it is dropped, even by a panic.
pub(crate) struct Dismissal(pub Vec<Arc<WorkerContext>>);

impl Drop for Dismissal {
    fn drop(&mut self) {
        self.0.iter().for_each(|context| context.dismiss());
    }
}

/// One run of an engine. Any thread may read it or interrupt it.
pub struct Control {
    settings: Settings,
    deadline: Option<Instant>,
    /// Asking the machine costs more than a trivial problem does, so it waits until needed.
    memory_limit: OnceLock<usize>,
    threads: OnceLock<usize>,
    stop: OnceLock<Stop>,
    recorder: OnceLock<Arc<Recorder>>,
    contexts: Mutex<Vec<Arc<WorkerContext>>>,
    shared_bytes: AtomicUsize,
    peak_bytes: AtomicUsize,
}

impl Control {
    /// Starts the clock.
    pub fn new(settings: Settings) -> Self {
        Self {
            deadline: settings.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            memory_limit: settings.memory_limit.map_or_else(OnceLock::new, OnceLock::from),
            settings,
            threads: OnceLock::new(),
            stop: OnceLock::new(),
            recorder: OnceLock::new(),
            contexts: Mutex::default(),
            shared_bytes: AtomicUsize::new(0),
            peak_bytes: AtomicUsize::new(0),
        }
    }

    /// A run with the same limits, and counters of its own. Whoever stops this one must stop that.
    pub(crate) fn beside(&self) -> Self {
        let other = Self { deadline: self.deadline, ..Self::new(self.settings.clone()) };
        other.hold(self.shared_bytes.load(Relaxed));
        other
    }

    /// For the workers that join from now on.
    pub fn record(&self, recorder: &Arc<Recorder>) {
        self.recorder.get_or_init(|| Arc::clone(recorder));
    }

    pub fn seed(&self) -> u64 {
        self.settings.seed
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn interrupt(&self) {
        self.stop(Stop::Interrupted);
    }

    /// The first reason for which the run was told to stop.
    pub fn stop_reason(&self) -> Option<Stop> {
        self.stop.get().copied()
    }

    /// Everyone who has taken part, in the order in which they joined.
    pub fn contexts(&self) -> Vec<Arc<WorkerContext>> {
        self.lock_contexts().clone()
    }

    /// The most memory that the run has held, by its workers' own accounts.
    pub fn peak_bytes(&self) -> usize {
        self.peak_bytes.load(Relaxed).max(self.bytes_of(&self.lock_contexts()))
    }

    pub(crate) fn stop(&self, reason: Stop) {
        self.stop.get_or_init(|| reason);
        self.lock_contexts().iter().for_each(|context| context.dismiss());
    }

    pub(crate) fn enlist(&self) -> Arc<WorkerContext> {
        let trace = self.recorder.get().map(|recorder| recorder.new_trace());
        let context =
            Arc::new(WorkerContext { deadline: self.deadline, trace, ..WorkerContext::default() });
        let mut contexts = self.lock_contexts();
        contexts.push(Arc::clone(&context));
        if self.stop_reason().is_some() {
            context.dismiss();
        }
        context
    }

    /// Calls back a context of this run whose search has ended, or else enlists a new one.
    pub(crate) fn reenlist(&self, context: &Arc<WorkerContext>) -> Arc<WorkerContext> {
        let contexts = self.lock_contexts();
        if !contexts.iter().any(|known| Arc::ptr_eq(known, context)) {
            drop(contexts);
            return self.enlist();
        }
        context.evicted.store(false, SeqCst);
        context.dismissed.store(self.stop_reason().is_some(), Relaxed);
        Arc::clone(context)
    }

    /// The context with this place in the order of joining, called back or else enlisted.
    pub(crate) fn context(&self, index: usize) -> Arc<WorkerContext> {
        let known = self.lock_contexts().get(index).cloned();
        known.map_or_else(|| self.enlist(), |context| self.reenlist(&context))
    }

    /// Counts memory that belongs to no worker, such as the problem itself.
    pub(crate) fn hold(&self, bytes: usize) {
        self.shared_bytes.fetch_add(bytes, Relaxed);
    }

    /// Whether a job too small to be worth asking the machine about may use `bytes`.
    pub(crate) fn allows_small_job(&self, bytes: usize) -> bool {
        let held = self.shared_bytes.load(Relaxed);
        self.settings.memory_limit.is_none_or(|limit| held + bytes <= limit)
    }

    /// The most workers that may run at once.
    pub(crate) fn threads(&self) -> usize {
        *self.threads.get_or_init(|| {
            self.settings.threads.unwrap_or_else(default_threads).clamp(1, MAX_THREADS)
        })
    }

    /// How many workers of this size the thread and memory limits allow; possibly none.
    pub(crate) fn affordable_workers(&self, bytes_each: usize) -> usize {
        self.threads().min(self.free_memory() / bytes_each.max(1))
    }

    /// What is left for the workers.
    pub(crate) fn free_memory(&self) -> usize {
        self.memory_limit().saturating_sub(self.shared_bytes.load(Relaxed))
    }

    pub(crate) fn enforce_deadline(&self) {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.stop(Stop::TimeLimit);
        }
    }

    /// Whether the run may go on, by the clock too.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        self.enforce_deadline();
        self.stop_reason().map_or(Ok(()), Err)
    }

    /// Dismisses the youngest workers until the rest fit, and stops the run if not even one does.
    pub(crate) fn enforce_memory_limit(&self) {
        let mut working = self.contexts();
        working.retain(|context| !context.should_stop());
        self.peak_bytes.fetch_max(self.bytes_of(&working), Relaxed);
        while self.bytes_of(&working) > self.memory_limit() {
            match working.pop() {
                Some(youngest) if !working.is_empty() => {
                    youngest.evicted.store(true, SeqCst);
                    youngest.dismiss();
                    youngest.bytes.store(0, Relaxed);
                }
                _ => return self.stop(Stop::MemoryLimit),
            }
        }
    }

    pub(crate) fn memory_limit(&self) -> usize {
        *self.memory_limit.get_or_init(default_memory_limit)
    }

    fn bytes_of(&self, contexts: &[Arc<WorkerContext>]) -> usize {
        let private: usize = contexts.iter().map(|context| context.bytes.load(Relaxed)).sum();
        self.shared_bytes.load(Relaxed) + private
    }

    fn lock_contexts(&self) -> MutexGuard<'_, Vec<Arc<WorkerContext>>> {
        lock(&self.contexts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_memory(limit: usize) -> Control {
        Control::new(Settings {
            threads: Some(8),
            memory_limit: Some(limit),
            ..Settings::default()
        })
    }

    #[test]
    fn short_of_memory_fewer_workers_start() {
        let control = with_memory(1000);
        assert_eq!(control.affordable_workers(10), 8);
        control.hold(400);
        assert_eq!(control.affordable_workers(200), 3);
        assert_eq!(control.affordable_workers(700), 0);
    }

    #[test]
    fn growing_workers_are_dismissed_youngest_first_and_then_the_run_stops() {
        let control = with_memory(1000);
        let contexts: Vec<_> = (0..3).map(|_| control.enlist()).collect();
        contexts.iter().for_each(|context| context.report([], 400));
        control.enforce_memory_limit();
        let stopped: Vec<_> = contexts.iter().map(|context| context.should_stop()).collect();
        assert_eq!((stopped, control.stop_reason()), (vec![false, false, true], None));

        contexts[0].report([], 1001);
        control.enforce_memory_limit();
        assert_eq!(control.stop_reason(), Some(Stop::MemoryLimit));
    }

    #[test]
    fn the_first_reason_stands_and_reaches_late_workers() {
        let control = Control::new(Settings::default());
        control.interrupt();
        control.stop(Stop::TimeLimit);
        assert_eq!(control.stop_reason(), Some(Stop::Interrupted));
        assert!(control.enlist().should_stop());
    }
}
