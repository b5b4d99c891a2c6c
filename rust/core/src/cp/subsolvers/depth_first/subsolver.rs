//! Depth-first search in turns. All depth-first subsolvers of a race are workers of one split,
//! which each round begins anew.

use std::sync::{Arc, Mutex};

use super::{Cursor, Round, Rounds};
use crate::cp::kernel::Decision;
use crate::cp::subsolvers::{Engine, SharedState, Standing, Subsolver};
use crate::run::split::{Explorer, Pause, SharedWork, Tally, Worker};
use crate::run::{Trace, lock};

/// What a node takes beyond its propagation and its choice, in nanoseconds.
const NODE_EFFORT: u64 = 60;
/// The nodes between two looks at the other workers and the incumbent.
const STRIDE: u64 = 4;

/// A round, and its tree. The round's stop flag is the context of all its workers.
#[derive(Clone)]
struct SharedRound {
    round: Arc<Round>,
    work: Arc<SharedWork<Decision, ()>>,
}

#[derive(Default)]
struct Progress {
    /// The path to the only subtree that is searched, and whether it has been, to its end.
    cube: Vec<Decision>,
    is_exhausted: bool,
    /// The subsolvers beside the first.
    helpers: usize,
    rounds: Rounds,
    current: Option<SharedRound>,
    /// The share of this round's tree that is done.
    done: f64,
}

/// The rounds that the depth-first subsolvers of a race search together.
#[derive(Default)]
pub struct SharedSearch {
    progress: Mutex<Progress>,
}

impl SharedSearch {
    /// Stops the current round, even in the middle of a propagation.
    pub fn end_round(&self) {
        lock(&self.progress).current.iter().for_each(|current| current.round.stop.dismiss());
    }

    pub fn done(&self) -> f64 {
        lock(&self.progress).done
    }

    /// The round that is under way, or else a new one. Nothing once the cube is exhausted.
    fn round(&self, shared: &SharedState) -> Option<SharedRound> {
        let progress = &mut *lock(&self.progress);
        if progress.is_exhausted {
            return None;
        }
        let last = progress.current.as_ref().map(|current| &*current.round);
        if last.is_none_or(|last| last.stop.should_stop()) {
            let (problem, best) = (&shared.problem, shared.best());
            let mut round = progress.rounds.next(problem, shared.seed, best.as_deref(), last);
            // Bounds that creep must not keep the other engines from their turns.
            round.most_polls = last.map_or(problem.ample_polls(), Round::next_most_polls);
            if shared.stop.should_stop() {
                round.stop.dismiss();
            }
            let contexts = vec![Arc::clone(&round.stop); 1 + progress.helpers];
            let work = SharedWork::below(progress.cube.clone(), contexts).into();
            (progress.current, progress.done) =
                (Some(SharedRound { round: round.into(), work }), 0.0);
        }
        progress.current.clone()
    }
}

/// One worker's part in the depth-first search.
pub struct DepthFirstSubsolver {
    search: Arc<SharedSearch>,
    index: usize,
    part: Option<(SharedRound, Worker<Cursor>)>,
    pub tally: Tally,
    pub trace: Option<Arc<Trace>>,
}

impl Subsolver for DepthFirstSubsolver {
    fn engine(&self) -> Engine {
        Engine::Search
    }

    fn take_turn(&mut self, shared: &SharedState, budget: u64) -> Option<u64> {
        let mut spent = 0;
        while spent < budget && !shared.stop.should_stop() && self.find_work(shared) {
            spent += self.work(shared, budget - spent);
            self.leave_ended_round();
        }
        Some(spent)
    }

    fn share(&self, standing: Standing) -> f64 {
        standing.searching
    }

    fn bytes(&mut self) -> usize {
        self.part.as_mut().map_or(0, |(_, worker)| worker.explorer.tree().bytes())
    }

    fn pause(&mut self) {
        self.part.iter_mut().for_each(|(_, worker)| worker.give_up_work(false));
    }

    fn tally(&self) -> Option<Tally> {
        Some(self.tally)
    }

    fn confine(&mut self, cube: &[Decision]) {
        if lock(&self.search.progress).cube != cube {
            self.search.end_round();
            let mut progress = lock(&self.search.progress);
            (progress.cube, progress.is_exhausted) = (cube.to_vec(), false);
        }
    }

    fn refutation(&self) -> Option<Vec<Decision>> {
        let progress = lock(&self.search.progress);
        progress.is_exhausted.then(|| progress.cube.clone())
    }
}

impl DepthFirstSubsolver {
    /// The first subsolver of a search, which works alone until it gets helpers.
    pub fn new(search: Arc<SharedSearch>) -> Self {
        Self { search, index: 0, part: None, tally: Tally::default(), trace: None }
    }

    /// This one and its helpers, so many in all, which go on from where it has got alone.
    pub fn with_helpers(mut self, workers: usize) -> impl Iterator<Item = Self> {
        let search = Arc::clone(&self.search);
        let mut progress = lock(&search.progress);
        progress.helpers = workers - 1;
        if let Some((current, worker)) = &mut self.part {
            current.work = worker.share_among(vec![Arc::clone(&current.round.stop); workers]);
            progress.current = Some(current.clone());
        }
        drop(progress);
        let helper = move |index| Self { index, ..Self::new(Arc::clone(&search)) };
        [self].into_iter().chain((1..workers).map(helper))
    }

    fn find_work(&mut self, shared: &SharedState) -> bool {
        self.leave_ended_round();
        if self.part.is_none() {
            self.part = self.search.round(shared).map(|current| {
                let cursor = Cursor::new(Arc::clone(&shared.problem), Arc::clone(&current.round));
                let explorer = Explorer::new(cursor.estimating(), shared.problem.goal, None);
                let worker = Worker::new(Arc::clone(&current.work), self.index, explorer);
                (current, worker)
            });
        }
        self.part.as_mut().is_some_and(|(_, worker)| worker.find_work())
    }

    /// A cursor that is dropped passes on what it has learned, for the next round.
    fn leave_ended_round(&mut self) {
        self.part.take_if(|(current, _)| current.round.stop.should_stop());
    }

    /// Searches until its work or the budget runs out, and gives the effort.
    fn work(&mut self, shared: &SharedState, budget: u64) -> u64 {
        let (SharedRound { round, work }, worker) = self.part.as_mut().expect("it has work");
        worker.explorer.trace.clone_from(&self.trace);
        let effort = |explorer: &mut Explorer<Cursor>| {
            explorer.tree().effort() + NODE_EFFORT * explorer.tally.nodes
        };
        let (before, mut has_work) = (effort(&mut worker.explorer), true);
        while has_work
            && effort(&mut worker.explorer) - before < budget
            && !shared.stop.should_stop()
        {
            let explorer = &mut worker.explorer;
            let visited = explorer.tally.nodes;
            explorer.tighten(shared.upper());
            let pause = explorer.advance(STRIDE);
            for solution in explorer.found.drain(..) {
                shared.offer(solution, Engine::Search);
            }
            if matches!(pause, Pause::Abandoned) {
                // Once the round has ended, another worker may begin the next at any moment.
                explorer.tree().pass_on_memory();
            }
            let nodes = explorer.tally.nodes - visited;
            has_work = worker.settle(pause, nodes);
        }
        worker.withdraw_offer();
        let spent = effort(&mut worker.explorer) - before;
        let tally = std::mem::take(&mut worker.explorer.tally);
        self.tally.nodes += tally.nodes;
        self.tally.steals += tally.steals;

        let mut progress = lock(&self.search.progress);
        if !round.stop.should_stop() {
            progress.done += std::mem::take(&mut worker.explorer.tree().done);
        } else if work.is_exhausted() {
            (progress.done, progress.is_exhausted) = (1.0, true);
            if progress.cube.is_empty() {
                shared.settle(Engine::Search);
            }
        }
        spent
    }
}
