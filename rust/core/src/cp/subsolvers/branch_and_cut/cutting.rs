//! When cuts are looked for: in rounds at the root for as long as they move the bound, and in the
//! tree for a share of the work.

use super::bounding::{Bounding, NANOSECONDS_PER_UNIT};
use crate::cp::statistics::Statistics;
use crate::cp::subsolvers::SharedState;
use crate::cp::subsolvers::cuts::{Implications, Routing, Separation};
use crate::cp::subsolvers::learning::NANOSECONDS_PER_TICK;

/// The rounds end after so many in a row that gain less than a share of all that cuts have, or
/// than a share of the gap.
const MOST_STALLS: u32 = 3;
const LEAST_GAIN: (f64, f64) = (0.02, 0.003);
/// With circuits or resources they are patient, since the relaxation lacks most of their rows.
const PATIENCE: f64 = 10.0;
const MOST_ROUNDS: u32 = 200;
/// The nanoseconds that each kind of cut gets in a round, at least.
const LEAST_EFFORT: u64 = 1_000_000;
/// With fewer cuts from circuits and resources, the other kinds are looked for too.
const FEW_CUTS: usize = 3;
/// The share of all work that cuts in the tree may take. It doubles for a solution without
/// fractions. Only circuits and resources are cut there, since the other kinds did not pay.
const TREE_SHARE: f64 = 0.2;

/// What the search for cuts keeps while the relaxation has the same columns.
#[derive(Default)]
pub struct Cutting {
    implications: Implications,
    routings: Option<Vec<Routing>>,
    /// Whether the rounds so far went by the estimate. The simplex begins its own afresh.
    is_estimated: bool,
    rounds: u32,
    stalls: u32,
    /// The objective before any cut, and before the last round.
    objectives: Option<(f64, f64)>,
    /// The nanoseconds that each kind of cut gets, and those that cuts in the tree have taken.
    effort: u64,
    tree_work: u64,
}

impl Cutting {
    pub fn bytes(&self) -> usize {
        self.implications.bytes()
    }

    /// Cuts off the root's solution, unless the rounds are over. Says whether it has.
    pub fn at_root(&mut self, bounding: &mut Bounding, shared: &SharedState) -> bool {
        let (objective, is_estimated) =
            (bounding.relaxation.objective(), bounding.relaxation.is_estimated());
        if is_estimated != self.is_estimated {
            *self = Self { is_estimated, ..Self::default() };
        }
        if self.objectives.is_none() {
            self.effort = LEAST_EFFORT.max(bounding.relaxation.work() * NANOSECONDS_PER_UNIT / 8);
        }
        let (first, last) = self.objectives.unwrap_or((objective, f64::NEG_INFINITY));
        let gap = if bounding.learner.upper < i64::MAX {
            bounding.totals().1 as f64 - objective
        } else {
            0.0
        };
        let least =
            (LEAST_GAIN.0 * (objective - first)).max(LEAST_GAIN.1 * gap.min(objective.abs()));
        let least = least / if has_structure(bounding) { PATIENCE } else { 1.0 };
        let has_gained = objective - last > least.max(1e-6 * objective.abs()).max(1e-4);
        self.stalls = if has_gained { 0 } else { self.stalls + 1 };
        (self.objectives, self.rounds) = (Some((first, objective)), self.rounds + 1);

        if self.stalls < MOST_STALLS && self.rounds <= MOST_ROUNDS {
            let Bounding { learner, relaxation, .. } = bounding;
            let ticks = 4 * self.effort / NANOSECONDS_PER_TICK;
            self.implications.probe(relaxation, learner, ticks, &shared.stop);
            if self.cut(bounding, true, shared) {
                return true;
            }
        }
        bounding.relaxation.end_estimate();
        bounding.relaxation.drop_old_rows(1, 1);
        bounding.relaxation.forget_waiting_cuts(0);
        false
    }

    /// Cuts off a node's solution, if that is due. Says whether it has.
    pub fn in_tree(&mut self, bounding: &mut Bounding, shared: &SharedState) -> bool {
        let began = bounding.work();
        let share = || {
            TREE_SHARE * if bounding.relaxation.fractional().next().is_none() { 2.0 } else { 1.0 }
        };
        if !has_structure(bounding) || self.tree_work as f64 >= share() * began as f64 {
            return false;
        }
        let relaxation = &mut bounding.relaxation;
        let waiting = relaxation.pool.iter().filter(|pooled| pooled.is_cut && !pooled.is_active);
        if waiting.map(|pooled| pooled.row.terms.len()).sum::<usize>()
            > 3 * relaxation.simplex.nonzeros()
        {
            relaxation.forget_waiting_cuts(0);
        }
        let has_cut = self.cut(bounding, false, shared);
        // The solve that follows counts too.
        self.tree_work += (bounding.work() - began) * if has_cut { 2 } else { 1 };
        has_cut
    }

    fn cut(&mut self, bounding: &mut Bounding, is_root: bool, shared: &SharedState) -> bool {
        let Bounding { learner, relaxation, encoded, .. } = bounding;
        let (trail, linear) =
            (learner.trail(), encoded.linear.as_ref().expect("it was linearised"));
        let routings = self.routings.get_or_insert_with(|| Routing::all(linear, trail));
        let (rows, nonzeros) = (relaxation.active.len(), relaxation.simplex.nonzeros());
        let (mut separation, work) =
            (Separation::new(relaxation, trail, &shared.stop), self.effort / NANOSECONDS_PER_UNIT);
        for routing in &*routings {
            separation.run(4 * work / routings.len() as u64, |cuts| cuts.subtours(routing));
        }
        for resource in &linear.resources {
            separation
                .run(4 * work / linear.resources.len() as u64, |cuts| cuts.energy(resource, trail));
        }
        // Other cuts only get in the way while a solution still has subtours.
        if is_root && separation.count() < FEW_CUTS {
            separation.run(work, |cuts| cuts.implied_bounds(&self.implications));
            separation.run(work, |cuts| cuts.cliques(&self.implications));
            separation.forbid_dense_cuts();
            separation.run(2 * work, Separation::round_rows);
            separation.run(work, Separation::halve_rows);
            separation.run(work, Separation::round_tableau);
        }
        let cuts =
            separation.select(if is_root { 100 + rows / 4 } else { 20 }, 5000 + nonzeros / 4);
        let count = cuts.len() as u64;
        shared.problem.statistics.add(&Statistics { cuts: count, ..Statistics::default() });
        if is_root {
            relaxation.drop_old_rows(3, 10);
        }
        for cut in cuts {
            #[cfg(debug_assertions)]
            bounding.witness.check_cut(&cut, &relaxation.columns, learner.upper);
            relaxation.add_cut(cut);
        }
        count > 0
    }
}

fn has_structure(bounding: &Bounding) -> bool {
    bounding
        .encoded
        .linear
        .as_ref()
        .is_some_and(|linear| linear.graphs.len() + linear.resources.len() > 0)
}
