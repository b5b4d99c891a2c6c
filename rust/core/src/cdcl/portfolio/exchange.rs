//! The post between workers. Nobody ever waits: a sender drops a parcel into each inbox, which is
//! a lock-free queue, and a worker empties its own when it suits it.
//!
//! Parcels are in the user's numbering, so workers may number their variables as they like.

use std::sync::Arc;

use crossbeam_queue::{ArrayQueue, SegQueue};
use crossbeam_utils::CachePadded;

use super::snapshot::Snapshot;
use crate::cdcl::solver::Solver;
use crate::run::WorkerContext;
use crate::run::distributed::Lessons;

/// The parcels that an inbox holds for each sender. A worker that is busy for longer, or that the
/// system does not run, loses the oldest.
const PARCELS_PER_SENDER: usize = 256;
const MAX_PARCELS: usize = 4096;
/// All senders together offer a worker at most this many clauses for each that it learns itself.
const MAX_INTAKE: f64 = 1.5;

/// Clauses one after another: each its glue, its literals and 0.
pub(in crate::cdcl) struct Parcel(Box<[i32]>);

impl Parcel {
    pub fn clauses(&self) -> impl Iterator<Item = (u32, &[i32])> {
        let clauses = self.0.split(|&word| word == 0);
        clauses.filter_map(|clause| clause.split_first()).map(|(&glue, lits)| (glue as u32, lits))
    }
}

struct Inbox {
    owner: Arc<WorkerContext>,
    /// Only for a follower: the leader's latest.
    snapshot: Option<ArrayQueue<Arc<Snapshot>>>,
    /// Units and binary clauses are never dropped, as their sender never forgets them.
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
    pub(super) pending: u64,
    /// The share of the offered clauses that is to be sent, and the glue that about achieves it.
    share: f64,
    glue_limit: f64,
    /// The conflict count at which to send and receive next.
    pub(super) due: u64,
    /// For the leader: how much it had changed in the formula at its last snapshot.
    pub(super) changes_published: u64,
    /// For a follower: the binary clauses that it has got since it last took over a snapshot.
    pub(super) recent_binaries: Vec<[i32; 2]>,
    /// Higher names mean something else to each worker.
    pub common_names: u32,
}

/// Stands in for all other workers, so that its holder decides when their clauses arrive.
pub(crate) struct Relay(Arc<[CachePadded<Inbox>]>);

/// What a worker has sent: its facts, and its other clauses.
#[derive(Default)]
pub(crate) struct Post([Vec<Arc<Parcel>>; 2]);

impl Post {
    /// What has come from other machines.
    pub fn of(Lessons { units, clauses }: &Lessons) -> Self {
        let facts = units.iter().flat_map(|&unit| [1, unit, 0]).collect();
        Self([facts, clauses.as_slice().into()].map(|words| vec![Arc::new(Parcel(words))]))
    }

    /// Its units, and the best of its other clauses that fit into so many words.
    pub fn lessons(&self, most_words: usize) -> Lessons {
        let (mut lessons, mut clauses) = (Lessons::default(), Vec::new());
        for (glue, clause) in self.0.iter().flatten().flat_map(|parcel| parcel.clauses()) {
            match *clause {
                [unit] => lessons.units.push(unit),
                _ => clauses.push([&[glue as i32], clause].concat()),
            }
        }
        lessons.pack(clauses, most_words);
        lessons
    }

    pub fn append(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, more)| own.extend(more));
    }
}

impl Relay {
    /// What the worker has sent since the last time.
    pub fn collect(&self) -> Post {
        Post(self.0[1].take())
    }

    pub fn deliver(&self, Post([facts, clauses]): &Post) {
        facts.iter().for_each(|parcel| self.0[0].facts.push(Arc::clone(parcel)));
        clauses.iter().for_each(|parcel| _ = self.0[0].clauses.force_push(Arc::clone(parcel)));
    }
}

impl Inbox {
    /// The facts and the other clauses that have arrived. Those that arrive meanwhile wait.
    fn take(&self) -> [Vec<Arc<Parcel>>; 2] {
        let facts = (0..self.facts.len()).map_while(|_| self.facts.pop()).collect();
        [facts, (0..self.clauses.len()).map_while(|_| self.clauses.pop()).collect()]
    }
}

/// Gives the workers new ports. The first leads, and `follows` says by index who follows it.
pub(crate) fn connect(workers: &mut [&mut Solver], follows: fn(usize) -> bool) {
    let owners: Vec<_> = workers.iter().map(|worker| Arc::clone(&worker.context)).collect();
    let new = ports(&owners, follows, workers[0].options.share_percent);
    for (worker, port) in workers.iter_mut().zip(new) {
        let recent_binaries = worker.port.take().map(|old| old.recent_binaries).unwrap_or_default();
        worker.port = Some(Port { recent_binaries, ..port });
    }
}

/// One for each worker. A sender passes on `percent` of its clauses, or less if they are many.
pub(crate) fn ports(
    owners: &[Arc<WorkerContext>],
    follows: fn(usize) -> bool,
    percent: u32,
) -> Vec<Port> {
    ports_for(owners.len() - 1, owners, follows, percent)
}

/// A port whose post goes through a relay, for a worker that has so many others.
pub(crate) fn relayed_port(others: usize, percent: u32) -> (Port, Relay) {
    let owners = [Arc::default(), Arc::default()];
    let port = ports_for(others, &owners, |_| false, percent).swap_remove(0);
    let relay = Relay(Arc::clone(&port.inboxes));
    (port, relay)
}

fn ports_for(
    others: usize,
    owners: &[Arc<WorkerContext>],
    follows: fn(usize) -> bool,
    percent: u32,
) -> Vec<Port> {
    let senders = others.max(1);
    let inbox = |(index, owner)| Inbox {
        snapshot: follows(index).then(|| ArrayQueue::new(1)),
        owner: Arc::clone(owner),
        facts: SegQueue::new(),
        clauses: ArrayQueue::new(MAX_PARCELS.min(senders * PARCELS_PER_SENDER)),
    };
    let inboxes: Arc<[_]> = owners.iter().enumerate().map(inbox).map(CachePadded::new).collect();
    let port = |index| Port {
        inboxes: Arc::clone(&inboxes),
        index,
        facts: Vec::new(),
        clauses: Vec::new(),
        pending: 0,
        share: (f64::from(percent) / 100.0).min(MAX_INTAKE / senders as f64),
        glue_limit: 2.0,
        due: 0,
        changes_published: 0,
        recent_binaries: Vec::new(),
        common_names: u32::MAX,
    };
    (0..owners.len()).map(port).collect()
}

impl Port {
    pub fn offer_facts(&mut self, facts: impl Iterator<Item = i32>) {
        for fact in facts.filter(|fact| fact.unsigned_abs() <= self.common_names) {
            self.facts.extend([1, fact, 0]);
            self.pending += 1;
        }
    }

    /// Queues the clause if it is binary or among the best of those offered lately, and says so.
    pub fn offer_clause(
        &mut self,
        lits: impl ExactSizeIterator<Item = i32> + Clone,
        glue: u32,
    ) -> bool {
        const STEP: f64 = 0.01;
        let is_private = |literal: i32| literal.unsigned_abs() > self.common_names;
        if self.common_names < u32::MAX && lits.clone().any(is_private) {
            return false;
        }
        // Length breaks the ties, of which there are many.
        let badness = f64::from(glue) + 1.0 - 1.0 / (1.0 + lits.len() as f64 / 16.0);
        let is_good = badness <= self.glue_limit;
        // Nudging the limit after every clause makes it settle on the wanted quantile.
        self.glue_limit *= 1.0 + STEP * (self.share - f64::from(u8::from(is_good)));
        self.note_binary(lits.clone());
        let words = match lits.len() {
            2 => &mut self.facts,
            _ if is_good => &mut self.clauses,
            _ => return false,
        };
        words.push(glue.max(1) as i32);
        words.extend(lits);
        words.push(0);
        self.pending += 1;
        true
    }

    pub(super) fn note_binary(&mut self, mut lits: impl ExactSizeIterator<Item = i32>) {
        if lits.len() == 2 && self.follows() {
            self.recent_binaries.push([(); 2].map(|()| lits.next().unwrap_or(0)));
        }
    }

    /// Sends what is queued. Returns the sender's hold on its parcel of clauses, and the parcels
    /// that this pushed out of full inboxes.
    pub(super) fn send(&mut self) -> Vec<Arc<Parcel>> {
        let pack = |words: &mut Vec<i32>| {
            (!words.is_empty()).then(|| Arc::new(Parcel(words.drain(..).collect())))
        };
        let (facts, clauses) = (pack(&mut self.facts), pack(&mut self.clauses));
        let mut spent = Vec::new();
        for inbox in self.others() {
            facts.iter().for_each(|parcel| inbox.facts.push(Arc::clone(parcel)));
            spent.extend(clauses.iter().filter_map(|p| inbox.clauses.force_push(Arc::clone(p))));
        }
        self.pending = 0;
        spent.extend(clauses);
        spent
    }

    pub(super) fn follows(&self) -> bool {
        self.inboxes[self.index].snapshot.is_some()
    }

    pub(super) fn has_followers(&self) -> bool {
        self.index == 0 && self.others().any(|inbox| inbox.snapshot.is_some())
    }

    pub(super) fn publish(&self, snapshot: &Arc<Snapshot>) {
        let slots = self.others().filter_map(|inbox| inbox.snapshot.as_ref());
        slots.for_each(|slot| _ = slot.force_push(Arc::clone(snapshot)));
    }

    pub(super) fn has_snapshot(&self) -> bool {
        self.inboxes[self.index].snapshot.as_ref().is_some_and(|slot| !slot.is_empty())
    }

    pub(super) fn take_snapshot(&self) -> Option<Arc<Snapshot>> {
        self.inboxes[self.index].snapshot.as_ref()?.pop()
    }

    /// The inboxes of the other workers that are still running.
    fn others(&self) -> impl Iterator<Item = &Inbox> {
        let others = self.inboxes.iter().enumerate().filter(|&(index, _)| index != self.index);
        others.map(|(_, inbox)| &**inbox).filter(|inbox| !inbox.owner.should_stop())
    }

    /// The parcels that have arrived, facts first.
    pub(in crate::cdcl) fn receive(&self) -> Vec<Arc<Parcel>> {
        self.inboxes[self.index].take().into_iter().flatten().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ports(count: usize) -> Vec<Port> {
        super::ports(&vec![Arc::default(); count], |index| index > 0, 30)
    }

    #[test]
    fn a_worker_that_never_reads_loses_old_clauses_but_no_fact() {
        let mut ports = ports(2);
        for variable in 1..=1000 {
            ports[0].glue_limit = 2.0;
            ports[0].offer_facts([variable].into_iter());
            ports[0].offer_clause([variable, 2000, 2001].into_iter(), 0);
            ports[0].send();
        }
        assert!(ports[0].receive().is_empty());
        let parcels = ports[1].receive();
        let received: Vec<_> = parcels.iter().flat_map(|parcel| parcel.clauses()).collect();
        assert_eq!(received.iter().filter(|(_, lits)| lits.len() == 1).count(), 1000);
        assert_eq!(received.len(), 1000 + PARCELS_PER_SENDER);
        assert_eq!(received.last().unwrap().1, [1000, 2000, 2001]);
    }

    #[test]
    fn what_a_worker_receives_stays_bounded_as_workers_are_added() {
        for workers in [2, 8, 64] {
            let mut port = ports(workers).swap_remove(0);
            for conflict in 0..100_000 {
                port.offer_clause(1..4 + conflict % 47, 2 + conflict as u32 % 19);
            }
            let intake = port.pending as f64 / 100_000.0 * (workers - 1) as f64;
            assert!((0.2..1.2 * MAX_INTAKE).contains(&intake), "{workers} workers: {intake}");
        }
    }
}
