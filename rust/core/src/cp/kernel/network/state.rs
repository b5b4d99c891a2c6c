//! Propagation to a fixpoint, and the levels that a search goes back to.
//!
//! Small constraints act as soon as an event is taken up. Propagators wait in a queue for their
//! cost, and the cheapest runs once no event is left.

use std::collections::VecDeque;

use super::interest;
use crate::cp::kernel::store::Mark;
use crate::cp::kernel::{COSTS, Context, Failed, Hole, Network, Pruned, Scratch, Status, Store};
use crate::cp::variables::Int;

/// The variables that are looked at between two questions whether to stop.
const WORK_BETWEEN_POLLS: u64 = 1 << 14;

/// Why propagation has ended before its fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Failed,
    Stopped,
}

impl From<Failed> for Halt {
    fn from(Failed: Failed) -> Self {
        Self::Failed
    }
}

/// What was at work when propagation failed.
#[derive(Clone, Copy)]
pub enum Culprit {
    Variable(u32),
    Propagator(u32),
}

/// One search's domains, propagation queue and levels.
#[derive(Clone)]
pub struct State {
    pub store: Store,
    queue: PropagationQueue,
    /// The propagators that are subsumed, oldest first.
    retired: Vec<u32>,
    levels: Vec<(Mark, usize)>,
    scratch: Scratch,
    /// The work so far, and the work at which to ask next whether to stop, in variables looked at.
    work: u64,
    next_poll: u64,
    pub culprit: Culprit,
    pub propagations: u64,
}

#[derive(Clone)]
struct PropagationQueue {
    queues: [VecDeque<u32>; COSTS],
    /// The queue of each propagator, with `DEAF` added unless it can be woken.
    flags: Vec<u8>,
    /// A propagator that is at its own fixpoint, and is not woken while the store's count of
    /// changes stays at this number.
    resting: Option<(u32, u64)>,
}

const DEAF: u8 = 0x80;

impl PropagationQueue {
    #[inline]
    fn wake(&mut self, propagator: u32) {
        let flag = &mut self.flags[propagator as usize];
        if let Some(queue) = self.queues.get_mut(usize::from(*flag)) {
            queue.push_back(propagator);
            *flag |= DEAF;
        }
    }

    #[inline]
    fn wake_all(&mut self, propagators: &[u32]) {
        propagators.iter().for_each(|&propagator| self.wake(propagator));
    }

    #[inline]
    fn listen(&mut self, propagator: u32) {
        self.flags[propagator as usize] &= !DEAF;
    }

    #[inline]
    fn end_rest_unless(&mut self, changes: Option<u64>) {
        if let Some((propagator, _)) = self.resting.take_if(|rest| Some(rest.1) != changes) {
            self.listen(propagator);
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<u32> {
        self.end_rest_unless(None);
        self.queues.iter_mut().find_map(VecDeque::pop_front)
    }
}

impl State {
    /// Every propagator is due.
    pub fn new(store: Store, network: &Network) -> Self {
        let flags =
            network.propagators.iter().map(|installed| installed.propagator.cost() as u8).collect();
        let mut queue = PropagationQueue { queues: Default::default(), flags, resting: None };
        (0..network.propagators.len()).for_each(|propagator| queue.wake(propagator as u32));
        let (retired, levels, scratch, work, propagations) = Default::default();
        let culprit = Culprit::Variable(0);
        Self {
            store,
            queue,
            retired,
            levels,
            scratch,
            work,
            next_poll: WORK_BETWEEN_POLLS,
            culprit,
            propagations,
        }
    }

    pub fn bytes(&self) -> usize {
        self.store.bytes() + self.queue.flags.len() * (1 + size_of::<u32>())
    }

    pub fn effort(&self) -> u64 {
        self.work
    }

    /// Opens a level. The state must be at a fixpoint.
    #[inline]
    pub fn push(&mut self) {
        self.levels.push((self.store.mark(), self.retired.len()));
    }

    /// The next change must come after a `push`.
    #[inline]
    pub fn pop(&mut self, network: &Network) {
        let (mark, retired) = self.levels.pop().expect("a level has been pushed");
        self.store.undo(mark, |cells, signed_view, rise| {
            for term in network.slack_terms.of(signed_view) {
                cells[term.cell as usize] += term.coefficient * rise;
            }
        });
        self.retired.drain(retired..).for_each(|propagator| self.queue.listen(propagator));
    }

    /// Drops all levels, so that no change so far can be undone.
    pub fn forget_levels(&mut self) {
        self.store.forget_trail();
        self.levels.clear();
        self.retired.clear();
    }

    /// Makes a change and draws its consequences. After a halt, only `pop` is of use.
    #[inline]
    pub fn narrow(
        &mut self,
        network: &Network,
        should_stop: &mut dyn FnMut() -> bool,
        change: impl FnOnce(&mut Store) -> Pruned,
    ) -> Result<(), Halt> {
        (self.culprit, self.store.emptied) = (Culprit::Variable(0), 0);
        let changed = change(&mut self.store).map_err(Halt::from);
        changed.and_then(|()| self.propagate(network, should_stop)).inspect_err(|_| {
            self.store.forget_events();
            while let Some(propagator) = self.queue.pop() {
                self.queue.listen(propagator);
            }
        })
    }

    fn propagate(
        &mut self,
        network: &Network,
        should_stop: &mut dyn FnMut() -> bool,
    ) -> Result<(), Halt> {
        loop {
            self.work += 1;
            if self.work >= self.next_poll {
                self.next_poll = self.work + WORK_BETWEEN_POLLS;
                if should_stop() {
                    return Err(Halt::Stopped);
                }
            }
            self.queue.end_rest_unless(Some(self.store.changes));
            if let Some((signed_view, old, new)) = self.store.next_raised() {
                self.follow_bound(network, signed_view, old, new)
                    .inspect_err(|_| self.culprit = Culprit::Variable(signed_view / 2))?;
            } else if let Some(hole) = self.store.next_hole() {
                self.follow_hole(network, hole)
                    .inspect_err(|_| self.culprit = Culprit::Variable(hole.variable))?;
            } else if let Some(propagator) = self.queue.pop() {
                self.run(network, propagator)?;
            } else {
                return Ok(());
            }
        }
    }

    #[inline]
    fn run(&mut self, network: &Network, index: u32) -> Pruned {
        let installed = &network.propagators[index as usize];
        self.propagations += 1;
        self.work += u64::from(installed.arity);
        let status = installed.propagator.propagate(&mut self.store, &mut self.scratch);
        match status {
            // A propagator takes its variables to be distinct when it judges its own work.
            Ok(Status::Fixpoint) if !installed.repeats => {
                self.queue.resting = Some((index, self.store.changes));
            }
            Ok(Status::Subsumed) if !installed.repeats => self.retired.push(index),
            Ok(_) => self.queue.listen(index),
            Err(Failed) => {
                self.queue.listen(index);
                self.culprit = Culprit::Propagator(index);
            }
        }
        status.map(drop)
    }

    #[inline]
    fn follow_bound(&mut self, network: &Network, signed_view: u32, old: i64, new: i64) -> Pruned {
        let (store, queue) = (&mut self.store, &mut self.queue);
        let (x, interests) =
            (Int { signed_view, offset: 0 }, network.interests[signed_view as usize]);
        // The other signed view, if it waits, will speak for the variable.
        let is_last = store.unseen(-x) == 0;
        let is_fixed = is_last && new == store.max(x);
        if interests & interest::SLACK != 0 {
            // First, and whole, since `pop` takes all of it back.
            let cells = store.cells_mut();
            for term in network.slack_terms.of(signed_view) {
                let cell = term.cell as usize;
                // Before the first fixpoint a slack may be far off.
                let slack = cells[cell].wrapping_sub(term.coefficient.wrapping_mul(new - old));
                cells[cell] = slack;
                if slack < cells[cell + 1] {
                    queue.wake(term.propagator);
                }
            }
        }
        if interests & interest::IMPLICATIONS != 0 {
            let all = network.implications.of(signed_view);
            let known = if all[0].0 > old {
                0
            } else {
                all.partition_point(|implication| implication.0 <= old)
            };
            for &(_, literal) in all[known..].iter().take_while(|implication| implication.0 <= new)
            {
                store.set_min(literal, 1)?;
            }
        }
        if interests & interest::EXCLUSIONS != 0 {
            for &(low, nonzero) in network.exclusions.of(signed_view) {
                if low <= new {
                    store.remove(nonzero, 0)?;
                }
            }
        }
        if interests & interest::FOLLOWERS != 0 {
            network.followers.of(signed_view).iter().try_for_each(|&y| store.set_min(y, new))?;
        }
        if interests & interest::PARTNERS != 0 {
            for &[y, z] in network.partners.of(signed_view) {
                store.set_max(z, -new - store.min(y))?;
                store.set_max(y, -new - store.min(z))?;
            }
        }
        if interests & interest::BOUND != 0 {
            queue.wake_all(network.on_bound.of(signed_view));
        }
        if is_last && interests & interest::CHANGE != 0 {
            queue.wake_all(network.on_change.of(signed_view / 2));
        }
        if is_fixed && interests & interest::VALUE != 0 {
            self.follow_value(network, signed_view / 2, x.inverse(new))?;
        }
        Ok(())
    }

    fn follow_value(&mut self, network: &Network, variable: u32, value: i64) -> Pruned {
        let store = &mut self.store;
        network.unequal.of(variable).iter().try_for_each(|&y| store.remove(y, value))?;
        for &(group, position) in network.memberships.of(variable) {
            let (group, position) = (&network.groups[group as usize], position as usize);
            store.remove_from_others(group, position, store.min(group[position]))?;
        }
        for &(_, literal) in network.equalities_within(variable, value, value) {
            store.set_min(literal, 1)?;
        }
        self.queue.wake_all(network.on_value.of(variable));
        Ok(())
    }

    #[inline]
    fn follow_hole(&mut self, network: &Network, Hole { variable, first, last }: Hole) -> Pruned {
        for &(value, literal) in network.equalities_within(variable, first, last) {
            if !self.store.contains(Int::of(variable), value) {
                self.store.set_max(literal, 0)?;
            }
        }
        self.queue.wake_all(network.on_change.of(variable));
        Ok(())
    }
}
