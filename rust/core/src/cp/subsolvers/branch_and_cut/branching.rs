//! Chooses a fractional column to branch on, by pseudo-costs. Those of a column are first measured
//! by *strong branching*, a few iterations of the simplex on either side.

use super::bounding::Bounding;
use super::tree::Branch;
use crate::cp::subsolvers::SharedState;
use crate::cp::variables::Int;
use crate::lp::{Limits, Snapshot, Status};

/// A pseudo-cost is trusted after so many measurements.
const RELIABLE: f32 = 2.0;
/// Strong branching ends after so many columns in a row that are no better.
const LOOKAHEAD: usize = 8;
/// Strong branching may take this share of the other work of the simplex, and a start.
const STRONG_SHARE: f64 = 0.5;
const STRONG_START: f64 = 3e6;
/// The fewest and the most iterations on each side.
const STRONG_ITERATIONS: (u64, u64) = (15, 100);
/// The branch up comes first unless it is further away than this, since it mostly decides more.
const UPWARDS: f64 = 0.7;

/// The mean rise of the objective for each unit by which a signed view was pushed up.
#[derive(Clone, Copy, Default)]
struct PseudoCost {
    mean: f32,
    count: f32,
    /// The share of its branches that failed at once.
    failures: f32,
}

impl PseudoCost {
    fn note(&mut self, gain: f64, has_failed: bool) {
        self.count += 1.0;
        self.mean += (gain as f32 - self.mean) / self.count;
        self.failures += (f32::from(u8::from(has_failed)) - self.failures) / self.count;
    }
}

/// What branching has learned.
#[derive(Default)]
pub struct Brancher {
    /// For each signed view, and over all.
    costs: Vec<PseudoCost>,
    overall: PseudoCost,
    saved: Snapshot,
    strong_work: u64,
    /// The mean iterations of a node.
    pub iterations: f64,
}

/// The two branches at a fractional value: down, and up.
pub fn branches(x: Int, value: f64, parent_objective: f64) -> [Branch; 2] {
    let (up, distance) = (x.at_least(value.floor() as i64 + 1), value - value.floor());
    [(!up, distance), (up, 1.0 - distance)].map(|(literal, distance)| Branch {
        literal,
        distance,
        parent_objective,
    })
}

impl Brancher {
    pub fn new(signed_views: usize) -> Self {
        Self { costs: vec![PseudoCost::default(); signed_views], ..Self::default() }
    }

    /// Takes note of the objective that a branch has led to.
    pub fn note(&mut self, branch: Branch, objective: f64, has_failed: bool) {
        let gain = (objective - branch.parent_objective).max(0.0) / branch.distance;
        if gain.is_finite() {
            self.costs[branch.literal.signed_view as usize].note(gain, has_failed);
            self.overall.note(gain, has_failed);
        }
    }

    /// The rise of the objective that a branch is expected to bring, and its chance to fail.
    pub fn expected(&self, branch: Branch) -> (f64, f64) {
        let own = self.costs[branch.literal.signed_view as usize];
        let cost = if own.count > 0.0 { own } else { self.overall };
        (f64::from(cost.mean) * branch.distance, cost.failures.into())
    }

    fn score(&self, sides: [Branch; 2], [down, up]: [(f64, f64); 2]) -> f64 {
        let unit = f64::from(self.overall.mean).max(1e-9);
        let side = |branch: Branch, (gain, failures): (f64, f64)| {
            gain / unit + 1e-2 * failures + 1e-3 * branch.distance
        };
        side(sides[0], down) * side(sides[1], up)
    }

    /// The branches on the best column, the more promising first. Nothing if no column is
    /// fractional.
    pub fn choose(&mut self, bounding: &mut Bounding, shared: &SharedState) -> Option<[Branch; 2]> {
        let relaxation = &mut bounding.relaxation;
        let objective = relaxation.objective();
        let candidate = |(column, value): (usize, f64)| {
            let sides = branches(relaxation.columns.ints[column], value, objective);
            (self.score(sides, sides.map(|side| self.expected(side))), column, sides)
        };
        let mut candidates: Vec<_> = relaxation.fractional().map(candidate).collect();
        relaxation.work += 30 * candidates.len() as u64;
        candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let (mut best, mut since_best, mut is_saved) = (None::<(f64, [Branch; 2])>, 0, false);
        for (mut score, column, sides) in candidates {
            let is_reliable = sides
                .iter()
                .all(|side| self.costs[side.literal.signed_view as usize].count >= RELIABLE);
            let allowed = STRONG_START
                + STRONG_SHARE * relaxation.work().saturating_sub(self.strong_work) as f64;
            let can_try = relaxation.has_costs()
                && relaxation.status == Status::Optimal
                && relaxation.simplex.is_basic(column);
            if !is_reliable && can_try && (self.strong_work as f64) < allowed {
                let began = relaxation.work();
                if !std::mem::replace(&mut is_saved, true) {
                    relaxation.simplex.save(&mut self.saved);
                }
                let ((lower, upper), below) =
                    (relaxation.bounds[column], relaxation.values[column].floor());
                let (cutoff, should_stop) = (relaxation.cutoff(), &|| shared.stop.should_stop());
                let iterations =
                    (self.iterations as u64).clamp(STRONG_ITERATIONS.0, STRONG_ITERATIONS.1);
                let limits = Limits { cutoff, iterations, should_stop, ..Limits::NONE };
                let tried = [(lower as f64, below), (below + 1.0, upper as f64)].map(|bounds| {
                    relaxation.simplex.try_bounds(column, bounds, &self.saved, limits)
                });
                self.strong_work += relaxation.work() - began;
                let mut outcomes = [(0.0, 0.0); 2];
                for ((side, (status, reached)), outcome) in
                    sides.into_iter().zip(tried).zip(&mut outcomes)
                {
                    let (reached, has_failed) = (
                        relaxation.base + reached,
                        matches!(status, Status::Infeasible | Status::CutOff),
                    );
                    self.note(side, reached, has_failed);
                    *outcome = ((reached - objective).max(0.0), if has_failed { 1e9 } else { 0.0 });
                }
                if let Some(failed) = outcomes.iter().position(|outcome| outcome.1 > 0.0) {
                    return Some([sides[failed], sides[1 - failed]]);
                }
                score = self.score(sides, outcomes);
            }
            since_best += 1;
            if best.is_none_or(|best| score > best.0) {
                (best, since_best) = (Some((score, sides)), 0);
            } else if since_best >= LOOKAHEAD {
                break;
            }
        }
        best.map(|(_, [down, up])| if up.distance <= UPWARDS { [up, down] } else { [down, up] })
    }
}

/// The branches on some column that is open, for a node whose relaxation has no fractional one.
pub fn any_branches(bounding: &Bounding, number: usize) -> Option<[Branch; 2]> {
    let (relaxation, trail) = (&bounding.relaxation, bounding.learner.trail());
    let is_open = |&(&x, _): &(&Int, &f64)| {
        let (min, max) = trail.bounds(x);
        min < max && bounding.total.is_none_or(|total| total.variable() != x.variable())
    };
    let open: Vec<_> =
        relaxation.columns.ints.iter().zip(&relaxation.values).filter(is_open).collect();
    let (&x, &value) = *open.get(number % open.len().max(1))?;
    let (min, max) = trail.bounds(x);
    let middle = min + (max - min) / 2;
    let near = if value > middle as f64 + 0.5 { x.at_least(middle + 1) } else { x.at_most(middle) };
    Some([near, !near].map(|literal| Branch { literal, distance: 0.0, parent_objective: 0.0 }))
}
