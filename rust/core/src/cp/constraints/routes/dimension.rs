//! An amount that grows along a route, such as a load or a time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Routes;
use crate::cnf::Lit;
use crate::cp::constraints::circuit::ArcLiteral;
use crate::cp::constraints::{Wire, WireForm};
use crate::cp::kernel::{
    Context, Cost, Encoder, Event, FALSE, Propagated, Propagator, Pruned, Scratch, Status, Watch,
};
use crate::cp::variables::{Int, Invalid, Limits};

/// Up to so many arcs, clause learning gets a difference for each, which is quicker to follow.
const MOST_DIFFERENCES: usize = 100_000;

/// The level at a node is at least that at the node before it, plus the step between them. A route
/// starts from its depot's level, and returns within its depot's limit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Dimension {
    pub levels: Vec<Int>,
    /// A row for each tail with a step for each head, or one row that serves for all tails.
    pub steps: Arc<[i64]>,
    /// One for each depot, or none.
    pub limits: Vec<Int>,
    /// Whether a level is also no more than that.
    pub is_exact: bool,
}

/// What an arc requires: `from` is at most `to`.
#[derive(Clone, Copy)]
pub struct Leg {
    pub from: Int,
    pub to: Int,
}

impl WireForm for Dimension {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.levels).put(&self.steps).put(&self.limits).put(&self.is_exact);
    }
}

impl Dimension {
    /// The loads, which are exact, and the times, each as its levels, steps and limits. One without
    /// levels is left out.
    pub fn loads_and_times(parts: [(&[Int], &[i64], &[Int]); 2]) -> Vec<Self> {
        let given = parts.into_iter().zip([true, false]).filter(|part| !part.0.0.is_empty());
        let dimension = |((levels, steps, limits), is_exact): ((&[Int], &[i64], &[Int]), _)| Self {
            levels: levels.to_vec(),
            steps: steps.into(),
            limits: limits.to_vec(),
            is_exact,
        };
        given.map(dimension).collect()
    }

    pub(super) fn scope(&self) -> impl Iterator<Item = Int> {
        self.levels.iter().chain(&self.limits).copied()
    }

    pub(super) fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        let [levels, limits] =
            [&self.levels, &self.limits].map(|ints| ints.iter().copied().map(view).collect());
        Self { levels, limits, steps: Arc::clone(&self.steps), is_exact: self.is_exact }
    }

    pub(super) fn validate(&self, routes: &Routes, limits: Limits<'_>) -> Result<(), Invalid> {
        let count = routes.len();
        let fits = self.levels.len() == count
            && [count, count * count].contains(&self.steps.len())
            && [0, routes.depots].contains(&self.limits.len());
        Invalid::unless(fits, "its loads or times do not fit its nodes")?;
        let step = self.steps.iter().map(|&step| i128::from(step).abs()).max();
        let level = self.scope().map(|x| limits.magnitude(x)).max();
        Limits::check_total([step, level, level].into_iter().flatten())
    }

    /// What the arc requires. A loop requires nothing.
    #[inline]
    pub(super) fn legs(
        &self,
        depots: usize,
        tail: usize,
        head: usize,
    ) -> impl Iterator<Item = Leg> {
        let count = self.levels.len();
        let step = self.steps[if self.steps.len() == count { head } else { tail * count + head }];
        let from = self.levels[tail] + step;
        let ends = if head < depots { &self.limits } else { &self.levels };
        let forward = ends.get(head).filter(|_| tail != head).map(|&to| Leg { from, to });
        let backward = forward.filter(|_| self.is_exact && head >= depots);
        forward.into_iter().chain(backward.map(|leg| Leg { from: leg.to, to: leg.from }))
    }
}

/// The propagator of the arcs that leave one node, or else of those that enter it, in one
/// dimension.
pub struct Stop {
    routes: Arc<Routes>,
    dimension: usize,
    node: usize,
    is_leaving: bool,
}

/// Two for each node and dimension, so that a change of one level takes linear time.
pub fn stops(routes: Routes) -> impl Iterator<Item = Stop> {
    let (count, routes) = (routes.len(), Arc::new(routes));
    (0..2 * count * routes.dimensions.len()).map(move |number| Stop {
        routes: Arc::clone(&routes),
        dimension: number / 2 / count,
        node: number / 2 % count,
        is_leaving: number % 2 == 0,
    })
}

pub fn encode(routes: Routes, arcs: Option<Vec<ArcLiteral>>, encoder: &mut Encoder, guard: Lit) {
    let Some(arcs) = arcs.filter(|arcs| arcs.len() <= MOST_DIFFERENCES) else {
        let meaning = routes.clone();
        return stops(routes).for_each(|stop| encoder.propagate(&meaning, guard, stop));
    };
    for (tail, head, arc) in arcs.into_iter().filter(|_| !routes.dimensions.is_empty()) {
        let is_taken = encoder.and([guard, arc]);
        for dimension in routes.dimensions.iter().filter(|_| is_taken != FALSE) {
            for Leg { from, to } in dimension.legs(routes.depots, tail as usize, head as usize) {
                encoder.limit(&[from, -to], 0, is_taken);
            }
        }
    }
}

impl Stop {
    fn follow<C: Context>(&self, context: &mut C, tail: usize, head: usize) -> Pruned {
        let (routes, node) = (&self.routes, head as i64);
        let successor = routes.successors[tail];
        for Leg { from, to } in routes.dimensions[self.dimension].legs(routes.depots, tail, head) {
            if context.value(successor) == Some(node) {
                for (lesser, greater) in [(from, to), (-to, -from)] {
                    let least = context.min(lesser);
                    context.infer(greater.at_least(least), |_, reason| {
                        reason.push(lesser.at_least(least));
                        reason.push_equal(successor, node);
                    })?;
                }
            } else if context.min(from) > context.max(to) {
                context.exclude(successor, node, |context, reason| {
                    let most = context.max(to);
                    reason.extend([to.at_most(most), from.at_least(most + 1)]);
                })?;
            }
        }
        Ok(())
    }
}

impl<C: Context> Propagator<C> for Stop {
    fn watch(&self, watch: Watch<'_>) {
        let dimension = &self.routes.dimensions[self.dimension];
        let is_end = !self.is_leaving && self.node < self.routes.depots;
        let amounts = if is_end { &dimension.limits } else { &dimension.levels };
        if let Some(&x) = amounts.get(self.node) {
            let event = if dimension.is_exact { Event::Bounds } else { Event::Min };
            watch(if self.is_leaving { x } else { -x }, event);
        }
        if self.is_leaving {
            watch(self.routes.successors[self.node], Event::Value);
        }
    }

    /// It runs after the subtours are ruled out, since levels would creep round such a cycle.
    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        let successors = &self.routes.successors;
        context.spend(successors.len() / 2);
        for other in 0..successors.len() {
            let (tail, head) =
                if self.is_leaving { (self.node, other) } else { (other, self.node) };
            if context.contains(successors[tail], head as i64) {
                self.follow(context, tail, head)?;
            }
        }
        Ok(Status::Unfinished)
    }
}
