//! Several searches attack one problem, and the first to finish stops the rest.

use std::convert::Infallible;
use std::sync::Arc;

use super::control::{Control, Dismissal, Stop, WorkerContext};
use super::memory::within_memory;
use super::worker_threads::{Mailbox, Message, WorkerThreads, reason_for_no_answer};

/// Runs each racer on a thread of its own until one answers, or until `control` stops them.
///
/// A racer returns `None` once its context is dismissed. The calling thread enforces the limits and
/// calls `watch` every few milliseconds. A racer's panic stops the race and is raised again here.
pub fn race<Answer, Racer>(
    control: &Control,
    racers: Vec<(Arc<WorkerContext>, Racer)>,
    watch: &mut dyn FnMut(),
) -> Result<Answer, Stop>
where
    Answer: Send + 'static,
    Racer: FnOnce() -> Option<Answer> + Send + 'static,
{
    let mut race = Race::new(racers.len(), || {});
    race.enter(racers.into_iter().map(|(context, racer)| (context, |_: &_| racer())));
    race.finish(control, watch)
}

/// A race that racers can join late, and whose caller can hear their news or briefly do other work.
/// It goes on without a racer that runs out of memory. To drop it dismisses them.
pub(crate) struct Race<News, Answer>(WorkerThreads<News, Answer>);

impl<News: Send + 'static, Answer: Send + 'static> Race<News, Answer> {
    /// `on_dismissal` stops what does not poll a racer's context.
    pub fn new(racers: usize, on_dismissal: impl Fn() + Send + 'static) -> Self {
        Self(WorkerThreads::new(racers + 1, on_dismissal))
    }

    pub fn enter<Racer>(&mut self, racers: impl IntoIterator<Item = (Arc<WorkerContext>, Racer)>)
    where
        Racer: FnOnce(&Mailbox<News, Answer>) -> Option<Answer> + Send + 'static,
    {
        self.0.enter(racers.into_iter().map(|(context, racer)| {
            let racer_context = Arc::clone(&context);
            (context, move |mailbox: &_| {
                let _at_its_end = Dismissal(vec![racer_context]);
                racer(mailbox)
            })
        }));
    }

    /// Waits for news or the first answer. After an answer or an error the race is over.
    pub fn next(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Message<News, Answer>, Stop> {
        let message =
            self.0.listen(control, watch)?.ok_or_else(|| reason_for_no_answer(control))?;
        // What a racer makes of being stopped is no answer.
        let message = control.stop_reason().map_or(Ok(message), Err);
        if !matches!(message, Ok(Message::News(_))) {
            self.wind_up();
        }
        message
    }

    /// Ends the race, and waits briefly for the racers' last reports.
    pub fn wind_up(&mut self) {
        self.0.wind_up();
    }
}

impl<Answer: Send + 'static> Race<Infallible, Answer> {
    pub fn finish(mut self, control: &Control, watch: &mut dyn FnMut()) -> Result<Answer, Stop> {
        self.next(control, watch).map(|Message::Answer(answer)| answer)
    }
}

/// Does the work that comes before a search: here if it `is_small`, and else on a thread, so that
/// limits and signals are watched. The job returns `None` once its context is dismissed.
pub(crate) fn prepare<T: Send + 'static>(
    control: &Control,
    is_small: bool,
    watch: &mut dyn FnMut(),
    job: impl FnOnce(&WorkerContext) -> Option<T> + Send + 'static,
) -> Result<T, Stop> {
    control.enforce_deadline();
    let context = control.context(0);
    let job_context = Arc::clone(&context);
    let job = move || job(&job_context);
    if is_small {
        within_memory(job).flatten().ok_or(control.stop_reason().unwrap_or(Stop::MemoryLimit))
    } else if control.affordable_workers(1) == 0 {
        Err(Stop::MemoryLimit)
    } else {
        race(control, vec![(context, job)], watch)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::time::Duration;

    use super::*;
    use crate::run::worker_threads::TICK;
    use crate::run::{Settings, out_of_memory};

    fn run(
        control: &Control,
        count: usize,
        watch: &mut dyn FnMut(),
        racer: impl Fn(usize, &WorkerContext) -> Option<usize> + Clone + Send + 'static,
    ) -> Result<usize, Stop> {
        let enlist = |index| {
            let (context, racer) = (control.enlist(), racer.clone());
            (Arc::clone(&context), move || racer(index, &context))
        };
        race(control, (0..count).map(enlist).collect(), watch)
    }

    fn idle(context: &WorkerContext) -> Option<usize> {
        while !context.should_stop() {
            std::thread::sleep(Duration::from_millis(1));
        }
        None
    }

    #[test]
    fn every_racer_has_its_own_thread_and_the_winner_stops_the_rest() {
        let control = Control::new(Settings::default());
        let all_started = Arc::new(Barrier::new(16));
        let winner = run(&control, 16, &mut || (), move |index, context| {
            all_started.wait();
            if index == 11 { Some(index) } else { idle(context) }
        });
        assert_eq!(winner, Ok(11));
        assert!(control.contexts().iter().all(|context| context.should_stop()));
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
    fn news_come_before_the_answer_and_the_end_reaches_what_polls_no_context() {
        let (control, flag) = (Control::new(Settings::default()), Arc::<WorkerContext>::default());
        let raised = Arc::clone(&flag);
        let mut race = Race::new(1, move || raised.dismiss());
        race.enter([(control.enlist(), |mailbox: &Mailbox<_, _>| mailbox.send(7).then_some(8))]);
        assert!(matches!(race.next(&control, &mut || ()), Ok(Message::News(7))));
        assert!(!flag.should_stop());
        assert!(matches!(race.next(&control, &mut || ()), Ok(Message::Answer(8))));
        assert!(flag.should_stop());
    }

    #[test]
    fn the_watcher_can_interrupt() {
        let control = Control::new(Settings::default());
        let outcome = run(&control, 2, &mut || control.interrupt(), |_, context| idle(context));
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
        _ = run(&control, 2, &mut || (), |index, context| {
            assert!(index == 0, "racer failed");
            idle(context)
        });
    }

    #[test]
    #[should_panic(expected = "loser failed")]
    fn so_does_that_of_a_loser() {
        // The grace may be over before a busy machine has run the loser, so it gets many turns.
        for _ in 0..100 {
            _ = run(&Control::new(Settings::default()), 2, &mut || (), |index, context| {
                assert!(index == 0 || idle(context).is_some(), "loser failed");
                Some(index)
            });
        }
    }
}
