//! What routes by successors and by arcs have in common: no cycle closes that they do not allow.
//!
//! The first nodes may be *depots*. A cycle then has to pass through exactly one of them. Without
//! depots there is at most one cycle. A *loop*, from a node to itself, is no cycle here, and leaves
//! its node out.

use std::sync::Arc;

use crate::cp::constraints::{ArgMax, Definitions, Element};
use crate::cp::kernel::{
    Context, Cost, Propagated, Propagator, Pruned, Reason, Scratch, Status, Watch,
};
use crate::cp::variables::Int;

const NONE: u32 = u32::MAX;

/// The arcs among which a search chooses. Other constraints see to it that one leaves each node
/// and one enters it.
pub trait Graph: Send + Sync {
    fn nodes(&self) -> usize;

    /// Subscribes to the choice of any arc, and to the loss of any loop.
    fn watch(&self, watch: Watch<'_>);

    /// The head of the arc that has been chosen to leave the node.
    fn next(&self, context: &impl Context, node: usize) -> Option<usize>;

    fn may_loop(&self, context: &impl Context, node: usize) -> bool;

    /// Adds the reason for what `next` says of the node.
    fn explain_next(&self, context: &impl Context, node: usize, reason: &mut Reason);

    /// Adds the reason why the node may not loop.
    fn explain_visit(&self, node: usize, reason: &mut Reason);

    /// Rules out all arcs from the tail to the head.
    fn forbid<C: Context>(
        &self,
        context: &mut C,
        ends: (usize, usize),
        why: impl Fn(&C, &mut Reason),
    ) -> Pruned;

    /// Chooses the node's loop, if it has just one.
    fn leave_out<C: Context>(
        &self,
        context: &mut C,
        node: usize,
        why: impl Fn(&C, &mut Reason),
    ) -> Pruned;
}

/// The propagator that follows the chosen arcs.
pub struct Subtours<G> {
    pub graph: G,
    pub depots: usize,
}

/// Chosen arcs that follow each other, up to a depot, an open node or the first node again.
#[derive(Clone, Copy)]
struct Path {
    first: usize,
    last: usize,
    nodes: usize,
}

#[derive(Default)]
struct Buffers {
    next: Vec<u32>,
    is_entered: Vec<bool>,
    /// For each node, the first node of its path.
    path_of: Vec<u32>,
    paths: Vec<Path>,
}

impl Buffers {
    fn read(&mut self, graph: &impl Graph, depots: usize, context: &impl Context) {
        let Self { next, is_entered, path_of, paths } = self;
        let count = graph.nodes();
        next.clear();
        next.extend((0..count).map(|node| graph.next(context, node).map_or(NONE, |to| to as u32)));
        is_entered.clear();
        is_entered.resize(count, false);
        next.iter().filter(|&&to| to != NONE).for_each(|&to| is_entered[to as usize] = true);
        path_of.clear();
        path_of.resize(count, NONE);
        paths.clear();
        // Paths are walked from their starts. What is left then lies on cycles.
        for takes_cycles in [false, true] {
            for first in 0..count {
                let is_start = takes_cycles || first < depots || !is_entered[first];
                if !is_start || path_of[first] != NONE {
                    continue;
                }
                let (mut last, mut nodes) = (first, 1);
                path_of[first] = first as u32;
                while next[last] as usize >= depots
                    && path_of.get(next[last] as usize) == Some(&NONE)
                {
                    (last, nodes) = (next[last] as usize, nodes + 1);
                    path_of[last] = first as u32;
                }
                paths.push(Path { first, last, nodes });
            }
        }
    }
}

impl<G: Graph> Subtours<G> {
    /// Adds the reason for the first so many arcs from the node on.
    fn explain(
        &self,
        context: &impl Context,
        next: &[u32],
        (first, arcs): (usize, usize),
        reason: &mut Reason,
    ) {
        let tails =
            std::iter::successors(Some(first), |&node| next.get(node).map(|&to| to as usize));
        tails.take(arcs).for_each(|node| self.graph.explain_next(context, node, reason));
    }

    /// A path without a depot does not close, and one from a depot does not join one to another.
    fn keep_to_depots<C: Context>(&self, context: &mut C, buffers: &Buffers) -> Pruned {
        let Buffers { next, paths, .. } = buffers;
        let (from_depots, others) = paths.split_at(self.depots);
        for &Path { first, last, nodes } in others.iter().filter(|path| path.nodes > 1) {
            self.graph.forbid(context, (last, first), |context, reason| {
                self.explain(context, next, (first, nodes - 1), reason);
            })?;
        }
        if self.depots == 1 {
            return Ok(());
        }
        // Each way to a depot: its first node, its number of arcs, and the depot.
        let homeward = others.iter().map(|path| (path.first, path.nodes, next[path.last] as usize));
        let ways = (0..self.depots).map(|depot| (depot, 0, depot)).chain(homeward);
        context.spend(self.depots.pow(2) / 2);
        for (entry, arcs, depot) in ways.filter(|way| way.2 < self.depots) {
            for &Path { first, last, nodes } in
                from_depots.iter().filter(|path| path.first != depot)
            {
                self.graph.forbid(context, (last, entry), |context, reason| {
                    self.explain(context, next, (first, nodes - 1), reason);
                    self.explain(context, next, (entry, arcs), reason);
                })?;
            }
        }
        Ok(())
    }

    /// A path does not close while a node off it must be visited. Once it has, the rest is left
    /// out.
    fn keep_to_one<C: Context>(&self, context: &mut C, buffers: &Buffers) -> Pruned {
        let (Buffers { next, paths, path_of, .. }, count) = (buffers, self.graph.nodes());
        let visited_off = |context: &C, path: u32| {
            (0..count).find(|&node| path_of[node] != path && !self.graph.may_loop(context, node))
        };
        let visited = visited_off(context, NONE);
        for &Path { first, last, nodes } in paths.iter().filter(|path| path.nodes > 1) {
            let witness = match visited {
                Some(node) if path_of[node] == first as u32 => visited_off(context, first as u32),
                elsewhere => elsewhere,
            };
            if let Some(witness) = witness {
                self.graph.forbid(context, (last, first), |context, reason| {
                    self.explain(context, next, (first, nodes - 1), reason);
                    self.graph.explain_visit(witness, reason);
                })?;
            } else if next[last] as usize == first {
                for node in (0..count).filter(|&node| path_of[node] != first as u32) {
                    self.graph.leave_out(context, node, |context, reason| {
                        self.explain(context, next, (first, nodes), reason);
                    })?;
                }
            }
        }
        Ok(())
    }
}

impl<G: Graph, C: Context> Propagator<C> for Subtours<G> {
    fn watch(&self, watch: Watch<'_>) {
        self.graph.watch(watch);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, context: &mut C, scratch: &mut Scratch) -> Propagated {
        let buffers: &mut Buffers = scratch.buffers();
        buffers.read(&self.graph, self.depots, context);
        context.spend(self.graph.nodes());
        match self.depots {
            0 => self.keep_to_one(context, buffers)?,
            _ => self.keep_to_depots(context, buffers)?,
        }
        Ok(Status::Unfinished)
    }
}

impl Definitions<'_> {
    /// Whether all cycles are allowed, if no node but a depot is entered twice. Each of `next` is a
    /// node in every assignment.
    pub(super) fn has_no_subtour(&mut self, next: &[Int], depots: usize) -> Int {
        let node = |node: usize| Int::constant(node as i64);
        if next.is_empty() {
            return Int::TRUE;
        }
        let nodes = (0, next.len() as i64 - 1);
        let loops: Vec<_> = (0..).zip(next).map(|(from, &to)| self.equal(node(from), to)).collect();
        // Without depots, the first node that is visited stands in for one.
        let root = (depots == 0).then(|| {
            let of = loops.iter().map(|&is_loop| !is_loop).collect();
            self.define(nodes, |index| ArgMax { index, of })
        });
        let step = |(from, &to): (usize, &Int)| match root {
            Some(root) => {
                let is_root = self.equal(root, node(from));
                self.or_else(to, !is_root, from as i64)
            }
            None if from < depots => node(from),
            None => to,
        };
        // Where each node leads if the depots hold on to all that comes, by doubling the steps.
        let mut ends: Arc<[Int]> = next.iter().enumerate().map(step).collect();
        let mut end_of = |index: Int, array: &Arc<[Int]>| {
            self.define(nodes, |result| Element { result, index, array: Arc::clone(array) })
        };
        for _ in 0..next.len().next_power_of_two().ilog2() {
            ends = ends.iter().map(|&index| end_of(index, &ends)).collect();
        }
        let returns: Vec<_> = next[..depots].iter().map(|&index| end_of(index, &ends)).collect();
        let mut parts: Vec<_> =
            (0..).zip(returns).map(|(depot, end)| self.equal(end, node(depot))).collect();
        for (&end, &is_loop) in ends.iter().zip(&loops).skip(depots) {
            let arrives = match root {
                Some(root) => self.equal(end, root),
                None => self.at_most(&[end], depots as i64 - 1),
            };
            parts.push(self.any([is_loop, arrives]));
        }
        self.all(parts)
    }
}

/// The cycles of a solution, in which `next` gives the successor of each node but the depots.
/// Each of `starts` is a first node and the node after it.
pub fn follow(
    starts: impl Iterator<Item = (usize, usize)>,
    next: impl Fn(usize) -> usize,
) -> Vec<Vec<usize>> {
    let route = |(first, second)| {
        let rest = std::iter::successors(Some(second), |&node| Some(next(node)));
        std::iter::once(first).chain(rest.take_while(|&node| node != first)).collect()
    };
    starts.map(route).collect()
}

/// How many nodes are not reached from where they may be, or lead to another depot than their own,
/// in plain code. `starts` are the arcs that leave depots, and `next` is `None` at an open end.
pub fn stray_nodes(
    next: &[Option<usize>],
    depots: usize,
    starts: impl Iterator<Item = (usize, usize)>,
) -> usize {
    let mut is_met: Vec<_> =
        (0..next.len()).map(|node| node < depots || next[node] == Some(node)).collect();
    let first_visit = (depots == 0).then(|| is_met.iter().position(|is_met| !is_met)).flatten();
    let mut faults = 0;
    for (home, start) in starts.chain(first_visit.map(|node| (node, node))) {
        let mut at = Some(start);
        while let Some(node) = at.filter(|&node| !is_met[node]) {
            (is_met[node], at) = (true, next[node]);
        }
        faults += usize::from(at != Some(home));
    }
    faults + is_met.iter().filter(|&&is_met| !is_met).count()
}
