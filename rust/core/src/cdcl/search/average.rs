//! Moving averages of the search's behaviour.

/// An exponential moving average over about `WINDOW` samples, corrected for starting from zero.
#[derive(Clone, Copy, Default)]
pub(super) struct Average<const WINDOW: u32> {
    sum: f64,
    weight: f64,
}

impl<const WINDOW: u32> Average<WINDOW> {
    #[inline]
    pub fn add(&mut self, sample: f64) {
        let rate = 1.0 / f64::from(WINDOW);
        self.sum += rate * (sample - self.sum);
        self.weight += rate * (1.0 - self.weight);
    }

    #[inline]
    pub fn get(self) -> f64 {
        self.sum / self.weight.max(f64::MIN_POSITIVE)
    }
}

/// The averages of one mode, by which it decides to restart.
#[derive(Clone, Copy, Default)]
pub(super) struct Averages {
    pub fast_glue: Average<33>,
    pub slow_glue: Average<100_000>,
    pub decisions_per_conflict: Average<100_000>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn early_values_are_not_pulled_towards_zero() {
        let mut average = Average::<100_000>::default();
        average.add(4.0);
        average.add(8.0);
        assert!((average.get() - 6.0).abs() < 1e-3);
    }
}
