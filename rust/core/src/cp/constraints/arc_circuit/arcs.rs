//! A graph whose arcs are literals.
//!
//! To look at all of them in each propagation would take quadratic time. So the arcs of a node come
//! in *blocks*, and a variable counts the blocks up to the last in which an arc is taken.

use super::{ArcCircuit, Edge};
use crate::cp::constraints::subtours::Graph;
use crate::cp::kernel::{Context, Event, Pruned, Reason, Watch, watch_all};
use crate::cp::variables::Int;
use crate::lists::Lists;

/// The arcs in a block. Tests have too few arcs to fill a larger one.
const BLOCK: usize = if cfg!(test) { 2 } else { 8 };

/// The arcs that leave each node, in the order of their heads.
pub struct Arcs {
    leaving: Lists<Edge>,
    /// For each node, the counter of its blocks. It is a constant for one block, and for a depot.
    counters: Vec<Int>,
    has_depot: bool,
}

impl Arcs {
    /// `variable` makes a counter for so many blocks.
    pub fn new(circuit: &ArcCircuit, mut variable: impl FnMut(i64) -> Int) -> Self {
        let (leaving, has_depot) = (circuit.leaving(), circuit.has_depot);
        let counter = |node: u32| match leaving.of(node).len().div_ceil(BLOCK) as i64 {
            _ if has_depot && node == 0 => Int::constant(0),
            blocks @ ..=1 => Int::constant(blocks),
            blocks => variable(blocks),
        };
        let counters = (0..circuit.nodes as u32).map(counter).collect();
        Self { leaving, counters, has_depot }
    }

    /// Each block that has a counter, after the literal that says that the counter has reached it.
    pub fn blocks(&self) -> impl Iterator<Item = (Int, &[Edge])> {
        let counted = (0..).zip(&self.counters).filter(|entry| entry.1.variable() != 0);
        counted.flat_map(|(node, counter)| {
            (1..).map(|count| counter.at_least(count)).zip(self.leaving.of(node).chunks(BLOCK))
        })
    }

    #[inline]
    fn taken(&self, context: &impl Context, node: usize) -> Option<&Edge> {
        let block = (context.min(self.counters[node]) as usize).checked_sub(1)?;
        let mut arcs = self.leaving.of(node as u32)[block * BLOCK..].iter().take(BLOCK);
        arcs.find(|arc| context.is_true(arc.literal))
    }

    fn between(&self, tail: usize, head: usize) -> &[Edge] {
        let arcs = self.leaving.of(tail as u32);
        let rest = &arcs[arcs.partition_point(|arc| (arc.head as usize) < head)..];
        &rest[..rest.iter().take_while(|arc| arc.head as usize == head).count()]
    }
}

impl Graph for Arcs {
    fn nodes(&self) -> usize {
        self.counters.len()
    }

    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.counters, Event::Min);
        for arc in (0..self.nodes() as u32).flat_map(|node| self.leaving.of(node)) {
            let is_visit = arc.tail == arc.head && !self.has_depot;
            watch(arc.literal, if is_visit { Event::Bounds } else { Event::Min });
        }
    }

    fn next(&self, context: &impl Context, node: usize) -> Option<usize> {
        self.taken(context, node).map(|arc| arc.head as usize)
    }

    fn may_loop(&self, context: &impl Context, node: usize) -> bool {
        self.between(node, node).iter().any(|arc| !context.is_false(arc.literal))
    }

    fn explain_next(&self, context: &impl Context, node: usize, reason: &mut Reason) {
        reason.push(self.taken(context, node).expect("`next` has found it").literal);
    }

    fn explain_visit(&self, node: usize, reason: &mut Reason) {
        reason.extend(self.between(node, node).iter().map(|arc| !arc.literal));
    }

    fn forbid<C: Context>(
        &self,
        context: &mut C,
        (tail, head): (usize, usize),
        why: impl Fn(&C, &mut Reason),
    ) -> Pruned {
        self.between(tail, head).iter().try_for_each(|arc| context.infer(!arc.literal, &why))
    }

    fn leave_out<C: Context>(
        &self,
        context: &mut C,
        node: usize,
        why: impl Fn(&C, &mut Reason),
    ) -> Pruned {
        match self.between(node, node) {
            [only] => context.infer(only.literal, why),
            _ => Ok(()),
        }
    }
}
