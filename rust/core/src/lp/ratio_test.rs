//! Chooses the entering variable. The step passes the variables that can be flipped to their other
//! bound for as long as the objective still rises, and then prefers a large pivot.

use super::simplex::{Move, State};

/// How far a reduced cost may be on its wrong side.
pub const DUAL_TOLERANCE: f64 = 1e-7;

/// A variable whose reduced cost the step takes towards its wrong side.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub variable: u32,
    /// How fast that goes, and the step at which it gets there.
    rate: f64,
    ratio: f64,
}

/// What the ratio test has found.
pub enum Choice {
    /// The entering variable, with its entry in the pivot row.
    Enter(u32, f64),
    /// All flips together leave so much of the leaving variable's infeasibility.
    Unbounded(f64),
}

/// The leaving variable is `excess` above its bound. Afterwards, `candidates` are those to flip.
pub fn choose(
    state: &State,
    bounds: &[[f64; 2]],
    (pivot_row, least_pivot): (&[(u32, f64)], f64),
    excess: f64,
    candidates: &mut Vec<Candidate>,
) -> Choice {
    let (sign, mut reach) = (excess.signum(), f64::INFINITY);
    candidates.clear();
    for &(variable, entry) in pivot_row {
        let direction = match state.moves[variable as usize] {
            Move::Up => 1.0,
            Move::Down => -1.0,
            Move::Either | Move::None => (sign * entry).signum(),
        };
        let rate = sign * entry * direction;
        if rate > least_pivot {
            let room = direction * state.reduced_costs[variable as usize];
            if room + DUAL_TOLERANCE < reach * rate {
                reach = (room + DUAL_TOLERANCE) / rate;
            }
            candidates.push(Candidate { variable, rate, ratio: room / rate });
        }
    }
    let relief = |candidate: &Candidate| {
        let [lower, upper] = bounds[candidate.variable as usize];
        candidate.rate * (upper - lower)
    };
    // Few of the candidates are reached, so only those are sorted.
    let (mut reached, mut slope) = (0, excess.abs());
    while slope > 0.0 && reached < candidates.len() {
        let mut next = f64::INFINITY;
        let unreached = reached..candidates.len();
        for place in unreached {
            if candidates[place].ratio > reach {
                next = next.min(candidates[place].ratio);
            } else {
                slope -= relief(&candidates[place]);
                candidates.swap(reached, place);
                reached += 1;
            }
        }
        reach = (4.0 * next).max(next);
    }
    if slope > super::iteration::PRIMAL_TOLERANCE || reached == 0 {
        return Choice::Unbounded(slope);
    }
    candidates.truncate(reached);
    candidates.sort_unstable_by(|a, b| a.ratio.total_cmp(&b.ratio));
    slope = excess.abs();
    let is_last = |candidate: &Candidate| {
        slope -= relief(candidate);
        slope <= 0.0
    };
    let last = candidates.iter().position(is_last).unwrap_or(reached - 1);
    let entering = steadiest(candidates, last);
    let step = entering.ratio.max(0.0);
    candidates.retain(|candidate| {
        (step - candidate.ratio) * candidate.rate > DUAL_TOLERANCE
            && candidate.variable != entering.variable
            && relief(candidate).is_finite()
    });
    let entry = pivot_row.iter().find(|entry| entry.0 == entering.variable);
    Choice::Enter(entering.variable, entry.expect("a candidate is in the pivot row").1)
}

/// The largest pivot among those that the tolerance cannot tell from the last, unless that is
/// small and an earlier one is not.
fn steadiest(sorted: &[Candidate], last: usize) -> Candidate {
    let beyond = sorted[last..].iter().map(|later| later.ratio + DUAL_TOLERANCE / later.rate);
    let (reach, step) = (beyond.fold(f64::INFINITY, f64::min), sorted[last].ratio);
    let within =
        &sorted[..sorted.partition_point(|candidate| candidate.ratio <= reach).max(last + 1)];
    let by_rate = |a: &&Candidate, b: &&Candidate| a.rate.total_cmp(&b.rate);
    let is_tied = |other: &&Candidate| (step - other.ratio) * other.rate <= DUAL_TOLERANCE;
    let best = within.iter().filter(is_tied).max_by(by_rate).unwrap_or(&sorted[last]);
    let enough = (0.1 * within.iter().max_by(by_rate).unwrap_or(best).rate).min(1.0);
    let mut others = sorted[..last].iter().rev();
    *std::iter::once(best).chain(&mut others).find(|other| other.rate >= enough).unwrap_or(best)
}
