//! One node of a tree: it is closed, or it gives a solution, or it is divided.

use super::bounding::{Bounding, Evaluation};
use super::branching::{Brancher, any_branches};
use super::cutting::Cutting;
use super::tree::{Plunge, Walker};
use crate::cp::statistics::Statistics;
use crate::cp::subsolvers::SharedState;
use crate::cp::subsolvers::learning::{NANOSECONDS_PER_TICK, Outcome};

/// A plunge goes on while its bound is within this share of the gap from the best bound, up to so
/// many leaves.
const PLUNGE: f64 = 0.5;
const MOST_LEAVES: u32 = 10;
/// One plunge in so many may go far from the best bound.
const DEEP_PLUNGES: u32 = 8;
/// The ticks in which the learner may complete a whole solution of the relaxation.
const COMPLETION: u64 = 20_000;

/// Works on the walker's node, or on the next. Says whether there was one. A tree that `is_full`
/// is searched depth first.
pub fn visit(
    walker: &mut Walker,
    (bounding, brancher, cutting): (&mut Bounding, &mut Brancher, Option<&mut Cutting>),
    (budget, is_full): (u64, bool),
    shared: &SharedState,
) -> bool {
    let (least, most) =
        bounding.total.map_or((0, 0), |total| bounding.learner.trail().root_bounds(total));
    let has_solution = bounding.learner.upper < i64::MAX;
    let is_near = |bound: i64, best: i64, plunge: Plunge| {
        // A poor solution says nothing of how far the optimum is. What the tree has gained does.
        let gained = best.saturating_sub(least).max(0).saturating_add(1) as f64;
        let reach =
            if plunge.number.is_multiple_of(DEEP_PLUNGES) { f64::INFINITY } else { 4.0 * gained };
        let gap = if has_solution { most as f64 - best as f64 } else { f64::INFINITY };
        let is_close = bound > most || bound as f64 - best as f64 <= PLUNGE * gap.min(reach);
        is_full || is_close && plunge.leaves < MOST_LEAVES
    };
    if !walker.claim(&mut bounding.learner, is_near) {
        return false;
    }
    let node = walker.node().expect("it has claimed one");
    let (branch, iterations) = (node.branch, bounding.relaxation.simplex.iterations);
    if node.bound > most {
        walker.close(walker.assumptions.len());
        return true;
    }
    let solves = bounding.relaxation.solves;
    let evaluation = bounding.evaluate(&walker.assumptions, budget, shared);
    if evaluation == Evaluation::Unfinished {
        return true;
    }
    shared.problem.statistics.add(&Statistics { lp_nodes: 1, ..Statistics::default() });
    if evaluation != Evaluation::Unknown && bounding.relaxation.solves > solves {
        let taken = (bounding.relaxation.simplex.iterations - iterations) as f64;
        brancher.iterations += 0.05 * (taken - brancher.iterations);
        brancher.note(branch, bounding.relaxation.objective(), evaluation != Evaluation::Solved);
    }
    if let Evaluation::Failed(length) = evaluation {
        walker.close(length);
        return true;
    }
    if evaluation == Evaluation::Solved
        && cutting.is_some_and(|cutting| cutting.in_tree(bounding, shared))
    {
        return true;
    }
    let bound = bounding.totals().0;
    if evaluation == Evaluation::Solved
        && let Some(branches) = brancher.choose(bounding, shared)
    {
        walker.branch(branches, bound);
        return true;
    }
    let branches = any_branches(bounding, bounding.learner.conflicts() as usize);
    let ticks = if branches.is_some() { COMPLETION } else { budget / NANOSECONDS_PER_TICK };
    match (bounding.round(&walker.assumptions, ticks, shared), branches) {
        (Outcome::Failed(_), _) => walker.close(walker.assumptions.len()),
        (Outcome::Open, Some(branches)) => walker.branch(branches, bound),
        // The node comes up again, and must then beat any solution that it gave.
        (Outcome::Open | Outcome::Solved(_), _) => {}
    }
    true
}
