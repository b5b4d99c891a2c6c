//! Whether a reaction happens, given what it would add to the order of the atoms matched.

use rand::RngExt;

use crate::run::Random;

/// So many falls give the scale of the order degrees.
const FALLS_TO_CALIBRATE: u32 = 32;
/// The temperatures that are chosen: the first as a share of the mean fall, the last of the first.
const FIRST_TEMPERATURE: f64 = 0.5;
const LAST_TEMPERATURE: f64 = 0.02;

/// The criterion by which a reaction is accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Acceptance {
    #[default]
    Rise,
    NotFall,
    /// By the Metropolis rule while the temperature falls geometrically, and then as `Rise`.
    Annealed {
        start: Option<f64>,
        end: Option<f64>,
        trials: u64,
    },
}

/// Accepts or rejects reactions by what they would add to the order.
#[derive(Clone, Debug)]
pub(super) struct Judge {
    acceptance: Acceptance,
    temperature: f64,
    falls: u32,
    fallen: f64,
}

impl Judge {
    pub fn new(acceptance: Acceptance) -> Self {
        Self { acceptance, temperature: 0.0, falls: 0, fallen: 0.0 }
    }

    /// Sets the temperature for the trials that follow these.
    pub fn cool(&mut self, trials_done: u64) {
        let Acceptance::Annealed { start, end, trials } = &mut self.acceptance else { return };
        if trials_done >= *trials {
            self.acceptance = Acceptance::Rise;
            return;
        }
        if start.is_none() && self.falls >= FALLS_TO_CALIBRATE {
            let chosen = FIRST_TEMPERATURE * self.fallen / f64::from(self.falls);
            *start = Some(chosen.max(end.unwrap_or(0.0)));
        }
        if let Some(start) = *start {
            let ratio = end.map_or(LAST_TEMPERATURE, |end| end / start);
            self.temperature = start * ratio.powf(trials_done as f64 / *trials as f64);
        }
    }

    #[inline]
    pub fn accepts(&mut self, gain: f64, random: &mut Random) -> bool {
        gain > 0.0
            || match self.acceptance {
                Acceptance::Rise => false,
                Acceptance::NotFall => gain >= 0.0,
                Acceptance::Annealed { .. } => gain >= 0.0 || self.accepts_fall(-gain, random),
            }
    }

    fn accepts_fall(&mut self, fall: f64, random: &mut Random) -> bool {
        if self.temperature > 0.0 {
            return random.random::<f64>() < (-fall / self.temperature).exp();
        }
        self.falls += 1;
        self.fallen += fall;
        false
    }

    /// Whether the system can come to rest at all.
    pub fn is_cold(&self) -> bool {
        !matches!(self.acceptance, Acceptance::Annealed { .. })
    }

    /// The least gain that it might accept.
    #[inline]
    pub fn least_gain(&self) -> f64 {
        match self.acceptance {
            Acceptance::Rise => f64::MIN_POSITIVE,
            Acceptance::NotFall => 0.0,
            Acceptance::Annealed { .. } => f64::NEG_INFINITY,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::random_stream;

    #[test]
    fn a_fall_is_accepted_with_the_boltzmann_probability_until_the_schedule_ends() {
        let (start, end) = (Some(4.0), Some(1.0));
        let mut judge = Judge::new(Acceptance::Annealed { start, end, trials: 100 });
        let mut random = random_stream(1, 0);
        judge.cool(50);
        let accepted = (0..100_000).filter(|_| judge.accepts(-2.0, &mut random)).count();
        assert!((accepted as f64 / 1e5 - (-1f64).exp()).abs() < 0.01);
        judge.cool(100);
        assert!(judge.is_cold() && !judge.accepts(0.0, &mut random));
    }
}
