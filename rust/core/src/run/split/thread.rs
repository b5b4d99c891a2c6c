//! A worker of a split search that has a thread to itself.

use std::time::{Duration, Instant};

use super::{Plan, Tree, Worker};

/// Solutions and counters are passed on this often, or when so many solutions have gathered.
const REPORT_INTERVAL: Duration = Duration::from_millis(1);
pub(super) const BATCH: usize = 256;

impl<T: Tree> Worker<T> {
    /// Works until the search is over or its context is dismissed. `deliver` takes solutions, and
    /// may block.
    pub(super) fn run(mut self, plan: &Plan, deliver: &dyn Fn(Vec<T::Solution>)) {
        let mut next_report = Instant::now();
        while self.wait_for_work() {
            let mut fuel_from = self.explorer.tally.nodes;
            loop {
                let before = self.explorer.tally.nodes;
                let pause = self.explorer.stride();
                let nodes = self.explorer.tally.nodes;
                if !self.settle(pause, nodes - before) {
                    break;
                }
                if self.explorer.found.len() >= BATCH || self.explorer.clock >= next_report {
                    next_report = self.report(plan, deliver);
                }
                if plan.fuel.is_some_and(|fuel| nodes - fuel_from >= fuel) {
                    if !self.is_leader() {
                        break self.give_up_work(true);
                    }
                    fuel_from = nodes;
                }
            }
            next_report = self.report(plan, deliver);
        }
        self.report(plan, deliver);
    }

    /// Gives the time of the next report.
    fn report(&mut self, plan: &Plan, deliver: &dyn Fn(Vec<T::Solution>)) -> Instant {
        self.explorer.tally.report(self.context(), plan.bytes + self.explorer.stack.bytes());
        if !self.explorer.found.is_empty() {
            deliver(std::mem::take(&mut self.explorer.found));
        }
        Instant::now() + REPORT_INTERVAL
    }
}
