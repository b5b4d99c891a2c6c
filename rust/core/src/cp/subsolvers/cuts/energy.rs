//! Energy cuts. Tasks that share a capacity cannot all come early, nor all late.
//!
//! Give a task the energy `e`, its demand times its duration `p`. Tasks that start from `r` on use
//! the capacity `C` soonest if they fill it from `r`. So the sum of `e * (start + p / 2)` is at
//! least `E * (r + E / 2C)`, where `E` is the sum of their energies.

use super::Separation;
use crate::cp::kernel::SharedCapacity;
use crate::cp::kernel::trail::IntegerTrail;
use crate::cp::variables::{Int, Task};

/// The releases that are tried in each direction.
const MOST_RELEASES: usize = 20;
/// The arithmetic of a cut fits 128 bits if energies and times are below this.
const LARGEST: i64 = 1 << 30;

#[derive(Clone, Copy)]
struct Job {
    start: Int,
    release: i64,
    duration: i64,
    energy: i64,
    /// The middle of its time in the solution.
    middle: f64,
}

impl Separation<'_> {
    pub fn energy(&mut self, resource: &SharedCapacity, trail: &IntegerTrail) {
        if !(1..LARGEST).contains(&resource.capacity) {
            return;
        }
        for is_mirrored in [false, true] {
            let job = |&(task, demand): &(Task, i64)| {
                let duration = trail.root_bounds(task.duration).0;
                let start = if is_mirrored { -task.start - duration } else { task.start };
                let (release, middle) =
                    (trail.root_bounds(start).0, self.value(start)? + duration as f64 / 2.0);
                let energy = demand.checked_mul(duration).filter(|&energy| energy < LARGEST)?;
                (release.abs() < LARGEST).then_some(Job {
                    start,
                    release,
                    duration,
                    energy,
                    middle,
                })
            };
            let mut jobs: Vec<_> = resource.loads.iter().filter_map(job).collect();
            jobs.sort_by(|a, b| a.middle.total_cmp(&b.middle));
            let mut releases: Vec<_> = jobs.iter().map(|job| job.release).collect();
            releases.sort_unstable();
            releases.dedup();
            for &release in releases.iter().step_by(releases.len() / MOST_RELEASES + 1) {
                let later: Vec<_> =
                    jobs.iter().filter(|job| job.release >= release).copied().collect();
                self.offer_earliest(&later, release, resource.capacity);
                if !self.spend(20 * jobs.len()) {
                    return;
                }
            }
        }
    }

    /// Offers the cuts of the first so many jobs, wherever that is broken more than with one more
    /// or one fewer.
    fn offer_earliest(&mut self, jobs: &[Job], release: i64, capacity: i64) {
        let (mut energy, mut moment, mut norm, mut efficacies) = (0.0, 0.0, 0.0, vec![0.0]);
        for job in jobs {
            let weight = job.energy as f64;
            (energy, moment, norm) =
                (energy + weight, moment + weight * job.middle, norm + weight * weight);
            efficacies.push(
                (energy * (release as f64 + energy / (2 * capacity) as f64) - moment)
                    / f64::sqrt(norm),
            );
        }
        efficacies.push(0.0);
        for (count, three) in (1..).zip(efficacies.windows(3)) {
            if count > 1 && three[1] > three[0].max(three[2]).max(1e-3) && self.spend(count) {
                self.offer_jobs(&jobs[..count], release, capacity);
            }
        }
    }

    fn offer_jobs(&mut self, jobs: &[Job], release: i64, capacity: i64) -> Option<()> {
        let (capacity, energy) =
            (i128::from(capacity), jobs.iter().map(|job| i128::from(job.energy)).sum::<i128>());
        let lengths: i128 =
            jobs.iter().map(|job| i128::from(job.energy) * i128::from(job.duration)).sum();
        let least =
            2 * capacity * energy * i128::from(release) + energy * energy - capacity * lengths;
        self.offer_over(
            jobs.iter().map(|job| ((-job.energy).into(), job.start)),
            (-least).div_euclid(2 * capacity),
        )
    }
}
