//! Turns side constraints on times into windows, which the searches know how to keep.
//!
//! The starts that those constraints depend on are moved until they hold. Each of these activities
//! then gets a release or a deadline, on the side on which it would break them again.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::precedences::{OPEN, Precedences};
use crate::cp::presolve::structure::schedule::Schedule;
use crate::cp::subsolvers::proposals::Effort;
use crate::run::below;

/// The activities that get a window, and the moves that are tried for each.
const MOST_STEERED: usize = 64;
const TRIES: usize = 12;

/// Starts that are moved one at a time, whatever the precedences and the resources say.
struct Trial<'a> {
    schedule: &'a Schedule,
    options: &'a [u32],
    starts: &'a mut [i64],
    violation: f64,
}

/// Gives windows to the activities of the side constraints, and moves their starts into those. An
/// activity can wait until `latest` for free.
pub fn steer(
    precedences: &mut Precedences,
    starts: &mut [i64],
    latest: impl Fn(u32) -> i64,
    effort: &mut Effort<'_>,
) {
    let schedule = &*precedences.schedule;
    let mut activities: Vec<_> =
        effort.side_inputs().filter_map(|x| schedule.activity_of(x)).collect();
    activities.sort_unstable();
    activities.dedup();
    activities.shuffle(effort.random);
    activities.truncate(MOST_STEERED);
    precedences.steered.fill(OPEN);
    let (first, last) =
        starts.iter().fold((i64::MAX, i64::MIN), |all, &one| (all.0.min(one), all.1.max(one)));
    let mut trial = Trial { schedule, options: &precedences.options, starts, violation: 0.0 };
    trial.violation = trial.measure(effort);
    for &activity in &activities {
        trial.improve(activity, latest(activity).clamp(first, last), effort);
    }
    let span = last - first + 1;
    for _ in 0..TRIES * activities.len() {
        let activity = activities[below(effort.random, activities.len())];
        let reach = (trial.violation as i64).max(span >> below(effort.random, 12)).clamp(1, span);
        let reach =
            if effort.random.random_bool(0.2) { reach } else { reach.min(trial.violation as i64) };
        let start = trial.starts[activity as usize] + effort.random.random_range(-reach..=reach);
        let (release, deadline) = precedences.window(activity);
        trial.improve(activity, start.min(deadline).max(release), effort);
    }
    // What they leave to spare is dealt out in growing parts.
    let original: Vec<_> = activities.iter().map(|&x| trial.starts[x as usize]).collect();
    let harm = |&activity: &u32| [-span, span].map(|far| trial.would_harm(activity, far, effort));
    let harms: Vec<_> = activities.iter().map(harm).collect();
    for step in (0..TRIES).rev().map(|halvings| span >> halvings).filter(|&step| step > 0) {
        for (&activity, harm) in activities.iter().zip(&harms) {
            let step = match harm {
                [true, false] => -step,
                [false, true] => step,
                _ => continue,
            };
            if !trial.would_harm(activity, step, effort) {
                trial.starts[activity as usize] += step;
            }
        }
    }
    for ((&activity, [is_released, is_due]), start) in activities.iter().zip(harms).zip(original) {
        let limit = std::mem::replace(&mut trial.starts[activity as usize], start);
        precedences.steered[activity as usize] =
            (if is_released { limit } else { OPEN.0 }, if is_due { limit } else { OPEN.1 });
    }
}

impl Trial<'_> {
    fn measure(&self, effort: &mut Effort<'_>) -> f64 {
        effort.side_violation(|x| self.schedule.value(x, self.options, self.starts))
    }

    fn violation_at(&mut self, activity: u32, start: i64, effort: &mut Effort<'_>) -> f64 {
        let old = std::mem::replace(&mut self.starts[activity as usize], start);
        let violation = self.measure(effort);
        self.starts[activity as usize] = old;
        violation
    }

    /// Takes this start if that lowers the violation.
    fn improve(&mut self, activity: u32, start: i64, effort: &mut Effort<'_>) {
        if self.violation > 0.0 {
            let violation = self.violation_at(activity, start, effort);
            if violation < self.violation {
                (self.starts[activity as usize], self.violation) = (start, violation);
            }
        }
    }

    fn would_harm(&mut self, activity: u32, step: i64, effort: &mut Effort<'_>) -> bool {
        self.violation_at(activity, self.starts[activity as usize] + step, effort) > self.violation
    }
}
