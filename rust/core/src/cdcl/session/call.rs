//! One call. It begins on the calling thread, where most end within microseconds. One that goes on
//! moves to a thread of its own, and only one that proves hard is joined by helpers.

use std::sync::Arc;

use super::slot::WorkerSlot;
use super::worker::{Finding, Worker};
use super::{Reply, Session, SessionError, Solution};
use crate::cdcl::load::estimated_bytes;
use crate::cdcl::options::Options;
use crate::cdcl::portfolio::{connect, diversify};
use crate::cdcl::proof::{Rename, Tracer};
use crate::cdcl::search::Effort;
use crate::cdcl::solver::Solver;
use crate::run::{Control, Dismissal, Stop, race, random_stream, within_memory};

/// The ticks between looks at the clock, on the calling thread.
const SLICE: u64 = 100_000;

/// The assumptions and the limits of one call of a session.
pub struct Call {
    pub assumptions: Vec<i32>,
    /// For the leader, over the whole call. Its ticks are not limited.
    pub effort: Effort,
    pub minimize_core: bool,
}

/// What the questions of one call share.
pub(super) struct Run<'a> {
    pub control: &'a Control,
    pub watch: &'a mut dyn FnMut(),
    pub effort: Effort,
    rename: Option<Rename>,
}

impl Run<'_> {
    pub fn look_up(&mut self) -> Result<(), Stop> {
        (self.watch)();
        self.control.check()
    }

    /// Has the worker obey this run, and gives the counts at which its effort is spent.
    pub fn attach(&self, worker: &mut Worker) -> Effort {
        let solver = &mut worker.solver;
        solver.attach(self.control.reenlist(&solver.context));
        solver.database.proof.iter_mut().for_each(|proof| proof.rename.clone_from(&self.rename));
        let (began, effort) = (&solver.baseline, &self.effort);
        Effort {
            conflicts: began.conflicts.saturating_add(effort.conflicts.max(1)),
            decisions: began.decisions.saturating_add(effort.decisions),
            propagations: began.propagations.saturating_add(effort.propagations),
            ticks: u64::MAX,
        }
    }

    /// Runs a job on a thread of its own, while this one watches.
    pub fn supervise<T: Send + 'static>(
        &mut self,
        slot: &mut WorkerSlot,
        job: impl FnOnce(&mut Worker) -> T + Send + 'static,
    ) -> Result<T, Stop> {
        race(self.control, vec![slot.racer(|worker| Some(job(worker)))], self.watch)
    }
}

/// How a stage of a question ended.
enum Progress {
    Answered(Finding),
    Exhausted,
    /// The leader has not taken in the question yet.
    Unbegun,
    Searching,
}

impl Progress {
    fn of(finding: Option<Finding>, worker: &mut Worker, limit: &Effort) -> Self {
        worker.pause();
        let otherwise =
            if worker.solver.has_reached(limit) { Self::Exhausted } else { Self::Searching };
        finding.map_or(otherwise, Self::Answered)
    }
}

/// The ticks after which a question has cost more than it would to hand the formula to helpers.
fn patience(options: &Options, bytes: usize) -> u64 {
    options.solo_ticks() + u64::from(options.solo_delay) * bytes as u64 / 1000
}

impl Session {
    /// Calls `watch` on this thread every few milliseconds.
    pub fn solve(
        &mut self,
        Call { mut assumptions, effort, minimize_core }: Call,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Reply, SessionError> {
        self.admit(&mut assumptions)?;
        let assumptions = Arc::from(assumptions);
        self.reopen_proof();
        let mut run = self.run(control, watch, effort);
        Ok(match self.ask(&assumptions, &mut run) {
            Ok(Ok(solution)) => Reply::Satisfiable(solution),
            Ok(Err(mut core)) => {
                let stop =
                    minimize_core.then(|| self.minimize(&mut core, &mut run).err()).flatten();
                core.iter_mut().for_each(|literal| *literal = self.renaming.outer(*literal));
                self.proof.iter().for_each(|proof| proof.conclude(&core));
                Reply::Unsatisfiable(core, stop)
            }
            Err(stop) => Reply::Unknown(stop),
        })
    }

    pub(super) fn run<'a>(
        &self,
        control: &'a Control,
        watch: &'a mut dyn FnMut(),
        effort: Effort,
    ) -> Run<'a> {
        control.hold(self.originals.lock().bytes());
        Run { control, watch, effort, rename: self.proof_renaming() }
    }

    /// A solution or a core, in the workers' names.
    pub(super) fn ask(
        &mut self,
        assumptions: &Arc<[i32]>,
        run: &mut Run<'_>,
    ) -> Result<Result<Solution, Vec<i32>>, Stop> {
        Ok(match self.find(assumptions, run)? {
            Finding::Core(core) => {
                if core.is_empty() {
                    self.originals.lock().refuted = true;
                }
                Err(core)
            }
            Finding::Model(assignment, extension) => Ok(Solution {
                assignment,
                extension,
                assumptions: Arc::clone(assumptions),
                originals: self.originals.clone(),
                extent: self.originals.lock().formula().extent(),
                renaming: Arc::clone(&self.renaming),
            }),
        })
    }

    fn find(&mut self, assumptions: &Arc<[i32]>, run: &mut Run<'_>) -> Result<Finding, Stop> {
        let mut progress =
            within_memory(|| self.start_here(assumptions, run)).ok_or(Stop::MemoryLimit)??;
        if matches!(progress, Progress::Unbegun | Progress::Searching) {
            progress = self.go_on_alone(matches!(progress, Progress::Unbegun), assumptions, run)?;
        }
        if matches!(progress, Progress::Searching) {
            progress = self.race_with_helpers(run)?;
        }
        match progress {
            Progress::Answered(finding) => Ok(finding),
            _ => Err(run.control.stop_reason().unwrap_or(Stop::EffortLimit)),
        }
    }

    fn start_here(&mut self, assumptions: &[i32], run: &mut Run<'_>) -> Result<Progress, Stop> {
        let mut occupant = self.leader.claim(run)?;
        let leader = occupant.get_or_insert_with(|| {
            // Helpers build on the leader's substitutions, which are lost with it.
            (self.helpers, self.lesson) = (Vec::new(), None);
            let mut solver = Solver::new(&self.overrides, self.seed, Arc::default());
            solver.database.proof =
                self.proof.clone().map(|p| Tracer::new(p, Arc::default(), true));
            Worker::new(solver)
        });
        let limit = run.attach(leader);
        let originals = self.originals.lock();
        if originals.refuted {
            return Ok(Progress::Answered(Finding::Core(Vec::new())));
        }
        let is_quick = leader.is_nearly_ready(&originals, assumptions)
            && (leader.solver.port.is_none() && self.lesson.is_none() || leader.solver.is_small())
            && run.control.allows_small_job(leader.solver.bytes())
            && !self.proof.as_ref().is_some_and(|proof| proof.is_backed_up());
        drop(originals);
        run.control.check()?;
        if !is_quick {
            return Ok(Progress::Unbegun);
        }

        leader.set_watched(false);
        leader.debrief(self.lesson.take());
        leader.catch_up(&self.originals);
        let mut finding = leader.begin(assumptions, &limit);
        let solo = leader.solver.options.solo_ticks();
        let help_is_due = patience(&leader.solver.options, leader.solver.bytes());
        while finding.is_none()
            && leader.ticks() < 10 * solo
            && (leader.ticks() < help_is_due || run.control.threads() == 1)
        {
            let slice_end = leader.ticks() + SLICE;
            finding = leader.search(&limit, slice_end);
            // Anything but the end of the slice needs another stage, or ends the call.
            if finding.is_some() || leader.ticks() <= slice_end || run.look_up().is_err() {
                break;
            }
        }
        Ok(Progress::of(finding, leader, &limit))
    }

    /// Goes on until helpers are due.
    fn go_on_alone(
        &mut self,
        must_begin: bool,
        assumptions: &Arc<[i32]>,
        run: &mut Run<'_>,
    ) -> Result<Progress, Stop> {
        let mut occupant = self.leader.claim(run)?;
        let leader = occupant.as_mut().ok_or(Stop::MemoryLimit)?;
        let limit = run.attach(leader);
        run.look_up()?;
        let bytes = leader.solver.bytes().max(estimated_bytes(self.originals.lock().formula()));
        let threads = run.control.affordable_workers(bytes);
        // Helpers that sat idle would hold memory that nobody counts.
        self.helpers.truncate(threads.saturating_sub(1));
        let patience = match threads {
            0 => return Err(Stop::MemoryLimit),
            1 => u64::MAX,
            _ => patience(&leader.solver.options, bytes),
        };
        if !must_begin && leader.ticks() >= patience {
            return Ok(Progress::Searching);
        }
        drop(occupant);
        let (originals, lesson) = (self.originals.clone(), self.lesson.take());
        let assumptions = Arc::clone(assumptions);
        run.supervise(&mut self.leader, move |leader| {
            let mut finding = None;
            if must_begin {
                leader.debrief(lesson);
                leader.catch_up(&originals);
                finding = leader.begin(&assumptions, &limit);
            }
            Progress::of(finding.or_else(|| leader.search(&limit, patience)), leader, &limit)
        })
    }

    fn race_with_helpers(&mut self, run: &mut Run<'_>) -> Result<Progress, Stop> {
        let mut occupant = self.leader.claim(run)?;
        let leader = occupant.as_mut().ok_or(Stop::MemoryLimit)?;
        let limit = run.attach(leader);
        run.look_up()?;
        let count = run.control.affordable_workers(leader.solver.bytes()).max(1) - 1;
        self.helpers.resize_with(count, WorkerSlot::default);
        let helpers = &mut self.helpers;

        let mut occupants: Vec<_> = helpers.iter_mut().map(WorkerSlot::seize).collect();
        let mut solvers = vec![&mut leader.solver];
        for (index, occupant) in (1..).zip(&mut occupants) {
            let helper = occupant.get_or_insert_with(|| {
                let options = self.overrides.applied_to(diversify::options(index));
                // Without the post it could not know that it is not to simplify for itself.
                let options = Options {
                    simplify: options.simplify && options.share,
                    lucky: false,
                    ..options
                };
                let mut solver =
                    Solver::with(options, random_stream(self.seed, index), Arc::default());
                solver.database.proof =
                    self.proof.clone().map(|p| Tracer::new(p, Arc::default(), true));
                Worker::new(solver)
            });
            run.attach(helper);
            solvers.push(&mut helper.solver);
        }
        connect(&mut solvers, |index| index > 0);
        let contexts = solvers[1..].iter().map(|solver| Arc::clone(&solver.context)).collect();
        drop((occupant, occupants));

        let mut racers = vec![self.leader.racer(move |leader| {
            // Should the leader fail, they would wait for its formula, and know of no limit.
            let _helpers = Dismissal(contexts);
            match leader.lead(&limit) {
                Some(finding) => Some((0, Progress::Answered(finding))),
                None => leader.solver.has_reached(&limit).then_some((0, Progress::Exhausted)),
            }
        })];
        for (index, slot) in (1..).zip(helpers) {
            racers.push(
                slot.racer(move |helper| Some((index, Progress::Answered(helper.follow(index)?)))),
            );
        }
        let (winner, progress) = race(run.control, racers, run.watch)?;
        if let (1.., Progress::Answered(finding)) = (winner, &progress) {
            self.lesson = Some(finding.clone());
        }
        Ok(progress)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cdcl::Overrides;
    use crate::run::Settings;
    use crate::tests::cdcl::formulas::pigeonhole;

    #[test]
    fn helpers_that_a_call_cannot_use_are_not_kept() {
        let mut overrides = Overrides::default();
        overrides.set("solo_delay", 0).unwrap();
        let mut session = Session::new(overrides, 0, None);
        pigeonhole(14).iter_mut().for_each(|clause| session.add_clause(clause).unwrap());
        for threads in [4, 2, 1] {
            let control = Control::new(Settings { threads: Some(threads), ..Settings::default() });
            let effort = Effort { conflicts: 5000, ..Effort::ANY };
            let call = Call { assumptions: Vec::new(), effort, minimize_core: false };
            let reply = session.solve(call, &control, &mut || ());
            assert!(matches!(reply, Ok(Reply::Unknown(Stop::EffortLimit))));
            assert_eq!(session.helpers.len(), threads - 1);
        }
    }
}
