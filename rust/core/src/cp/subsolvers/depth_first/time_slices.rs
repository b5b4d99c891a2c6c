//! The depth-first search as a distributed run. It never restarts, which would throw its open
//! tasks away.

use std::sync::Arc;
use std::time::Duration;

use super::{Cursor, Round, Rounds};
use crate::cp::subsolvers::Problem;
use crate::run::distributed::{Entry, Fault, Report, Request, Runner, Subtrees};
use crate::run::split::{runner, runner_of_wave};

struct DepthFirstRunner {
    /// Follows the hints for a few failures, if it gets the first request.
    dive: Option<Box<dyn Runner>>,
    search: Box<dyn Runner>,
    least_cost: Option<i64>,
}

pub fn depth_first_runner(problem: &Arc<Problem>, entry: Entry) -> Box<dyn Runner> {
    let (mut rounds, bytes) = (Rounds::default(), problem.root.bytes());
    rounds.never_restarts = true;
    let cursor = |mut round: Round| {
        round.stop = Arc::clone(&entry.context);
        Cursor::new(Arc::clone(problem), Arc::new(round))
    };
    let (mut round, mut dive) = (rounds.next(problem, entry.seed, None, None), None);
    if round.follows_hints {
        let plain = rounds.next(problem, entry.seed, None, Some(&round));
        let hinted = cursor(std::mem::replace(&mut round, plain));
        let entry = Entry { context: Arc::clone(&entry.context), ..entry };
        let is_first_wave = entry.discrepancies.is_none_or(|allowed| allowed == 0);
        dive = is_first_wave.then(|| runner(hinted, problem.goal, None, bytes, entry));
    }
    let search = runner_of_wave(cursor(round), problem.goal, bytes, entry);
    Box::new(DepthFirstRunner { dive, search, least_cost: problem.least_cost() })
}

impl Runner for DepthFirstRunner {
    fn run(&mut self, request: &Request) -> Result<Report, Fault> {
        let report =
            match self.dive.take().filter(|_| request.is_first && request.task.forks.is_empty()) {
                Some(mut dive) => {
                    let (fuel, haste, bound) = (Duration::MAX, Duration::MAX, request.bound);
                    let report = dive.run(&Request { fuel, haste, bound, ..Request::default() })?;
                    Report { rest: report.rest.map(|_| Subtrees::default()), stop: None, ..report }
                }
                None => self.search.run(request)?,
            };
        Ok(Report { least_cost: self.least_cost, ..report })
    }
}
