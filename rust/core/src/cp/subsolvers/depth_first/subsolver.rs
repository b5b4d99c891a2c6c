//! Depth-first search in turns. All depth-first subsolvers work on one round, and pass subtrees to those who ask.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use super::{Cursor, Round, Rounds};
use crate::cp::kernel::Decision;
use crate::cp::subsolvers::{Engine, SharedState};
use crate::run::split::{Explorer, Pause, Tally, Task};
use crate::run::{Tape, lock};

/// What a node takes beyond its propagation and its choice, in nanoseconds.
const NODE_EFFORT: u64 = 60;

#[derive(Default)]
struct Work {
    /// The path to the only subtree that is searched, and whether it has been, to its end.
    cube: Vec<Decision>,
    is_exhausted: bool,
    rounds: Rounds,
    round: Option<Arc<Round>>,
    /// The subtrees of this round that nobody has, and the depth-first subsolvers that have one.
    spare: Vec<Task<Decision>>,
    busy: usize,
    /// The share of this round's tree that is done.
    done: f64,
}

#[derive(Default)]
pub struct Frontier {
    work: Mutex<Work>,
    /// Whether a depth-first subsolver has found no subtree to take.
    is_wanted: AtomicBool,
}

impl Frontier {
    /// Ends even a propagation.
    pub fn close(&self) {
        lock(&self.work).round.iter().for_each(|round| round.stop.dismiss());
    }

    /// From now on only this subtree is searched. No depth-first subsolver may have work.
    pub fn confine(&self, cube: Vec<Decision>) {
        self.close();
        let mut work = lock(&self.work);
        (work.cube, work.is_exhausted) = (cube, false);
    }

    pub fn is_exhausted(&self) -> bool {
        lock(&self.work).is_exhausted
    }

    pub fn done(&self) -> f64 {
        lock(&self.work).done
    }
}

#[derive(Default)]
pub struct DepthFirstSubsolver {
    explorer: Option<(Arc<Round>, Explorer<Cursor>)>,
    is_busy: bool,
    pub tally: Tally,
    pub tape: Option<Arc<Tape>>,
}

impl DepthFirstSubsolver {
    /// Works for about so many nanoseconds, and gives how many it took: 0 if it had nothing to do.
    pub fn take_turn(&mut self, shared: &SharedState, frontier: &Frontier, budget: u64) -> u64 {
        let mut spent = 0;
        while spent < budget && !shared.stop.should_stop() && self.find_work(shared, frontier) {
            let (round, explorer) = self.explorer.as_mut().expect("it has work");
            let effort =
                |own: &mut Explorer<Cursor>| own.tree().effort() + NODE_EFFORT * own.tally.nodes;
            let before = effort(explorer);
            let pause = loop {
                explorer.tighten(shared.upper());
                let pause = explorer.advance(4);
                explorer.found.drain(..).for_each(|own| _ = shared.offer(own, Engine::Search));
                let is_due = frontier.is_wanted.load(Relaxed)
                    || round.stop.should_stop()
                    || shared.stop.should_stop();
                if is_due
                    || !matches!(pause, Pause::Open)
                    || spent + effort(explorer) - before >= budget
                {
                    break pause;
                }
            };
            spent += effort(explorer) - before;
            self.tally.nodes += std::mem::take(&mut explorer.tally.nodes);
            self.conclude(&pause, shared, frontier);
        }
        spent
    }

    fn find_work(&mut self, shared: &SharedState, frontier: &Frontier) -> bool {
        if self.is_busy {
            return true;
        }
        self.explorer.take_if(|own| own.0.stop.should_stop());
        let mut work = lock(&frontier.work);
        if work.round.as_ref().is_none_or(|round| round.stop.should_stop()) {
            let (last, best) = (work.round.take(), shared.best());
            let mut round =
                work.rounds.next(&shared.problem, shared.seed, best.as_deref(), last.as_deref());
            // Bounds that creep must not keep the other engines from their turns.
            let polls = |last: Arc<Round>| {
                last.most_polls.saturating_mul(1 + u64::from(last.has_crept.load(Relaxed)))
            };
            round.most_polls = last.map_or(shared.problem.ample_polls(), polls);
            if shared.stop.should_stop() {
                round.stop.dismiss();
            }
            let root = Task::subtree(work.cube.clone());
            (work.round, work.spare, work.busy, work.done) =
                (Some(round.into()), vec![root], 0, 0.0);
        }
        let (Some(task), Some(round)) = (work.spare.pop(), work.round.clone()) else {
            frontier.is_wanted.store(true, Relaxed);
            return false;
        };
        (work.busy, self.is_busy) = (work.busy + 1, true);
        drop(work);
        self.tally.steals += u64::from(!task.levels.is_empty());
        self.explorer.take_if(|own| !Arc::ptr_eq(&own.0, &round));
        let new = || {
            let cursor = Cursor::new(Arc::clone(&shared.problem), Arc::clone(&round)).estimating();
            (Arc::clone(&round), Explorer::new(cursor, shared.problem.goal, None))
        };
        let (_, explorer) = self.explorer.get_or_insert_with(new);
        explorer.tape.clone_from(&self.tape);
        explorer.take_on(task);
        true
    }

    fn conclude(&mut self, pause: &Pause<()>, shared: &SharedState, frontier: &Frontier) {
        let Some((round, explorer)) = &mut self.explorer else { return };
        if matches!(pause, Pause::Abandoned | Pause::Satisfied) || round.stop.should_stop() {
            let round = Arc::clone(round);
            // Its cursor passes on what it has learned, for the next round.
            (self.explorer, self.is_busy) = (None, false);
            return round.stop.dismiss();
        }
        let mut work = lock(&frontier.work);
        if !work.round.as_ref().is_some_and(|current| Arc::ptr_eq(current, round)) {
            return;
        }
        work.done += std::mem::take(&mut explorer.tree().done);
        if matches!(pause, Pause::Finished { .. }) {
            (work.busy, self.is_busy) = (work.busy - 1, false);
            work.is_exhausted = work.busy == 0 && work.spare.is_empty();
            if work.is_exhausted && work.cube.is_empty() {
                shared.settle(Engine::Search);
            }
        } else if frontier.is_wanted.swap(false, Relaxed) {
            let mut tasks = explorer.hand_back(2).into_iter();
            explorer.take_on(tasks.next().expect("it has work"));
            work.spare.extend(tasks);
        }
    }

    /// Leaves its subtree to the others.
    pub fn hand_back(&mut self, frontier: &Frontier) {
        let mut work = lock(&frontier.work);
        if let Some((round, explorer)) = &mut self.explorer
            && std::mem::take(&mut self.is_busy)
            && work.round.as_ref().is_some_and(|current| Arc::ptr_eq(current, round))
        {
            work.spare.extend(explorer.hand_back(1));
            work.busy -= 1;
        }
    }
}
