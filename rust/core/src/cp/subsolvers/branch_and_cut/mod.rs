//! Branch and cut: a learner whose last propagator is the linear relaxation, and which branches on
//! the relaxation's solution.
//!
//! Each worker does its own `cutting` at the root, and then all search one `tree`, with
//! `heuristics` in between. When the root has fixed many columns, the relaxation is made again.

mod bounding;
mod branching;
mod cutting;
mod heuristics;
mod search;
mod tree;
#[cfg(debug_assertions)]
mod witness;

use std::sync::Arc;

use super::learning::{EncodingCache, Learner, NANOSECONDS_PER_BYTE};
use super::{Engine, SharedState, Standing, Subsolver};
use crate::cnf::Lit;
use crate::lp::Status;
use crate::run::Random;
use bounding::{Bounding, Evaluation};
use branching::Brancher;
use cutting::Cutting;
use heuristics::Heuristics;
use tree::{BYTES_PER_NODE, Walker};

pub use tree::Tree;

/// The relaxation is made again once the root has fixed this share of its columns.
const FIXED_SHARE: f64 = 0.3;
/// The share of the work that goes to heuristics, while they succeed and when they long have not.
const HEURISTIC_SHARES: (f64, f64) = (0.4, 0.05);
/// A heuristic waits for a node of the best bound, until they have had only this part of their
/// share.
const OVERDUE: f64 = 0.7;
/// The share of the first worker from which on the others search the tree too.
const JOINING_SHARE: f64 = 2.0;
/// The nanoseconds that a heuristic gets at least.
const LEAST_HEURISTIC: u64 = 2_000_000;

/// One worker's branch and cut.
pub struct BranchAndCutSubsolver {
    cache: Arc<EncodingCache>,
    tree: Arc<Tree>,
    random: Random,
    /// Whether it counts the memory of the tree.
    owns_tree: bool,
    /// The bytes that it may hold.
    room: usize,
    search: Option<Box<Search>>,
}

/// What it has once it is built.
struct Search {
    bounding: Bounding,
    brancher: Brancher,
    cutting: Cutting,
    /// Whether the rounds of cuts at the root are still going on.
    is_at_root: bool,
    walker: Walker,
    heuristics: Heuristics,
    /// The work that heuristics have taken, and how many have run since one succeeded.
    heuristic_work: u64,
    barren: u32,
    /// Whether the root has changed since its fixed columns were counted.
    may_shrink: bool,
}

impl Subsolver for BranchAndCutSubsolver {
    fn engine(&self) -> Engine {
        Engine::BranchAndCut
    }

    fn take_turn(&mut self, shared: &SharedState, budget: u64) -> Option<u64> {
        let Some(search) = &mut self.search else {
            return if self.cache.is_busy(shared, true) { Some(0) } else { self.build(shared) };
        };
        let (began, is_full) =
            (search.bounding.work(), self.tree.progress().open * BYTES_PER_NODE > self.room / 2);
        while search.bounding.work() - began < budget && !shared.stop.should_stop() {
            if !search.step((budget, is_full), shared) {
                break;
            }
        }
        let (bounding, progress) = (&mut search.bounding, self.tree.progress());
        let spent = bounding.work() - began;
        bounding.report(shared);
        let Some(bound) = progress.bound else {
            shared.settle(Engine::BranchAndCut);
            return Some(spent + 1);
        };
        let costs = bounding.encoded.presolved().costs.as_ref().zip(bounding.total);
        let bound = costs.map(|(costs, total)| {
            let (least, most) = bounding.learner.trail().root_bounds(total);
            costs.cost_at(bound.clamp(least, most + 1))
        });
        bound.into_iter().for_each(|bound| shared.raise_lower(bound, Engine::BranchAndCut));
        shared.prospects.note(Engine::BranchAndCut, spent, bound);
        if self.bytes() > self.room {
            self.search.as_mut()?.bounding.relaxation.end_estimate();
        }
        (self.bytes() <= self.room).then_some(spent)
    }

    fn share(&self, standing: Standing) -> f64 {
        // The other workers join in only where it is much the best.
        if standing.is_leading {
            standing.branch_and_cut
        } else {
            (standing.branch_and_cut - JOINING_SHARE).max(0.0)
        }
    }

    fn bytes(&mut self) -> usize {
        let nodes = if self.owns_tree { self.tree.progress().open * BYTES_PER_NODE } else { 0 };
        self.search.as_mut().map_or(0, |search| {
            let Bounding { learner, relaxation, .. } = &mut search.bounding;
            learner.bytes() + relaxation.bytes() + search.cutting.bytes() + nodes
        })
    }

    fn pause(&mut self) {
        self.search.iter_mut().for_each(|search| search.walker.release());
    }
}

impl BranchAndCutSubsolver {
    pub fn new(
        cache: Arc<EncodingCache>,
        tree: Arc<Tree>,
        (owns_tree, room): (bool, usize),
        random: Random,
    ) -> Self {
        Self { cache, tree, random, owns_tree, room, search: None }
    }

    fn build(&mut self, shared: &SharedState) -> Option<u64> {
        let encoded = self
            .cache
            .linearised(shared)
            .filter(|encoded| 2 * encoded.bytes_per_learner < self.room)?;
        let options = [("simplify", 0), ("mode", 1)];
        let mut learner =
            Learner::new(encoded, &options, self.random.clone(), Arc::clone(&shared.stop))?;
        learner.require_below(shared.upper());
        if learner.stand_on(&[]).is_err() {
            shared.settle(Engine::BranchAndCut);
            return None;
        }
        let bounding = Bounding::new(Arc::clone(encoded), learner);
        let work = bounding.work() + encoded.bytes_per_learner as u64 * NANOSECONDS_PER_BYTE;
        let mut heuristics = Heuristics::new(self.random.clone());
        heuristics.follow_best(&bounding, shared);
        self.search = Some(Box::new(Search {
            brancher: Brancher::new(encoded.lows.len()),
            cutting: Cutting::default(),
            is_at_root: true,
            walker: Walker::new(Arc::clone(&self.tree), Vec::new()),
            heuristics,
            heuristic_work: 0,
            barren: 0,
            may_shrink: true,
            bounding,
        }));
        Some(work)
    }
}

impl Search {
    /// Says whether there was anything to do.
    fn step(&mut self, (budget, is_full): (u64, bool), shared: &SharedState) -> bool {
        let (began, bounding) = (self.bounding.work(), &mut self.bounding);
        if bounding.follow_upper(shared) {
            self.heuristics.follow_best(bounding, shared);
            self.may_shrink = true;
        }
        if self.heuristics.is_running() {
            let upper = shared.upper();
            self.heuristics.step(bounding, &mut self.brancher, budget, shared);
            self.heuristic_work += bounding.work() - began + 1;
            self.barren = if shared.upper() < upper { 0 } else { self.barren };
        } else if std::mem::take(&mut self.may_shrink) {
            self.shrink();
        } else if self.is_at_root {
            self.work_at_root(budget, shared);
        } else if !self.visit_node((budget, is_full), shared) {
            return false;
        }
        // Every step counts, so that a turn ends.
        self.bounding.relaxation.work += 200;
        true
    }

    fn work_at_root(&mut self, budget: u64, shared: &SharedState) {
        let bounding = &mut self.bounding;
        if bounding.relaxation.is_estimate_due() {
            bounding.estimate(budget, shared);
            if bounding.learner.stand_on(&[]).is_err() {
                shared.settle(Engine::BranchAndCut);
            } else if bounding.relaxation.is_estimated() {
                self.cutting.at_root(bounding, shared);
            }
            return;
        }
        match bounding.evaluate(&[], budget, shared) {
            Evaluation::Failed(_) => shared.settle(Engine::BranchAndCut),
            Evaluation::Unfinished => {}
            // A solution lets the root fix columns, which makes all the rest cheaper.
            Evaluation::Solved if self.heuristic_work == 0 => self.start_heuristic(&[]),
            Evaluation::Solved if self.cutting.at_root(bounding, shared) => self.may_shrink = true,
            Evaluation::Solved | Evaluation::Unknown => {
                (self.is_at_root, self.may_shrink) = (false, true);
                self.start_heuristic(&[]);
            }
        }
    }

    /// Says whether there was one. A heuristic may start from its solution.
    fn visit_node(&mut self, limits: (u64, bool), shared: &SharedState) -> bool {
        let Self { walker, bounding, brancher, cutting, .. } = self;
        let is_plunge_new = walker.is_between_plunges();
        if !search::visit(walker, (bounding, brancher, Some(cutting)), limits, shared) {
            return false;
        }
        let share =
            (HEURISTIC_SHARES.0 / (1.0 + f64::from(self.barren) / 4.0)).max(HEURISTIC_SHARES.1);
        let had = self.heuristic_work as f64 / (share * bounding.work() as f64);
        if walker.node().is_none() && bounding.relaxation.status == Status::Optimal {
            if is_plunge_new && had < 1.0 {
                let assumptions = walker.assumptions.clone();
                self.start_heuristic(&assumptions);
            } else if had < OVERDUE {
                self.start_heuristic(&[]);
            }
        }
        true
    }

    fn start_heuristic(&mut self, assumptions: &[Lit]) {
        self.barren += 1;
        let allowed = LEAST_HEURISTIC.max((self.bounding.work() - self.heuristic_work) / 4);
        self.heuristics.start(&mut self.bounding, assumptions, allowed);
    }

    fn shrink(&mut self) {
        let bounding = &mut self.bounding;
        if bounding.learner.stand_on(&[]).is_err() {
            return;
        }
        let (ints, trail) = (&bounding.relaxation.columns.ints, bounding.learner.trail());
        let fixed =
            ints.iter().map(|&x| trail.root_bounds(x)).filter(|(min, max)| min == max).count();
        if fixed > 10 && fixed as f64 > FIXED_SHARE * ints.len() as f64 {
            bounding.rebuild();
            (self.cutting, self.is_at_root) = (Cutting::default(), true);
        }
    }
}
