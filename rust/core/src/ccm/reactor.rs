//! One sequential reaction system, and what it sees of the run.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::acceptance::Acceptance;
use crate::cdcl;
use crate::run::{Control, MAX_COUNTERS, Random, WorkerContext, reserve};

/// A recording takes at most one part of the time in so many, and may be so far ahead of that.
const RECORDING_PARTS: u32 = 50;
const RECORDING_CREDIT: Duration = Duration::from_millis(50);
const COUNTERS: [&str; 2] = ["reactions", "trials"];
/// They follow those of the SAT solver, which obeys the same context when it proves a colouring.
const FIRST_COUNTER: usize = MAX_COUNTERS - COUNTERS.len();
const _: () = assert!(cdcl::STATISTICS.len() <= FIRST_COUNTER);

/// Why a system stopped by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// It has a solution, and if it optimises, one that is proved best.
    Solved,
    /// It has proved that there is none.
    Impossible,
    /// Nothing can react.
    LocalMaximum,
    GaveUp,
    ReactionLimit,
    /// The user's arithmetic has failed.
    Fault,
}

impl End {
    /// Whether the other racers can stop.
    pub(super) fn settles(self) -> bool {
        matches!(self, Self::Solved | Self::Impossible | Self::Fault)
    }
}

/// What the user asks of a run, beside the limits of every engine.
#[derive(Clone, Copy, Debug, Default)]
pub struct Regime {
    /// For rules whose reactions are judged by their order degrees.
    pub acceptance: Acceptance,
    /// For each racer.
    pub max_reactions: Option<u64>,
    /// The mean order degree is recorded at the start, and after every so many reactions.
    pub trace_interval: Option<u64>,
}

/// A sequential reaction system, which one worker runs.
pub(super) trait Reactor: Send + 'static {
    /// Whether it publishes each result to its fellows, so that nobody needs to wait for it to
    /// stop.
    const PUBLISHES: bool = false;

    /// Works for some microseconds. Where the steps are cut does not depend on the clock.
    fn step(&mut self, run: &mut Run) -> Option<End>;

    fn mean_order(&mut self, context: &WorkerContext) -> f64;

    /// How good its result is: the higher the better, the first number before the second.
    fn merit(&mut self) -> (f64, f64) {
        (0.0, 0.0)
    }

    /// For a recording: the best objective so far, and a bound on it.
    fn standing(&self) -> (Option<f64>, Option<f64>) {
        (None, None)
    }

    /// What it holds, if that can outgrow the estimate.
    fn bytes(&self) -> usize {
        0
    }
}

/// What a reactor sees of the run that it is part of.
pub(super) struct Run {
    pub random: Random,
    pub context: Arc<WorkerContext>,
    pub trials: u64,
    pub reactions: u64,
    pub trace: Vec<f64>,
    max_reactions: u64,
    trace_interval: u64,
    next_sample: u64,
    next_recording: Option<Instant>,
    /// Under a limit, a search that could go on for ever does not give up.
    has_limit: bool,
}

impl Run {
    pub fn new(
        regime: &Regime,
        has_time_limit: bool,
        random: Random,
        context: Arc<WorkerContext>,
    ) -> Self {
        Self {
            random,
            context,
            trials: 0,
            reactions: 0,
            trace: Vec::new(),
            max_reactions: regime.max_reactions.unwrap_or(u64::MAX),
            trace_interval: regime.trace_interval.unwrap_or(0),
            next_sample: if regime.trace_interval.is_some() { 0 } else { u64::MAX },
            next_recording: None,
            has_limit: has_time_limit || regime.max_reactions.is_some(),
        }
    }

    /// Counts a reaction, and says whether the step may go on. If not, a sample or the end is due.
    #[inline]
    pub fn count_reaction(&mut self) -> bool {
        self.reactions += 1;
        self.reactions < self.next_sample.min(self.max_reactions)
    }

    pub fn is_spent(&self) -> bool {
        self.reactions >= self.max_reactions
    }

    pub fn sample_if_due(&mut self, reactor: &mut impl Reactor) {
        if self.reactions >= self.next_sample {
            let order = reactor.mean_order(&self.context);
            // A sum that was cut short is not a number.
            if !order.is_nan() {
                reserve(&mut self.trace, 1);
                self.trace.push(order);
            }
            self.next_sample = self.next_sample.saturating_add(self.trace_interval);
        }
    }

    pub fn record_if_due(&mut self, reactor: &mut impl Reactor, is_last: bool) {
        let Some(trace) = &self.context.trace else { return };
        let began = Instant::now();
        if is_last || self.next_recording.is_none_or(|due| began + RECORDING_CREDIT >= due) {
            let (objective, bound) = reactor.standing();
            let order = Some(reactor.mean_order(&self.context)).filter(|order| !order.is_nan());
            let values = [Some(self.reactions as f64), order, objective, bound];
            for (name, value) in
                ["reactions", "order", "objective", "bound"].into_iter().zip(values)
            {
                value.into_iter().for_each(|value| trace.follow(&[(name, value)]));
            }
            let from = self.next_recording.map_or(began, |due| due.max(began));
            self.next_recording = Some(from + RECORDING_PARTS * began.elapsed());
        }
    }

    /// The rule for giving up: no progress for `least` work, nor for as much as came before.
    pub fn gives_up(&self, work: u64, work_at_progress: u64, least: u64) -> bool {
        !self.has_limit && work - work_at_progress > least.max(work_at_progress)
    }

    pub fn report(&self, bytes: usize) {
        self.context.set_counter(FIRST_COUNTER, self.reactions);
        self.context.set_counter(FIRST_COUNTER + 1, self.trials);
        self.context.report([], bytes + size_of_val(self.trace.as_slice()));
    }
}

/// The counters so far, added over the racers.
pub fn statistics(control: &Control) -> Vec<(&'static str, u64)> {
    let contexts = control.contexts();
    let total = |index| contexts.iter().map(|context| context.counter(index)).sum();
    COUNTERS.into_iter().zip((FIRST_COUNTER..).map(total)).collect()
}
