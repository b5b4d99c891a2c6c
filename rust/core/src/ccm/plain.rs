//! The scheduler of the built-in plain rules: random trials, until nothing can react.

use super::acceptance::{Acceptance, Judge};
use super::reactor::{End, Reactor, Run};
use crate::run::{Random, WorkerContext};

/// The atoms that one step looks at, more or less.
const STEP: usize = 2048;

/// A built-in plain rule, whose reactions [`Plain`] tries at random.
pub(super) trait LocalRule: Send + 'static {
    type Reaction;

    /// Matches atoms at random: what they would do, and what their order would gain by it.
    fn propose(&mut self, random: &mut Random) -> (Self::Reaction, f64);

    fn apply(&mut self, reaction: Self::Reaction);

    fn is_solved(&self) -> bool;

    fn mean_order(&self) -> f64;

    /// The ways to match the atoms that change are numbered from 0. There may be none.
    fn matches(&self) -> u64;

    /// The gain of a match under the most favourable catalysts.
    fn best_gain(&self, index: u64) -> f64;

    /// The atoms that `propose` and `best_gain` look at, on average.
    fn costs(&self) -> (usize, usize) {
        (4, 4)
    }

    fn merit(&self) -> (f64, f64) {
        (self.mean_order(), 0.0)
    }
}

/// The two numbers below `count` of a match among `count * count`.
pub(super) fn pair(index: u64, count: usize) -> (usize, usize) {
    ((index / count as u64) as usize, (index % count as u64) as usize)
}

/// Runs a [`LocalRule`] by random trials.
pub(super) struct Plain<Rule> {
    pub rule: Rule,
    judge: Judge,
    /// The matches that are known not to react as the atoms now stand.
    inert: u64,
}

impl<Rule: LocalRule> Plain<Rule> {
    pub fn new(rule: Rule, acceptance: Acceptance) -> Self {
        Self { rule, judge: Judge::new(acceptance), inert: 0 }
    }

    /// Goes on through the matches, up to the first that can react.
    fn is_at_rest(&mut self) -> bool {
        for _ in 0..STEP.div_ceil(self.rule.costs().1) {
            if self.inert == self.rule.matches() {
                return true;
            }
            if self.rule.best_gain(self.inert) >= self.judge.least_gain() {
                break;
            }
            self.inert += 1;
        }
        false
    }
}

impl<Rule: LocalRule> Reactor for Plain<Rule> {
    fn step(&mut self, run: &mut Run) -> Option<End> {
        if self.rule.is_solved() {
            return Some(End::Solved);
        }
        if self.rule.matches() == 0 {
            return Some(End::LocalMaximum);
        }
        self.judge.cool(run.trials);
        let before = run.reactions;
        for _ in 0..STEP.div_ceil(self.rule.costs().0) {
            run.trials += 1;
            let (reaction, gain) = self.rule.propose(&mut run.random);
            if self.judge.accepts(gain, &mut run.random) {
                self.rule.apply(reaction);
                if !run.count_reaction() | self.rule.is_solved() {
                    break;
                }
            }
        }
        if run.reactions > before {
            self.inert = 0;
            return self.rule.is_solved().then_some(End::Solved);
        }
        (self.judge.is_cold() && self.is_at_rest()).then_some(End::LocalMaximum)
    }

    fn mean_order(&mut self, _: &WorkerContext) -> f64 {
        self.rule.mean_order()
    }

    fn merit(&mut self) -> (f64, f64) {
        self.rule.merit()
    }
}
