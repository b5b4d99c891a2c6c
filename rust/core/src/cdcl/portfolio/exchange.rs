//! The post between workers. Nobody ever waits: a sender drops a parcel into each inbox, which is
//! a lock-free queue, and a worker empties its own when it suits it.
//!
//! Parcels are in the user's numbering, so workers may number their variables as they like.

use std::sync::Arc;

use crossbeam_queue::{ArrayQueue, SegQueue};
use crossbeam_utils::CachePadded;

use crate::cdcl::solver::Solver;
use crate::run::Member;

/// The parcels that an inbox holds for each sender. A worker that is busy for longer, or that the
/// system does not run, loses the oldest.
const PARCELS_PER_SENDER: usize = 256;
const MAX_PARCELS: usize = 4096;
/// All senders together offer a worker at most this many clauses for each that it learns itself.
const MAX_INTAKE: f64 = 1.5;

/// Clauses one after another: each its glue, its literals and 0.
pub(super) struct Parcel(Box<[i32]>);

impl Parcel {
    pub fn clauses(&self) -> impl Iterator<Item = (u32, &[i32])> {
        let clauses = self.0.split(|&word| word == 0);
        clauses.filter_map(|clause| clause.split_first()).map(|(&glue, lits)| (glue as u32, lits))
    }
}

struct Inbox {
    owner: Arc<Member>,
    /// Facts are never dropped. There are at most as many as variables.
    facts: SegQueue<Arc<Parcel>>,
    clauses: ArrayQueue<Arc<Parcel>>,
}

/// One worker's end of the post.
pub(crate) struct Port {
    inboxes: Arc<[CachePadded<Inbox>]>,
    index: usize,
    facts: Vec<i32>,
    clauses: Vec<i32>,
    /// How many facts and clauses wait to be sent.
    pending: u64,
    /// The share of the offered clauses that is to be sent, and the glue that about achieves it.
    share: f64,
    glue_limit: f64,
    /// The conflict count at which to send and receive next.
    pub(super) due: u64,
}

pub(super) fn connect(workers: &mut [Solver]) {
    let senders = workers.len() - 1;
    let inbox = |worker: &Solver| Inbox {
        owner: Arc::clone(&worker.member),
        facts: SegQueue::new(),
        clauses: ArrayQueue::new(MAX_PARCELS.min(senders * PARCELS_PER_SENDER)),
    };
    let inboxes: Arc<[_]> = workers.iter().map(inbox).map(CachePadded::new).collect();
    for (index, worker) in workers.iter_mut().enumerate() {
        let wanted = f64::from(worker.options.share_percent) / 100.0;
        let mut port = Port {
            inboxes: Arc::clone(&inboxes),
            index,
            facts: Vec::new(),
            clauses: Vec::new(),
            pending: 0,
            share: wanted.min(MAX_INTAKE / senders as f64),
            glue_limit: 2.0,
            due: 0,
        };
        port.offer_facts(worker.facts());
        worker.port = Some(port);
    }
}

impl Port {
    pub fn offer_facts(&mut self, facts: impl Iterator<Item = i32>) {
        for fact in facts {
            self.facts.extend([1, fact, 0]);
            self.pending += 1;
        }
    }

    /// Queues the clause if it is among the best of those offered lately.
    pub fn offer_clause(&mut self, lits: impl ExactSizeIterator<Item = i32>, glue: u32) {
        const STEP: f64 = 0.01;
        // Length breaks the ties, of which there are many.
        let badness = f64::from(glue) + 1.0 - 1.0 / (1.0 + lits.len() as f64 / 16.0);
        let is_good = badness <= self.glue_limit;
        // Nudging the limit after every clause makes it settle on the wanted quantile.
        self.glue_limit *= 1.0 + STEP * (self.share - f64::from(u8::from(is_good)));
        if is_good || lits.len() == 2 {
            self.clauses.push(glue.max(1) as i32);
            self.clauses.extend(lits);
            self.clauses.push(0);
            self.pending += 1;
        }
    }

    /// Sends what is queued, and returns how many facts and clauses that was.
    pub(super) fn send(&mut self) -> u64 {
        let pack = |words: &mut Vec<i32>| {
            (!words.is_empty()).then(|| Arc::new(Parcel(words.drain(..).collect())))
        };
        let (facts, clauses) = (pack(&mut self.facts), pack(&mut self.clauses));
        for (index, inbox) in self.inboxes.iter().enumerate() {
            if index != self.index && !inbox.owner.should_stop() {
                facts.iter().for_each(|parcel| inbox.facts.push(Arc::clone(parcel)));
                clauses.iter().for_each(|parcel| _ = inbox.clauses.force_push(Arc::clone(parcel)));
            }
        }
        std::mem::take(&mut self.pending)
    }

    /// The parcels that have arrived, facts first. Those that arrive meanwhile wait.
    pub(super) fn receive(&self) -> Vec<Arc<Parcel>> {
        let inbox = &self.inboxes[self.index];
        let facts = (0..inbox.facts.len()).map_while(|_| inbox.facts.pop());
        facts.chain((0..inbox.clauses.len()).map_while(|_| inbox.clauses.pop())).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cdcl::Overrides;

    fn ports(count: usize) -> Vec<Port> {
        let worker = |_| Solver::new(&Overrides::default(), 0, Arc::default());
        let mut workers: Vec<_> = (0..count).map(worker).collect();
        connect(&mut workers);
        workers.into_iter().filter_map(|worker| worker.port).collect()
    }

    #[test]
    fn a_worker_that_never_reads_loses_old_clauses_but_no_fact() {
        let mut ports = ports(2);
        for variable in 1..=1000 {
            ports[0].offer_facts([variable].into_iter());
            ports[0].offer_clause([variable, 2000].into_iter(), 1);
            ports[0].send();
        }
        assert!(ports[0].receive().is_empty());
        let parcels = ports[1].receive();
        let received: Vec<_> = parcels.iter().flat_map(|parcel| parcel.clauses()).collect();
        assert_eq!(received.iter().filter(|(_, lits)| lits.len() == 1).count(), 1000);
        assert_eq!(received.len(), 1000 + PARCELS_PER_SENDER);
        assert_eq!(received.last().unwrap().1, [1000, 2000]);
    }

    #[test]
    fn what_a_worker_receives_stays_bounded_as_workers_are_added() {
        for workers in [2, 8, 64] {
            let mut port = ports(workers).swap_remove(0);
            for conflict in 0..100_000 {
                port.offer_clause(1..4 + conflict % 47, 2 + conflict as u32 % 19);
            }
            let intake = port.send() as f64 / 100_000.0 * (workers - 1) as f64;
            assert!((0.2..1.2 * MAX_INTAKE).contains(&intake), "{workers} workers: {intake}");
        }
    }
}
