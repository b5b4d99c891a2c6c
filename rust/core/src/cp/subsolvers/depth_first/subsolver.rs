//! Depth-first search in turns. All depth-first subsolvers work on one round, and pass subtrees to those who ask.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use super::{Cursor, Round, Rounds};
use crate::cp::kernel::Decision;
use crate::cp::subsolvers::{Engine, SharedState, Standing, Subsolver};
use crate::run::split::{Explorer, Pause, Tally, Task};
use crate::run::{Trace, lock};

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

/// The subtrees that the depth-first subsolvers of a race have yet to search.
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

    pub fn done(&self) -> f64 {
        lock(&self.work).done
    }
}

/// One worker's part in the depth-first search.
pub struct DepthFirstSubsolver {
    frontier: Arc<Frontier>,
    explorer: Option<(Arc<Round>, Explorer<Cursor>)>,
    is_busy: bool,
    pub tally: Tally,
    pub trace: Option<Arc<Trace>>,
}

impl Subsolver for DepthFirstSubsolver {
    fn engine(&self) -> Engine {
        Engine::Search
    }

    fn take_turn(&mut self, shared: &SharedState, budget: u64) -> Option<u64> {
        let frontier = &Arc::clone(&self.frontier);
        let mut spent = 0;
        while spent < budget && !shared.stop.should_stop() && self.find_work(shared, frontier) {
            let (round, explorer) = self.explorer.as_mut().expect("it has work");
            let effort = |measured: &mut Explorer<Cursor>| {
                measured.tree().effort() + NODE_EFFORT * measured.tally.nodes
            };
            let before = effort(explorer);
            let pause = loop {
                explorer.tighten(shared.upper());
                let pause = explorer.advance(4);
                explorer
                    .found
                    .drain(..)
                    .for_each(|solution| _ = shared.offer(solution, Engine::Search));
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
        Some(spent)
    }

    fn share(&self, standing: Standing) -> f64 {
        standing.searching
    }

    fn bytes(&mut self) -> usize {
        self.explorer.as_mut().map_or(0, |(_, explorer)| explorer.tree().bytes())
    }

    fn pause(&mut self) {
        let mut work = lock(&self.frontier.work);
        if let Some((round, explorer)) = &mut self.explorer
            && std::mem::take(&mut self.is_busy)
            && work.round.as_ref().is_some_and(|current| Arc::ptr_eq(current, round))
        {
            work.spare.extend(explorer.hand_back(1));
            work.busy -= 1;
        }
    }

    fn abandon(&mut self) {
        // Its subtree is lost, so the others must begin again.
        self.frontier.close();
    }

    fn tally(&self) -> Option<Tally> {
        Some(self.tally)
    }

    fn confine(&mut self, cube: &[Decision]) {
        if lock(&self.frontier.work).cube != cube {
            self.pause();
            self.frontier.close();
            let mut work = lock(&self.frontier.work);
            (work.cube, work.is_exhausted) = (cube.to_vec(), false);
        }
    }

    fn refutation(&self) -> Option<Vec<Decision>> {
        let work = lock(&self.frontier.work);
        work.is_exhausted.then(|| work.cube.clone())
    }
}

impl DepthFirstSubsolver {
    pub fn new(frontier: Arc<Frontier>) -> Self {
        Self { frontier, explorer: None, is_busy: false, tally: Tally::default(), trace: None }
    }

    fn find_work(&mut self, shared: &SharedState, frontier: &Frontier) -> bool {
        if self.is_busy {
            return true;
        }
        self.explorer.take_if(|current| current.0.stop.should_stop());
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
        self.explorer.take_if(|current| !Arc::ptr_eq(&current.0, &round));
        let new = || {
            let cursor = Cursor::new(Arc::clone(&shared.problem), Arc::clone(&round)).estimating();
            (Arc::clone(&round), Explorer::new(cursor, shared.problem.goal, None))
        };
        let (_, explorer) = self.explorer.get_or_insert_with(new);
        explorer.trace.clone_from(&self.trace);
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
}
