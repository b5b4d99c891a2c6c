//! What a run did over time, for pictures. However long it runs, a worker's trace stays small.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::{Random, below, lock, random_stream};

/// A curve keeps a point whenever the time has grown by this factor.
const RESOLUTION: f64 = 1.005;
const MOST_SAMPLES: usize = 2048;
/// A sample is cut off after so many numbers.
pub const LONGEST_SAMPLE: usize = 400;

/// Seconds, and a value.
pub type Point = (f64, f64);
/// Seconds, and what the engine says of the event.
pub type Sample = (f64, Vec<i64>);

/// The traces of a recorded run's workers.
pub struct Recorder {
    began: Instant,
    traces: Mutex<Vec<Arc<Trace>>>,
}

impl Default for Recorder {
    /// Starts the clock.
    fn default() -> Self {
        Self { began: Instant::now(), traces: Mutex::default() }
    }
}

impl Recorder {
    /// One for each worker, in the order in which they joined.
    pub fn traces(&self) -> Vec<Arc<Trace>> {
        lock(&self.traces).clone()
    }

    pub fn new_trace(&self) -> Arc<Trace> {
        let trace = Arc::new(Trace { began: self.began, ..Trace::new(MOST_SAMPLES) });
        lock(&self.traces).push(Arc::clone(&trace));
        trace
    }
}

/// One event in `stride`. When they grow too many, one of each two is dropped.
///
/// The choices are random, since a fixed step would fall in with the period of a regular tree.
#[derive(Clone, Debug, Default)]
pub struct Samples {
    pub stride: u64,
    pub kept: Vec<Sample>,
}

/// Only one search writes to it.
#[derive(Debug)]
pub struct Trace {
    began: Instant,
    curves: Mutex<Vec<(String, Vec<Point>)>>,
    most_samples: usize,
    samples: Mutex<(Samples, Random)>,
    /// The events that pass before the next sample.
    wait: AtomicU64,
}

impl Trace {
    pub(super) fn new(most_samples: usize) -> Self {
        Self {
            began: Instant::now(),
            curves: Mutex::default(),
            most_samples: most_samples.next_multiple_of(2).max(2),
            samples: Mutex::new((Samples { stride: 1, kept: Vec::new() }, random_stream(0, 0))),
            wait: AtomicU64::new(0),
        }
    }

    pub fn curves(&self) -> Vec<(String, Vec<Point>)> {
        lock(&self.curves).clone()
    }

    pub fn samples(&self) -> Samples {
        lock(&self.samples).0.clone()
    }

    /// Extends the curves of these names. The latest point of each is always kept.
    #[cold]
    pub fn follow(&self, values: &[(&str, f64)]) {
        let (now, mut curves) = (self.seconds(), lock(&self.curves));
        for &(name, value) in values {
            match curves.iter_mut().find(|curve| curve.0 == name) {
                Some((_, points)) => {
                    if matches!(points[..], [.., before, last] if last.0 < RESOLUTION * before.0) {
                        points.pop();
                    }
                    points.push((now, value));
                }
                None => curves.push((name.into(), vec![(now, value)])),
            }
        }
    }

    /// Counts an event, whose numbers are read only if it is kept.
    #[cold]
    pub(crate) fn sample(&self, numbers: &mut dyn Iterator<Item = i64>) {
        if let Some(wait) = self.wait.load(Relaxed).checked_sub(1) {
            return self.wait.store(wait, Relaxed);
        }
        self.keep(numbers.take(LONGEST_SAMPLE).collect(), 1);
    }

    /// Counts the events of a time slice that ran elsewhere, as of now.
    pub fn absorb(&self, Samples { stride, kept }: Samples) {
        for (_, numbers) in kept {
            match self.wait.load(Relaxed).checked_sub(stride) {
                Some(wait) => self.wait.store(wait, Relaxed),
                None => self.keep(numbers, stride),
            }
        }
    }

    fn keep(&self, numbers: Vec<i64>, events: u64) {
        let (samples, random) = &mut *lock(&self.samples);
        while samples.kept.len() == self.most_samples || samples.stride < events {
            let one_of = |pair: &mut [Sample]| pair.get_mut(below(random, 2)).map(std::mem::take);
            samples.kept = samples.kept.chunks_mut(2).filter_map(one_of).collect();
            samples.stride *= 2;
        }
        samples.kept.push((self.seconds(), numbers));
        // The gap to the next lies within a half of its mean.
        let (mean, spread) = (samples.stride / events, samples.stride / events / 2);
        let gap = mean - spread + below(random, 2 * spread as usize + 1) as u64;
        self.wait.store((gap - 1) * events, Relaxed);
    }

    fn seconds(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each of eight classes of the events must have its share of the samples.
    fn assert_even(trace: &Trace, events: u64, class: impl Fn(i64) -> i64) {
        let Samples { stride, kept } = trace.samples();
        assert!(kept.len() <= MOST_SAMPLES);
        for residue in 0..8 {
            let count = kept.iter().filter(|sample| class(sample.1[0]) == residue).count() as u64;
            assert!((8 * count * stride).abs_diff(events) < events / 4, "{residue}: {count}");
        }
    }

    #[test]
    fn samples_stay_few_and_follow_no_period() {
        let trace = Trace::new(MOST_SAMPLES);
        (0..100_000).for_each(|event| trace.sample(&mut std::iter::once(event)));
        assert_even(&trace, 100_000, |event| event / 12_500);
        assert_even(&trace, 100_000, |event| event % 8);
    }

    #[test]
    fn time_slices_of_any_stride_are_merged_evenly() {
        let trace = Trace::new(MOST_SAMPLES);
        for (events, stride) in [(0..1000, 1), (1000..40_000, 16), (40_000..100_000, 2)] {
            let kept = events.step_by(stride).map(|event| (0.0, vec![event])).collect();
            trace.absorb(Samples { stride: stride as u64, kept });
        }
        assert_even(&trace, 100_000, |event| event / 12_500);
    }

    #[test]
    fn a_curve_keeps_its_ends() {
        let trace = Trace::new(0);
        (0..100_000).for_each(|value| trace.follow(&[("rising", value.into())]));
        let points = &trace.curves()[0].1;
        assert_eq!((points[0].1, points[points.len() - 1].1), (0.0, 99_999.0));
        assert!(points.len() < 10_000);
    }
}
