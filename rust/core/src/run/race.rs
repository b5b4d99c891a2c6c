//! Several searches attack one problem, and the first to finish stops the rest.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::control::{Control, Member, Stop};
use super::memory::OutOfMemory;
use super::pool;

/// How often the calling thread looks at the clock, the memory and its caller.
pub(super) const TICK: Duration = Duration::from_millis(10);

/// How long dismissed members are waited for. One that is in the middle of a step that cannot be
/// cut short, such as rebuilding gigabytes of watches, finishes it and ends on its own.
pub(super) const GRACE: Duration = Duration::from_millis(40);

/// Runs each racer on a thread of its own until one answers, or until `control` stops them.
///
/// A racer returns `None` once its member is dismissed. The calling thread enforces the limits and
/// calls `watch` every few milliseconds. A racer's panic stops the race and is raised again here.
pub fn race<Answer, Racer>(
    control: &Control,
    racers: Vec<(Arc<Member>, Racer)>,
    watch: &mut dyn FnMut(),
) -> Result<Answer, Stop>
where
    Answer: Send + 'static,
    Racer: FnOnce() -> Option<Answer> + Send + 'static,
{
    let members: Vec<_> = racers.iter().map(|(member, _)| Arc::clone(member)).collect();
    let (finish, finished) = channel();
    // Racers that began at once could starve this thread before it had started the rest.
    let gate = Arc::new(OnceLock::new());
    let mut started = 0;
    for (index, (member, racer)) in racers.into_iter().enumerate() {
        let (finish, gate) = (finish.clone(), Arc::clone(&gate));
        let job = move || {
            gate.wait();
            let outcome = catch_unwind(AssertUnwindSafe(racer));
            member.dismiss();
            // Nobody listens to a member that outlasted the grace.
            _ = finish.send(outcome);
        };
        if !pool::spawn(index, job) {
            break;
        }
        started += 1;
    }
    members[started..].iter().for_each(|member| member.dismiss());
    if started == 0 {
        return Err(Stop::NoThread);
    }
    gate.get_or_init(|| ());
    drop(finish);

    let mut first = None;
    while first.is_none() && control.stop_reason().is_none() {
        match finished.recv_timeout(TICK) {
            Ok(Err(panic)) if panic.is::<OutOfMemory>() => {}
            Ok(outcome) => first = outcome.transpose(),
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {
                control.enforce_deadline();
                control.enforce_memory_limit();
                watch();
            }
        }
    }

    control.enforce_deadline();
    members.iter().for_each(|member| member.dismiss());
    let patience = Instant::now() + GRACE;
    while finished.recv_timeout(patience.saturating_duration_since(Instant::now())).is_ok() {}
    match first {
        Some(Ok(answer)) => Ok(answer),
        Some(Err(panic)) => resume_unwind(panic),
        // Unless it is told to stop, a racer gives up only for lack of memory.
        None => Err(control.stop_reason().unwrap_or(Stop::MemoryLimit)),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;
    use crate::run::{Settings, out_of_memory};

    fn run(
        control: &Control,
        count: usize,
        watch: &mut dyn FnMut(),
        racer: impl Fn(usize, &Member) -> Option<usize> + Clone + Send + 'static,
    ) -> Result<usize, Stop> {
        let enlist = |index| {
            let (member, racer) = (control.enlist(), racer.clone());
            (Arc::clone(&member), move || racer(index, &member))
        };
        race(control, (0..count).map(enlist).collect(), watch)
    }

    fn idle(member: &Member) -> Option<usize> {
        while !member.should_stop() {
            std::thread::sleep(Duration::from_millis(1));
        }
        None
    }

    #[test]
    fn every_racer_has_its_own_thread_and_the_winner_stops_the_rest() {
        let control = Control::new(Settings::default());
        let all_started = Arc::new(Barrier::new(16));
        let winner = run(&control, 16, &mut || (), move |index, member| {
            all_started.wait();
            if index == 11 { Some(index) } else { idle(member) }
        });
        assert_eq!(winner, Ok(11));
        assert!(control.members().iter().all(|member| member.should_stop()));
    }

    #[test]
    fn the_deadline_ends_the_race_even_if_a_racer_is_deaf() {
        let time_limit = Some(Duration::from_millis(20));
        let control = Control::new(Settings { time_limit, ..Settings::default() });
        let released = Arc::new(Barrier::new(2));
        let held = Arc::clone(&released);
        let outcome = run(&control, 1, &mut || (), move |index, _| {
            held.wait();
            Some(index)
        });
        assert_eq!(outcome, Err(Stop::TimeLimit));
        released.wait();
    }

    #[test]
    fn the_watcher_can_interrupt() {
        let control = Control::new(Settings::default());
        let outcome = run(&control, 2, &mut || control.interrupt(), |_, member| idle(member));
        assert_eq!(outcome, Err(Stop::Interrupted));
    }

    #[test]
    fn the_race_goes_on_without_a_racer_that_is_out_of_memory() {
        let control = Control::new(Settings::default());
        let survivor = run(&control, 2, &mut || (), |index, _| {
            if index == 0 {
                out_of_memory();
            }
            std::thread::sleep(2 * TICK);
            Some(index)
        });
        assert_eq!(survivor, Ok(1));
        assert_eq!(run(&control, 2, &mut || (), |_, _| out_of_memory()), Err(Stop::MemoryLimit));
    }

    #[test]
    #[should_panic(expected = "racer failed")]
    fn a_panic_reaches_the_caller() {
        let control = Control::new(Settings::default());
        _ = run(&control, 2, &mut || (), |index, member| {
            assert!(index == 0, "racer failed");
            idle(member)
        });
    }
}
