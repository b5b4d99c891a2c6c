//! How many atoms are matched and counted, but left unchanged.

use crate::run::{Random, below};

/// Each trial takes a number from `least` to `most`, or all candidates if there are fewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Catalysts {
    pub least: usize,
    pub most: usize,
}

impl Catalysts {
    /// Moves a random choice of the candidates to the front, and returns those.
    #[inline]
    pub(super) fn choose<'a>(self, candidates: &'a mut [u32], random: &mut Random) -> &'a [u32] {
        let available = candidates.len();
        let count = self.count(available, random);
        if count < available {
            for place in 0..count {
                candidates.swap(place, place + below(random, available - place));
            }
        }
        &candidates[..count]
    }

    #[inline]
    pub(super) fn count(self, available: usize, random: &mut Random) -> usize {
        let (least, most) = (self.least.min(available), self.most.min(available));
        if least == most { least } else { least + below(random, most - least + 1) }
    }

    /// The candidates' gains that the most favourable choice would take.
    pub(super) fn best<T>(self, gains: &mut [T], gain: impl Fn(&T) -> f64) -> &[T] {
        let helpful = gains.iter().filter(|candidate| gain(candidate) > 0.0).count();
        let count = helpful.clamp(self.least, self.most).min(gains.len());
        if count < gains.len() {
            gains.select_nth_unstable_by(count, |a, b| gain(b).total_cmp(&gain(a)));
        }
        &gains[..count]
    }

    pub(super) fn best_gain(self, gains: impl Iterator<Item = i32>) -> f64 {
        let mut gains: Vec<_> = gains.map(f64::from).collect();
        self.best(&mut gains, |&gain| gain).iter().sum()
    }
}
