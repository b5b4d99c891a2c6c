//! A solver that lasts from call to call, and its part in each.

use std::sync::Arc;
use std::time::Duration;

use super::original_clauses::{Entries, OriginalClauses};
use crate::cdcl::extension::Extension;
use crate::cdcl::search::{Effort, Verdict};
use crate::cdcl::solver::Solver;
use crate::cnf::{Extent, Model};

/// Up to so many new literals are taken in within milliseconds.
const FEW_WORDS: usize = 1 << 15;
/// A call earns simplification for at most so many ticks for each of its conflicts. The rest went
/// into assigning variables, which simplification would not spare the next call.
const TICKS_PER_CONFLICT: u64 = 5000;

/// A worker's answer to one call.
#[derive(Clone)]
pub(super) enum Finding {
    /// The values of the variables that the worker holds, and what extends them to the others.
    Model(Arc<Model>, Extension),
    Core(Vec<i32>),
}

/// How far a worker has read the original clauses.
#[derive(Clone, Copy, Default)]
struct Bookmark {
    clauses: Extent,
    edition: u64,
    preferences: usize,
    kept: usize,
}

/// One of a session's solvers, with how far it has read the original clauses.
pub(super) struct Worker {
    pub solver: Solver,
    read: Bookmark,
    /// The conflicts and ticks with which the last question began.
    began: (u64, u64),
    models: u64,
}

impl Worker {
    pub fn new(solver: Solver) -> Self {
        Self { solver, read: Bookmark::default(), began: (0, 0), models: 0 }
    }

    pub fn duplicate(&self) -> Self {
        Self { solver: self.solver.duplicate(), ..*self }
    }

    /// Whether another thread watches the limits and takes the proof while this one works.
    pub fn set_watched(&mut self, watched: bool) {
        self.solver.schedule.unwatched = !watched;
        self.solver.database.proof.iter_mut().for_each(|proof| proof.may_wait = watched);
    }

    /// Whether taking in the news and the assumptions is sure to be quick.
    pub fn is_nearly_ready(&self, originals: &Entries, assumptions: &[i32]) -> bool {
        let news = &originals.formula().flat()[self.read.clauses.words..];
        let kept = &originals.kept[self.read.kept..];
        let preferences = self.unread_preferences(originals);
        let mut named = [news, kept, preferences, assumptions].into_iter().flatten();
        news.len() + kept.len() + preferences.len() <= FEW_WORDS
            && (self.solver.is_small() || !named.any(|&literal| self.solver.may_restore(literal)))
    }

    /// Takes in what the original clauses have gained. This is never cut short.
    pub fn catch_up(&mut self, originals: &OriginalClauses) {
        let entries = originals.lock();
        let news = entries.formula().since(self.read.clauses);
        let preferences = self.unread_preferences(&entries).to_vec();
        let kept = entries.kept[self.read.kept..].to_vec();
        let solver = &mut self.solver;
        if entries.preferences.edition != self.read.edition {
            solver.interface.preferences = None;
        }
        self.read = Bookmark {
            clauses: entries.formula().extent(),
            edition: entries.preferences.edition,
            preferences: entries.preferences.literals.len(),
            kept: entries.kept.len(),
        };
        drop(entries);

        if solver.database.numbering.highest_name() == 0 && news.num_literals() > 0 {
            let context = std::mem::take(&mut solver.context);
            solver.repair = None;
            solver.load(&news);
            solver.context = context;
        } else {
            news.clauses().for_each(|clause| solver.add_clause(clause));
        }
        kept.into_iter().for_each(|literal| solver.keep(literal));
        preferences.into_iter().for_each(|literal| solver.prefer(literal));
    }

    /// Gets the leader ready for a question, which that may already answer.
    pub fn begin(&mut self, assumptions: &[i32], limit: &Effort) -> Option<Finding> {
        let solver = &mut self.solver;
        let (conflicts, ticks) = (solver.statistics.conflicts, solver.statistics.ticks);
        let earned = TICKS_PER_CONFLICT * (conflicts - self.began.0);
        solver.simplification.disregard((ticks - self.began.1).saturating_sub(earned), ticks);
        self.began = (conflicts, ticks);
        (solver.phases.target.length, solver.phases.best.length) = (0, 0);

        if let Err(failed) = solver.assume(assumptions) {
            return Some(Finding::Core(if solver.refuted { Vec::new() } else { vec![failed] }));
        }
        Some(match solver.try_repair(limit.conflicts)? {
            Verdict::Failed(core) => Finding::Core(core),
            Verdict::Satisfied => Finding::Model(
                Arc::clone(solver.repair.as_ref()?.model()),
                solver.extension.shared(),
            ),
        })
    }

    /// The ticks spent on this question.
    pub fn ticks(&self) -> u64 {
        self.solver.statistics.ticks - self.began.1
    }

    /// Searches on, at most until `ticks` have been spent on this question.
    pub fn search(&mut self, limit: &Effort, ticks: u64) -> Option<Finding> {
        let solver = &mut self.solver;
        let ticks = self.began.1.saturating_add(ticks);
        if let Verdict::Failed(core) = solver.search(&Effort { ticks, ..*limit })? {
            return Some(Finding::Core(core));
        }
        let assignment = solver.assignment();
        self.models += 1;
        // A solver that is asked for one model only is spared the copy of its clauses.
        if self.models > 1 && solver.extension.is_restorable() {
            solver.base_repairs_on(&assignment);
        }
        Some(Finding::Model(Arc::new(assignment), solver.extension.shared()))
    }

    /// Passes on what has been derived, and reports.
    pub fn pause(&mut self) {
        self.solver.send();
        self.solver.report();
    }

    /// The leader's side of a race: it hands out its formula first.
    pub fn lead(&mut self, limit: &Effort) -> Option<Finding> {
        self.solver.backtrack(0);
        self.solver.propagate_and_settle();
        if !self.solver.refuted {
            self.solver.publish(true);
        }
        self.race(limit)
    }

    /// A helper's side of a race: it keeps what it learned, and takes over the rest from the
    /// leader.
    pub fn follow(&mut self, index: usize) -> Option<Finding> {
        let solver = &mut self.solver;
        while !solver.should_adopt() {
            if solver.context.should_stop() {
                return None;
            }
            std::thread::sleep(Duration::from_micros(100));
        }
        let is_new = solver.variables() == 0;
        solver.backtrack(0);
        solver.propagate_and_settle();
        if !solver.refuted {
            solver.adopt();
        }
        if is_new {
            solver.diversify_order(index);
        }
        (solver.phases.target.length, solver.phases.best.length) = (0, 0);
        self.race(&Effort::ANY)
    }

    /// Ends the leader's part in a race: it takes its last post, and a helper's finding.
    pub fn debrief(&mut self, lesson: Option<Finding>) {
        let solver = &mut self.solver;
        if solver.port.is_some() && !solver.refuted {
            solver.exchange();
        }
        solver.port = None;
        match lesson {
            Some(Finding::Core(core)) if !solver.refuted => {
                let mut clause: Vec<_> = core.iter().map(|assumption| -assumption).collect();
                clause.sort_unstable();
                if !core.iter().any(|assumption| clause.binary_search(assumption).is_ok()) {
                    solver.import(&clause, clause.len() as u32, &mut Vec::new());
                }
            }
            Some(Finding::Model(model, _)) if !solver.refuted => solver.start_from(&model),
            _ => {}
        }
    }

    fn race(&mut self, limit: &Effort) -> Option<Finding> {
        if !self.solver.options.share {
            self.solver.port = None;
        }
        let finding = self.search(limit, u64::MAX);
        self.pause();
        finding
    }

    fn unread_preferences<'a>(&self, originals: &'a Entries) -> &'a [i32] {
        let is_current = originals.preferences.edition == self.read.edition;
        &originals.preferences.literals[if is_current { self.read.preferences } else { 0 }..]
    }
}
