//! How well the subsolvers that raise the lower bound are doing, from which their shares follow.

use std::sync::{Mutex, OnceLock};

use super::Engine;
use crate::run::lock;

/// A bound that rises in proportion to the work makes half of its gain in the latter half of that.
const STEADY_GROWTH: f64 = 0.25;

/// A subsolver's bound after so much work.
#[derive(Clone, Copy, Default)]
struct Point {
    work: u64,
    bound: Option<i64>,
}

/// What a subsolver has achieved.
#[derive(Clone, Copy, Default)]
pub struct Prospect {
    /// Its nanoseconds so far.
    pub work: f64,
    /// The share of the first gap that its bound has closed.
    pub closed: f64,
    /// The share of what was left that it has closed in the latter half of its work.
    pub momentum: f64,
    /// Whether it has made much of its own gain in that half.
    pub is_growing: bool,
    /// Whether it has moved the bound, and no other has moved it much further, unless by more work.
    pub leads: bool,
}

/// The histories of core-guided search and of branch and cut.
#[derive(Default)]
pub struct Prospects {
    histories: Mutex<[Vec<Point>; 2]>,
    /// The lower bound that propagation gives.
    pub first_bound: OnceLock<i64>,
}

impl Prospects {
    /// The work and the bound of either subsolver so far.
    pub fn latest(&self) -> [(u64, Option<i64>); 2] {
        let latest =
            |points: &Vec<Point>| points.last().map_or((0, None), |last| (last.work, last.bound));
        lock(&self.histories).each_ref().map(latest)
    }

    /// Takes note of the turns that another worker has seen.
    pub fn follow(&self, latest: [(u64, Option<i64>); 2]) {
        let both = [Engine::Cores, Engine::BranchAndCut].into_iter().zip(self.latest()).zip(latest);
        for ((engine, (known, _)), (work, bound)) in
            both.filter(|((_, own), other)| other.0 > own.0)
        {
            self.note(engine, work - known, bound);
        }
    }

    /// Takes note of a turn.
    pub fn note(&self, engine: Engine, work: u64, bound: Option<i64>) {
        let points = &mut lock(&self.histories)[usize::from(engine == Engine::BranchAndCut)];
        let last = points.last().copied().unwrap_or_default();
        // Points are kept at growing distances.
        if let [.., before, _] = points[..]
            && last.work < before.work + before.work / 8
        {
            points.pop();
        }
        points.push(Point { work: last.work + work, bound: bound.max(last.bound) });
    }

    /// The bounds are the best that are known.
    pub fn of(&self, engine: Engine, (lower, upper): (i64, i64)) -> Prospect {
        let first = self.first_bound.get().copied().unwrap_or(lower);
        let (histories, own) = (lock(&self.histories), usize::from(engine == Engine::BranchAndCut));
        let Some(&now) = histories[own].last() else { return Prospect::default() };
        let after = |history: &[Point], work: u64| {
            history.iter().rev().find(|point| point.work <= work)?.bound
        };
        let (then, rival) =
            (after(&histories[own], now.work / 2), after(&histories[1 - own], now.work));
        let gain = |bound: i64| bound.saturating_sub(first).max(0) as f64;
        let [own, earlier, rival] = [now.bound, then, rival].map(|bound| bound.map_or(0.0, gain));
        // Without a solution, the bound is taken to be halfway.
        let gap = if upper == i64::MAX { 2.0 * gain(lower) } else { gain(upper) };
        let share = |from: f64| ((own - from) / (gap - from).max(1.0)).clamp(0.0, 1.0);
        let is_growing = own - earlier > STEADY_GROWTH * own;
        let leads = own > 0.0 && gain(lower) - own <= 0.1 * (gap - gain(lower))
            || is_growing && own > rival;
        Prospect {
            work: now.work as f64,
            closed: share(0.0),
            momentum: share(earlier),
            is_growing,
            leads,
        }
    }
}
