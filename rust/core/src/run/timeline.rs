//! How workers trade so that a run repeats, however the system schedules their threads.
//!
//! A worker's clock is the work that it has counted. It publishes what it has found under the time
//! on that clock, and reads what all have published up to a somewhat earlier time, in the order of
//! those times. It waits only for a worker that has yet to reach that earlier time (Nabeshima and
//! Inoue 2020).

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Included};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::lock;

/// The workers wait for a caller that has so many entries to read, for each of them.
const BACKLOG: usize = 1024;
const NEVER: u64 = u64::MAX;

/// A time, and the worker that has published then.
pub type Stamp = (u64, usize);

struct State<T> {
    /// For each worker, a time up to which it has published all.
    clocks: Vec<u64>,
    /// For each worker and then for the caller, the last stamp that it has read.
    read: Vec<Stamp>,
    entries: BTreeMap<Stamp, Arc<T>>,
}

/// What some workers have published. Their caller reads it too.
pub struct Timeline<T> {
    state: Mutex<State<T>>,
    changed: Condvar,
}

impl<T> State<T> {
    /// The time up to which nothing more will be published.
    fn complete(&self) -> u64 {
        self.clocks.iter().copied().min().unwrap_or(NEVER)
    }

    fn unread(&self, reader: usize, time: u64) -> impl Iterator<Item = (Stamp, Arc<T>)> {
        let (first, last) = (self.read[reader], (time, usize::MAX));
        let entries = self.entries.range((Excluded(first), Included(last.max(first))));
        entries.map(|(&stamp, entry)| (stamp, Arc::clone(entry)))
    }

    fn mark(&mut self, reader: usize, stamp: Stamp) {
        self.read[reader] = stamp.max(self.read[reader]);
        let oldest = self.read.iter().copied().min().unwrap_or(stamp);
        while let Some(entry) = self.entries.first_entry().filter(|entry| *entry.key() <= oldest) {
            entry.remove();
        }
    }
}

impl<T> Timeline<T> {
    pub fn new(workers: usize) -> Self {
        let (clocks, read) = (vec![0; workers], vec![(0, 0); workers + 1]);
        Self {
            state: Mutex::new(State { clocks, read, entries: BTreeMap::new() }),
            changed: Condvar::new(),
        }
    }

    /// The time must be later than the worker's last.
    pub fn publish(&self, (time, worker): Stamp, entry: T) {
        self.change(|state| {
            state.clocks[worker] = time.max(state.clocks[worker]);
            state.entries.insert((time, worker), Arc::new(entry));
        });
    }

    /// The entries up to this time that the worker has yet to read, once they are all there.
    pub fn read(&self, worker: usize, time: u64) -> Vec<(Stamp, Arc<T>)> {
        let must_wait = |state: &mut State<T>| {
            let (complete, caller) = (state.complete(), state.clocks.len());
            let most = BACKLOG * caller;
            let is_swamped = state.entries.len() > most
                && complete < NEVER
                && state.unread(caller, complete).nth(most).is_some();
            complete < time || is_swamped
        };
        let mut state = self.wait_while(must_wait);
        let entries = state.unread(worker, time).collect();
        state.mark(worker, (time, usize::MAX));
        entries
    }

    /// The caller's next entry, if it is certain that none will come before it.
    pub fn next(&self) -> Option<(Stamp, Arc<T>)> {
        self.change(|state| {
            let caller = state.clocks.len();
            let next = state.unread(caller, state.complete()).next()?;
            state.mark(caller, next.0);
            Some(next)
        })
    }

    /// The worker publishes and reads no more.
    pub fn leave(&self, worker: usize) {
        self.change(|state| (state.clocks[worker], state.read[worker]) = (NEVER, (NEVER, 0)));
    }

    /// From now on nobody waits, so the order is no longer certain.
    pub fn close(&self) {
        self.change(|state| state.clocks.fill(NEVER));
    }

    fn wait_while(&self, condition: impl FnMut(&mut State<T>) -> bool) -> MutexGuard<'_, State<T>> {
        self.changed
            .wait_while(lock(&self.state), condition)
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Wakes the workers only if one of them may go on, since they can be many.
    fn change<R>(&self, change: impl FnOnce(&mut State<T>) -> R) -> R {
        let mut state = lock(&self.state);
        let (complete, is_long) = (state.complete(), state.entries.len() > BACKLOG);
        let outcome = change(&mut state);
        if is_long || state.complete() > complete {
            self.changed.notify_all();
        }
        outcome
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// What each worker reads, and the caller, if one worker is slow.
    fn run(slow: usize) -> Vec<Vec<Stamp>> {
        let timeline = &Timeline::new(3);
        let work = |worker: usize| {
            let mut seen = Vec::new();
            for turn in 1..=20 {
                std::thread::sleep(Duration::from_micros(200 * u64::from(worker == slow)));
                let time = turn * (3 + worker as u64);
                timeline.publish((time, worker), ());
                seen.extend(timeline.read(worker, time - 2).iter().map(|entry| entry.0));
            }
            timeline.leave(worker);
            seen
        };
        let mut all: Vec<_> = std::thread::scope(|scope| {
            let threads = [0, 1, 2].map(|worker| scope.spawn(move || work(worker)));
            threads.map(|thread| thread.join().unwrap()).into()
        });
        all.push(std::iter::from_fn(|| timeline.next()).map(|entry| entry.0).collect());
        all
    }

    #[test]
    fn all_read_one_order_whoever_is_slow() {
        let all = run(0);
        assert!(all[3].len() == 60 && all[3].is_sorted());
        assert!(all.iter().all(|seen| !seen.is_empty() && all[3].starts_with(seen)));
        assert_eq!((run(1), run(2)), (all.clone(), all));
    }

    #[test]
    fn the_caller_gets_an_entry_only_once_all_have_passed_it() {
        let timeline = Timeline::new(2);
        timeline.publish((5, 0), ());
        assert!(timeline.next().is_none());
        timeline.publish((9, 1), ());
        assert_eq!(timeline.next().map(|entry| entry.0), Some((5, 0)));
        assert!(timeline.next().is_none());
        timeline.close();
        assert_eq!(timeline.next().map(|entry| entry.0), Some((9, 1)));
    }
}
