//! One thread of a race. Its subsolvers take turns, each for its share of the time.
//!
//! Alone or in a deterministic race, a worker goes by the work that they count, so that a run
//! repeats. Otherwise it goes by the clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::roster::{Resources, Slot};
use super::table::{Place, Sharing};
use super::trader::Trader;
use crate::cp::kernel::Decision;
use crate::cp::subsolvers::depth_first::DepthFirstSubsolver;
use crate::cp::subsolvers::{Engine, Standing};
use crate::run::split::Tally;
use crate::run::{Mailbox, Stop, WorkerContext, within_memory};

/// A turn takes this share of the time so far, within these nanoseconds.
const TURNS: u64 = 32;
const TURN_LIMITS: (u64, u64) = (200_000, 20_000_000);
/// The nanoseconds for which a worker waits if no subsolver has anything to do.
const REST: u64 = 200_000;

/// What a worker tells the calling thread.
pub enum News {
    /// The shared state has something for the caller.
    Found,
    /// The worker ends for want of progress, or at its limit on work.
    Ended(Stop),
}

/// One thread of the race. It decides whose turn it is, and knows its subsolvers only by their
/// trait.
pub struct Worker {
    resources: Arc<Resources>,
    index: usize,
    slots: Vec<Slot>,
    elapsed: u64,
    /// What its subsolvers have counted, with the times in which none had anything to do.
    work: u64,
    /// The clock of the subsolver that ran last, before its turn, and its engine.
    clock: f64,
    engine: Engine,
    /// The best cost that it has seen, and what `elapsed` was when it first saw that.
    incumbent: (i64, u64),
    pub tally: Tally,
}

impl Worker {
    /// The worker with this index, and the subsolvers that the roster gives it.
    pub fn new(resources: Arc<Resources>, index: usize, depth_first: DepthFirstSubsolver) -> Self {
        let tally = depth_first.tally;
        let slots = resources.subsolvers(index, depth_first);
        Self {
            resources,
            index,
            slots,
            elapsed: 0,
            work: 0,
            clock: 0.0,
            engine: Engine::Auto,
            incumbent: (i64::MAX, 0),
            tally,
        }
    }

    /// Answers once the model is settled, by whichever worker. With a trader it never does, since
    /// another worker may yet settle it at an earlier time.
    pub fn run(
        mut self,
        mut trader: Option<Trader>,
        context: &WorkerContext,
        mailbox: &Mailbox<News, ()>,
    ) -> Option<()> {
        let resources = Arc::clone(&self.resources);
        let (shared, mut ended) = (&resources.shared, None);
        while ended.is_none() && !context.should_stop() && !shared.stop.should_stop() {
            ended = self.step().err();
            Tally { done: resources.done_by(self.index), ..self.tally }
                .report(context, self.bytes());
            if let Some(trader) = &mut trader {
                trader.publish(self.engine, self.work);
                mailbox.offer(News::Found);
                trader.catch_up();
            } else {
                shared.problem.statistics.raise_work(self.work);
                if shared.has_news() {
                    mailbox.offer(News::Found);
                }
            }
        }
        let answers = trader.take().is_none() && shared.is_settled();
        self.slots.iter_mut().for_each(|slot| slot.subsolver.pause());
        mailbox
            .send(ended.filter(|&stop| stop != Stop::MemoryLimit).map_or(News::Found, News::Ended));
        answers.then_some(())
    }

    /// Gives a turn to the subsolver that is furthest behind, unless none can go on.
    pub fn step(&mut self) -> Result<(), Stop> {
        if !self.resources.is_viable(&self.slots) {
            return Err(Stop::MemoryLimit);
        }
        if self.resources.terms.work_limit.is_some_and(|limit| self.work >= limit) {
            return Err(Stop::WorkLimit);
        }
        if !self.resources.terms.has_limit
            && self.slots.iter().all(|slot| slot.subsolver.is_stuck())
        {
            return Err(Stop::GaveUp);
        }
        if self.resources.shared.upper() < self.incumbent.0 {
            self.incumbent = (self.resources.shared.upper(), self.elapsed);
        }
        let standing =
            self.resources.standing(self.index, &self.slots, self.elapsed, self.incumbent.1);
        let mut order = Vec::new();
        for (place, slot) in self.slots.iter_mut().enumerate() {
            let Place { weight, is_leading } = slot.place;
            match weight * slot.subsolver.share(Standing { is_leading, ..standing }) {
                0.0 => slot.subsolver.pause(),
                _ if slot.share == 0.0
                    && self.resources.holds_back(slot.subsolver.engine(), standing) => {}
                share => {
                    // A turn that has earned a much larger share is charged again at that.
                    if slot.share > 0.0 && share > 2.0 * slot.share {
                        slot.clock = self.clock + (slot.clock - self.clock) * slot.share / share;
                        slot.share = share;
                    }
                    order.push((place, share));
                }
            }
        }
        order.sort_by(|a, b| self.slots[a.0].clock.total_cmp(&self.slots[b.0].clock));
        let turn = |(place, share)| {
            Some((place, share, self.give_turn(place))).filter(|turn| turn.2 != Some(0))
        };
        match order.into_iter().find_map(turn) {
            Some((place, share, Some(spent))) => {
                // Those that had nothing to do save up no time.
                let now = self.slots[place].clock;
                self.slots.iter_mut().for_each(|slot| slot.clock = slot.clock.max(now));
                self.slots[place].clock += spent as f64 / share;
                (self.slots[place].share, self.clock) = (share, now);
                self.elapsed += spent;
            }
            Some((place, _, None)) => drop(self.slots.remove(place)),
            None => {
                self.work += REST;
                if !self.resources.shared.is_replica() {
                    std::thread::sleep(Duration::from_nanos(REST));
                }
            }
        }
        let solutions = self.tally.solutions + self.resources.shared.take_uncounted();
        let tally = self.slots.iter().find_map(|slot| slot.subsolver.tally());
        self.tally = Tally { solutions, ..tally.unwrap_or(self.tally) };
        Ok(())
    }

    pub fn bytes(&mut self) -> usize {
        let is_alone = self.resources.terms.sharing == Sharing::Cubes;
        let shared = if self.index == 0 || is_alone { self.resources.bytes() } else { 0 };
        shared + self.slots.iter_mut().map(|slot| slot.subsolver.bytes()).sum::<usize>()
    }

    /// From now on this engine need prove only that the cube leaves no better solution.
    pub fn confine(&mut self, engine: Engine, cube: &[Decision]) {
        let confined = self.slots.iter_mut().filter(|slot| slot.subsolver.engine() == engine);
        confined.for_each(|slot| slot.subsolver.confine(cube));
    }

    /// The fewest bounds of the cube that are known to leave none, and the engine that says so.
    pub fn refutation(&self) -> Option<(Vec<Decision>, Engine)> {
        let refute = |slot: &Slot| Some((slot.subsolver.refutation()?, slot.subsolver.engine()));
        self.slots.iter().filter_map(refute).min_by_key(|(bounds, _)| bounds.len())
    }

    /// The nanoseconds that the turn took: 0 if the subsolver had nothing to do, and nothing if it
    /// cannot go on.
    fn give_turn(&mut self, place: usize) -> Option<u64> {
        let (subsolver, shared) = (&mut self.slots[place].subsolver, &self.resources.shared);
        let (budget, began) =
            ((self.elapsed / TURNS).clamp(TURN_LIMITS.0, TURN_LIMITS.1), Instant::now());
        self.engine = subsolver.engine();
        let work = within_memory(|| subsolver.take_turn(shared, budget))??;
        shared.problem.statistics.add(&self.engine.credit(work, 0));
        self.work += work;
        Some(if work == 0 || self.resources.terms.workers == 1 || shared.is_replica() {
            work
        } else {
            began.elapsed().as_nanos() as u64
        })
    }
}
