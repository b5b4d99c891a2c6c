//! Reactors with independent random streams race. The first solution wins, or else the best result.
//!
//! Many runs last a millisecond, which is no more than some thread switches take. So at first the
//! calling thread is itself the first racer, and if the race ends then, it never sleeps.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::reactor::{End, Reactor, Regime, Run};
use crate::run::{Control, Race, Stop, WorkerContext, lock, random_stream, within_memory};

/// A reactor up to this size is made, and takes any step, within milliseconds.
pub(super) const SMALL_BYTES: usize = 256 << 10;
/// How long the first racer is alone, unless threads were asked for by number.
const ALONE: Duration = Duration::from_micros(200);
/// How long the calling thread can race without looking at signals.
const HOSTED: Duration = Duration::from_millis(20);
/// Among more threads, the calling one might wait too long for a core.
const MOST_BESIDE_THE_HOST: usize = 8;

/// How a race of reactors ended, and the winner's answer.
pub struct Conclusion<Answer> {
    pub end: Result<End, Stop>,
    pub answer: Answer,
    /// The winner's mean order degree over time.
    pub trace: Vec<f64>,
}

impl<Answer> Conclusion<Answer> {
    /// One that took no reaction.
    pub(super) fn at_once(end: Result<End, Stop>, answer: Answer) -> Self {
        Self { end, answer, trace: Vec::new() }
    }

    pub fn map<Other>(self, convert: impl FnOnce(Answer) -> Other) -> Conclusion<Other> {
        Conclusion { end: self.end, answer: convert(self.answer), trace: self.trace }
    }
}

/// What a race needs to know of its reactors before they exist.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub regime: Regime,
    pub bytes_each: usize,
    pub most_racers: usize,
}

impl Field {
    pub fn new(regime: Regime, bytes_each: usize) -> Self {
        Self { regime, bytes_each, most_racers: usize::MAX }
    }
}

struct Racer<R> {
    reactor: R,
    run: Run,
    end: Option<End>,
}

impl<R: Reactor> Racer<R> {
    /// Says whether the race is settled.
    fn advance(&mut self, bytes: usize, pause: Option<Instant>) -> bool {
        while self.end.is_none() && !self.run.context.should_stop() {
            self.end = if self.run.is_spent() {
                Some(End::ReactionLimit)
            } else {
                self.reactor.step(&mut self.run)
            };
            self.run.sample_if_due(&mut self.reactor);
            self.run.record_if_due(&mut self.reactor, self.end.is_some());
            self.run.report(bytes.max(self.reactor.bytes()));
            if pause.is_some_and(|pause| Instant::now() >= pause) {
                break;
            }
        }
        self.end.is_some_and(End::settles)
    }
}

/// A racer's place, which it keeps locked while it runs.
type Lane<R> = Mutex<Option<Racer<R>>>;

struct Track<R, Make> {
    field: Field,
    seed: u64,
    has_time_limit: bool,
    make: Make,
    host: Arc<WorkerContext>,
    first_lane: Arc<Lane<R>>,
}

impl<R: Reactor, Make: Fn(usize, &mut Run) -> Option<R>> Track<R, Make> {
    /// Runs a racer, which is made if it is new, and says whether it has settled the race.
    fn run(
        &self,
        index: usize,
        context: &Arc<WorkerContext>,
        lane: &Lane<R>,
        time: Option<Duration>,
    ) -> bool {
        if lock(lane).is_none() {
            let random = random_stream(self.seed, index);
            let mut run =
                Run::new(&self.field.regime, self.has_time_limit, random, Arc::clone(context));
            let Some(mut reactor) = (self.make)(index, &mut run) else { return false };
            run.sample_if_due(&mut reactor);
            run.record_if_due(&mut reactor, false);
            *lock(lane) = Some(Racer { reactor, run, end: None });
        }
        let pause = time.map(|time| Instant::now() + time);
        let mut guard = lock(lane);
        // Out of its lane while it runs, so that one which unwinds in mid-reaction is dropped.
        let Some(mut racer) = guard.take() else { return false };
        let settles = racer.advance(self.field.bytes_each, pause);
        *guard = Some(racer);
        drop(guard);
        if settles {
            self.host.dismiss();
        }
        settles
    }

    fn first_is_over(&self) -> bool {
        self.host.should_stop()
            || lock(&self.first_lane).as_ref().is_none_or(|lane| lane.end.is_some())
    }
}

/// Races the reactors that `make` gives for each index, and returns the best, if any was made.
/// `make` returns `None` once the run's context is dismissed.
pub(super) fn race<R: Reactor>(
    field: Field,
    control: &Control,
    watch: &mut dyn FnMut(),
    make: impl Fn(usize, &mut Run) -> Option<R> + Send + Sync + 'static,
) -> Conclusion<Option<R>> {
    control.enforce_deadline();
    let (settings, host) = (control.settings(), control.context(0));
    let mut lanes = vec![Arc::new(Mutex::new(None))];
    let track = Arc::new(Track {
        field,
        seed: settings.seed,
        has_time_limit: settings.time_limit.is_some(),
        make,
        host: Arc::clone(&host),
        first_lane: Arc::clone(&lanes[0]),
    });
    let run_here = |time| within_memory(|| track.run(0, &host, &track.first_lane, Some(time)));
    let is_small = field.bytes_each <= SMALL_BYTES;
    let fit = |racers| is_small && control.allows_small_job(racers * field.bytes_each);

    if fit(1) {
        let settled = run_here(if settings.threads.is_some() { Duration::ZERO } else { ALONE });
        let is_enough = track.first_is_over() && settings.threads.is_none_or(|asked| asked == 1);
        if settled == Some(true) || is_enough || host.should_stop() {
            return conclude(&lanes, control, Stop::MemoryLimit);
        }
    }

    let wanted = control.threads().min(field.most_racers);
    let is_hosted = wanted <= MOST_BESIDE_THE_HOST && fit(wanted);
    let racers =
        if is_hosted { wanted } else { wanted.min(control.affordable_workers(field.bytes_each)) };
    if racers == 0 {
        return conclude(&lanes, control, Stop::MemoryLimit);
    }
    lanes.resize_with(racers, Arc::default);
    let entrant = |index: usize| {
        let context = if index == 0 { Arc::clone(&host) } else { control.enlist() };
        let (track, lane) = (Arc::clone(&track), Arc::clone(&lanes[index]));
        (Arc::clone(&context), move |_: &_| track.run(index, &context, &lane, None).then_some(()))
    };
    let mut race = Race::new(racers, || {});
    race.enter((usize::from(is_hosted)..racers).map(entrant));
    if is_hosted {
        run_here(HOSTED);
        if host.should_stop() {
            drop(race);
            return conclude(&lanes, control, Stop::MemoryLimit);
        }
        if !track.first_is_over() {
            race.enter([entrant(0)]);
        }
    }
    let stop = race.finish(control, watch).err();
    conclude(&lanes, control, stop.unwrap_or(Stop::MemoryLimit))
}

/// `otherwise` is the reason to give if neither the winner nor the control has one.
fn conclude<R: Reactor>(
    lanes: &[Arc<Lane<R>>],
    control: &Control,
    otherwise: Stop,
) -> Conclusion<Option<R>> {
    let settles = |racer: &Racer<R>| racer.end.is_some_and(End::settles);
    let mut stopped: Vec<_> = lanes.iter().map(|lane| lane.try_lock().ok()?.take()).collect();
    if !R::PUBLISHES && !stopped.iter().flatten().any(settles) {
        for (racer, lane) in stopped.iter_mut().zip(lanes) {
            *racer = racer.take().or_else(|| lock(lane).take());
        }
    }
    let mut racers: Vec<_> = stopped.into_iter().flatten().collect();
    let best = racers.iter().position(settles).or_else(|| {
        if racers.len() < 2 {
            return (!racers.is_empty()).then_some(0);
        }
        let merits = racers.iter_mut().map(|racer| racer.reactor.merit()).enumerate();
        merits.reduce(|best, next| if next.1 > best.1 { next } else { best }).map(|best| best.0)
    });
    control.enforce_deadline();
    let stop = control.stop_reason().unwrap_or(otherwise);
    match best.map(|best| racers.swap_remove(best)) {
        Some(Racer { reactor, run, end }) => {
            Conclusion { end: end.ok_or(stop), answer: Some(reactor), trace: run.trace }
        }
        None => Conclusion::at_once(Err(stop), None),
    }
}
