//! Which subsolvers run on which worker, for any number of workers.
//!
//! One or two workers have every subsolver. With more, each kind gets workers that are mainly for
//! it. Every worker also has a learner, the search for a structure, and mostly depth-first search,
//! which take the time that its main subsolver does not earn.

use super::bounding::Shape;
use crate::cp::subsolvers::Engine;

/// How much a subsolver's share counts on a worker that is mainly for it.
const DEDICATED: f64 = 16.0;
/// The same for the search for a structure, which is on every worker, and its weight on the others.
const STRUCTURE_WEIGHTS: (f64, f64) = (16.0, 1.5);

/// A subsolver's place on a worker.
#[derive(Clone, Copy)]
pub struct Place {
    /// What its share is multiplied by.
    pub weight: f64,
    /// Otherwise it only joins in while it does well.
    pub is_leading: bool,
}

/// What the workers have in common, beyond solutions, bounds and clauses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    /// The trees of depth-first search and of branch and cut.
    Trees,
    /// The first of those, of which a manager gives each worker a cube.
    Cubes,
    /// Nothing more, since that would take a timing that does not repeat.
    Findings,
}

/// The workers of one race.
#[derive(Clone, Copy)]
pub struct Table {
    pub workers: usize,
    pub shape: Shape,
    pub sharing: Sharing,
}

impl Table {
    /// Nothing if the worker does not have that subsolver.
    pub fn place(self, engine: Engine, worker: usize) -> Option<Place> {
        let leading = |weight| Place { weight, is_leading: true };
        let joining = Place { weight: 1.0, is_leading: false };
        // The last worker is kept for the learner that is most likely to win.
        let has_worker = |number: usize| number + 1 < self.workers;
        let host = |dedicated: usize, otherwise: usize| {
            if has_worker(dedicated) {
                (worker == dedicated).then_some(leading(DEDICATED))
            } else {
                (worker == otherwise).then_some(leading(1.0))
            }
        };
        match engine {
            Engine::Search => {
                (worker == 0 || self.sharing != Sharing::Findings).then_some(leading(1.0))
            }
            // It keeps away from branch and cut where that has much of the time.
            Engine::Cores => {
                host(2, if self.shape == Shape::Linear { self.workers - 1 } else { 0 })
            }
            Engine::BranchAndCut => {
                host(3, 0).or((self.sharing == Sharing::Trees).then_some(joining))
            }
            Engine::Neighbourhoods if has_worker(1) => {
                (worker % 4 == 1 && has_worker(worker)).then_some(leading(DEDICATED / 2.0))
            }
            Engine::Neighbourhoods => Some(if worker == 0 { leading(1.0) } else { joining }),
            Engine::Reactions => {
                (worker % 16 == if has_worker(4) { 4 } else { 0 }).then_some(leading(1.0))
            }
            Engine::Structure => Some(leading(self.structure_weight(worker))),
            Engine::Learning | Engine::Auto | Engine::Discrepancies => Some(leading(1.0)),
        }
    }

    /// It takes most of every other thread: not of those that learn if the model has tasks, and
    /// otherwise not of the one that bounds it by its relaxation.
    fn structure_weight(self, worker: usize) -> f64 {
        let is_main = self.workers == 1 || worker.is_multiple_of(2) == (self.shape == Shape::Tasks);
        if is_main { STRUCTURE_WEIGHTS.0 } else { STRUCTURE_WEIGHTS.1 }
    }
}
