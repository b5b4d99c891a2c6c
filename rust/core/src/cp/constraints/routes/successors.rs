//! A graph whose arcs are the values of integers.

use crate::cp::constraints::subtours::Graph;
use crate::cp::constraints::{Constraint, Relation};
use crate::cp::kernel::{Context, Event, Pruned, Reason, Watch, watch_all};
use crate::cp::variables::Int;

/// The successor of each node.
pub struct Successors {
    pub of: Vec<Int>,
    /// Whether the loss of a loop can rule out other arcs.
    pub has_loops: bool,
}

/// The constraint that the successor is not this node.
pub fn is_not(successor: Int, node: usize) -> Constraint {
    Constraint::linear([(1, successor)], Relation::NotEqual, node as i64)
}

impl Graph for Successors {
    fn nodes(&self) -> usize {
        self.of.len()
    }

    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.of, Event::Value);
        watch_all(watch, self.of.iter().filter(|_| self.has_loops), Event::Removal);
    }

    fn next(&self, context: &impl Context, node: usize) -> Option<usize> {
        context.value(self.of[node]).map(|head| head as usize).filter(|&head| head < self.nodes())
    }

    fn may_loop(&self, context: &impl Context, node: usize) -> bool {
        context.contains(self.of[node], node as i64)
    }

    fn explain_next(&self, context: &impl Context, node: usize, reason: &mut Reason) {
        reason.push_equal(self.of[node], context.min(self.of[node]));
    }

    fn explain_visit(&self, node: usize, reason: &mut Reason) {
        reason.push_unequal(self.of[node], node as i64);
    }

    fn forbid<C: Context>(
        &self,
        context: &mut C,
        (tail, head): (usize, usize),
        why: impl Fn(&C, &mut Reason),
    ) -> Pruned {
        context.exclude(self.of[tail], head as i64, why)
    }

    fn leave_out<C: Context>(
        &self,
        context: &mut C,
        node: usize,
        why: impl Fn(&C, &mut Reason),
    ) -> Pruned {
        let (x, node) = (self.of[node], node as i64);
        [x.at_least(node), x.at_most(node)].into_iter().try_for_each(|end| context.infer(end, &why))
    }
}
