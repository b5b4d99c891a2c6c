//! What the subsolver needs of a search that makes proposals.

use super::side::SideConstraints;
use crate::cp::statistics::Statistics;
use crate::run::{Random, WorkerContext};

/// How good a plan is. Less is better, and the violation counts first.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Score {
    pub violation: f64,
    pub cost: f64,
}

impl Score {
    pub const WORST: Self = Self { violation: f64::INFINITY, cost: f64::INFINITY };
}

/// The best plan that breaks nothing that the search knows of.
pub struct Record<P> {
    pub plan: Option<P>,
    pub cost: f64,
    /// Whether it is the search's own, and has yet to be proposed.
    pub is_news: bool,
}

impl<P> Default for Record<P> {
    fn default() -> Self {
        Self { plan: None, cost: f64::INFINITY, is_news: false }
    }
}

impl<P> Record<P> {
    /// Says whether the plan is the new record.
    pub fn offer(&mut self, score: Score, plan: impl FnOnce() -> P) -> bool {
        let is_better = score.violation == 0.0 && score.cost < self.cost;
        if is_better {
            *self = Self { plan: Some(plan()), cost: score.cost, is_news: true };
        }
        is_better
    }

    /// The same for a plan that is known to the race already.
    pub fn adopt(&mut self, score: Score, plan: impl FnOnce() -> P) -> bool {
        let is_better = self.offer(score, plan);
        self.is_news &= !is_better;
        is_better
    }
}

/// What a search has for one turn.
pub struct Effort<'a> {
    /// In units of about a nanosecond.
    pub spent: u64,
    pub statistics: Statistics,
    budget: u64,
    pub stop: &'a WorkerContext,
    pub random: &'a mut Random,
    side: &'a mut SideConstraints,
}

impl<'a> Effort<'a> {
    pub(super) fn new(
        budget: u64,
        stop: &'a WorkerContext,
        random: &'a mut Random,
        side: &'a mut SideConstraints,
    ) -> Self {
        Self { spent: 0, statistics: Statistics::default(), budget, stop, random, side }
    }

    /// Asking is work too, so that a turn ends even if its steps have nothing to count.
    pub fn is_left(&mut self) -> bool {
        self.spent += 20;
        self.spent < self.budget && !self.stop.should_stop()
    }

    /// The variables that the side constraints depend on.
    pub fn side_inputs(&self) -> impl Iterator<Item = u32> {
        self.side.inputs()
    }

    /// How far a plan with these values of the variables is from keeping the side constraints.
    pub fn side_violation(&mut self, value: impl Fn(u32) -> Option<i64>) -> f64 {
        self.spent += self.side.cost;
        self.side.violation(value)
    }
}

/// A search whose best plan is its proposal. Its variables are those of the store.
pub trait Search: Send {
    /// Nothing if it cannot go on.
    fn advance(&mut self, effort: &mut Effort<'_>) -> Option<()>;

    /// Whether there is a new proposal since the last call.
    fn take_news(&mut self) -> bool;

    /// The value that the proposal gives a variable.
    fn value(&self, variable: u32) -> Option<i64>;

    /// Whether that value is a decision, and not merely one that would go with the decisions.
    fn decides(&self, variable: u32) -> bool;

    /// Takes note of a solution of the model. It gets none until it is ready.
    fn adopt(&mut self, values: Vec<i64>);

    fn is_ready(&self) -> bool {
        true
    }

    /// Whether it knows that it will find nothing better.
    fn is_done(&self) -> bool {
        false
    }

    /// There are new side constraints, so no score so far holds.
    fn forget(&mut self);

    /// The work for which it is usual that a good plan of this size is not improved.
    fn patience(&self) -> u64;

    /// The memory that it holds alone.
    fn bytes(&self) -> usize;
}
