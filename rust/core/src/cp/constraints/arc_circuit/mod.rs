//! A circuit, or routes from a depot, with a literal for each arc.

mod arcs;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::subtours::{Subtours, follow, stray_nodes};
use crate::cnf::Lit;
use crate::cp::constraints::{
    Constraint, ConstraintKind, Definitions, Export, Gaps, Gauge, Global, Relation, Routing, Wire,
    WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned};
use crate::cp::variables::{Int, Invalid, Limits};
use crate::lists::Lists;
use arcs::Arcs;

/// An arc, which is taken if its literal is true.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Edge {
    pub tail: u32,
    pub head: u32,
    pub literal: Int,
}

/// Exactly one arc leaves each node, and one enters it. Those that are no loops form at most one
/// cycle.
///
/// With a depot, which is node 0, they form any number of cycles that all pass through it. The
/// depot's own loop is not taken.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ArcCircuit {
    pub nodes: usize,
    /// Several may have the same ends.
    pub arcs: Vec<Edge>,
    pub has_depot: bool,
}

impl WireForm for Edge {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.tail).put(&self.head).put(&self.literal);
    }
}

impl WireForm for ArcCircuit {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.nodes).put(&self.arcs).put(&self.has_depot);
    }
}

impl ConstraintKind for ArcCircuit {
    fn scope(&self) -> Vec<Int> {
        self.arcs.iter().map(|arc| arc.literal).collect()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        let arcs = self.arcs.iter().map(|&arc| Edge { literal: view(arc.literal), ..arc });
        Self { arcs: arcs.collect(), ..*self }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.faults(value) == 0
    }

    fn validate(&self, _: Limits<'_>) -> Result<(), Invalid> {
        let is_within = |arc: &Edge| (arc.tail.max(arc.head) as usize) < self.nodes;
        Invalid::unless(self.arcs.iter().all(is_within), "an arc ends outside its nodes")?;
        Invalid::unless(self.depots() <= self.nodes, "it needs a node for its depot")
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        definitions.afford(self.nodes.saturating_pow(2).max(self.arcs.len()))?;
        let mut parts: Vec<_> =
            self.degrees().into_iter().map(|sum| definitions.truth(sum)).collect();
        let (leaving, mut next) = (self.leaving(), vec![Int::constant(0); self.depots()]);
        for node in self.depots()..self.nodes {
            let terms = leaving.of(node as u32).iter().map(|arc| (arc.head.into(), arc.literal));
            let sum = definitions.sum(terms);
            let is_node = definitions.is_index(sum, self.nodes);
            next.push(definitions.or_else(sum, is_node, 0));
        }
        parts.push(definitions.has_no_subtour(&next, self.depots()));
        Some(definitions.all(parts))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required_global(literal, self.nodes - self.depots())?;
        let mut arcs = self.arcs.clone();
        arcs.sort_by_key(|arc| (arc.tail, arc.head));
        let depot_loops =
            arcs.partition_point(|arc| self.has_depot && arc.tail == 0 && arc.head == 0);
        let (barred, arcs) = arcs.split_at(depot_loops);
        // CP-SAT knows only of the nodes that have arcs.
        let mut has_arcs = vec![[false; 2]; self.nodes];
        for arc in arcs {
            (has_arcs[arc.tail as usize][0], has_arcs[arc.head as usize][1]) = (true, true);
        }
        if has_arcs.as_flattened().contains(&false) {
            return None;
        }
        barred.iter().for_each(|arc| export.fix(!arc.literal));
        let merged = |parallel: &[Edge]| {
            let terms = parallel.iter().map(|arc| (1, arc.literal));
            let sum = |any| Constraint::linear(terms.chain([(-1, any)]), Relation::Equal, 0);
            match *parallel {
                [arc] => arc,
                _ => Edge { literal: export.define((0, 1), sum), ..parallel[0] },
            }
        };
        let arcs = arcs.chunk_by(|a, b| (a.tail, a.head) == (b.tail, b.head)).map(merged).collect();
        export.push(Global::Circuit { arcs, has_depot: self.has_depot });
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        self.degrees().into_iter().try_for_each(|sum| sum.post(builder, guard))?;
        let graph = Arcs::new(&self, |blocks| builder.store.variable(0, blocks));
        for (is_reached, block) in graph.blocks() {
            block.iter().try_for_each(|arc| builder.imply(arc.literal, is_reached))?;
        }
        builder.install_if(guard, Subtours { graph, depots: self.depots() });
        Ok(())
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        self.degrees().into_iter().for_each(|sum| sum.encode(encoder, guard));
        let graph = Arcs::new(&self, |blocks| encoder.integer(0, blocks));
        for (is_reached, block) in graph.blocks() {
            let [reached, passed] = [0, -1].map(|more| encoder.literal(is_reached + more));
            let taken: Vec<_> = block.iter().map(|arc| encoder.literal(arc.literal)).collect();
            taken.iter().for_each(|&lit| encoder.add([!lit, reached]));
            encoder.add(taken.into_iter().chain([!reached, passed]));
        }
        let arcs: Vec<_> = self
            .arcs
            .iter()
            .map(|arc| (arc.tail, arc.head, encoder.literal(arc.literal)))
            .collect();
        encoder.linearise_graph((self.nodes, self.depots()), arcs.into_iter(), guard);
        encoder.propagate(&self, guard, Subtours { graph, depots: self.depots() });
    }

    fn violation(&self, _: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        self.faults(value) as f64
    }

    fn violation_cost(&self) -> usize {
        self.arcs.len() + 3 * self.nodes
    }

    fn routing(&self) -> Option<Routing<'_>> {
        let (nodes, depots) = (self.nodes, self.depots());
        Some(Routing { nodes, depots, arcs: &self.arcs, ..Routing::default() })
    }

    fn routes(&self, value: &impl Fn(Int) -> i64) -> Vec<Vec<usize>> {
        let mut next = vec![0; self.nodes];
        self.taken(value).for_each(|(tail, head)| next[tail] = head);
        let mut starts: Vec<_> = self.taken(value).filter(|(tail, head)| tail != head).collect();
        starts.sort_unstable();
        let first = starts.first().map(|arc| arc.0);
        follow(starts.into_iter().take_while(|arc| Some(arc.0) == first), |node| next[node])
    }

    fn gap(&self, _: &Gaps<'_>) -> Option<i128> {
        Some(0)
    }
}

impl ArcCircuit {
    fn depots(&self) -> usize {
        self.has_depot.into()
    }

    /// The arcs that leave each node, in the order of their heads.
    fn leaving(&self) -> Lists<Edge> {
        let entries: Vec<_> = self.arcs.iter().map(|&arc| (arc.tail, arc)).collect();
        Lists::new(self.nodes, &entries).sorted_by_key(|arc| arc.head)
    }

    /// The sums that say how many arcs leave and enter each node.
    fn degrees(&self) -> Vec<Constraint> {
        let count = |terms: &[(i64, Int)], count| {
            Constraint::linear(terms.iter().copied(), Relation::Equal, count)
        };
        let [leaving, entering] = [false, true].map(|is_entering| {
            let end =
                |arc: &Edge| (if is_entering { arc.head } else { arc.tail }, (1, arc.literal));
            Lists::new(self.nodes, &self.arcs.iter().map(end).collect::<Vec<_>>())
        });
        let nodes = self.depots() as u32..self.nodes as u32;
        let mut sums: Vec<_> = nodes
            .flat_map(|node| [&leaving, &entering].map(|arcs| count(arcs.of(node), 1)))
            .collect();
        if self.has_depot {
            let at_depot = self.arcs.iter().filter(|arc| arc.tail.min(arc.head) == 0);
            let term = |arc: &Edge| (if arc.tail == 0 { 1 } else { -1 }, arc.literal);
            let (loops, others): (Vec<_>, Vec<_>) = at_depot.partition(|arc| arc.tail == arc.head);
            // That as many return as leave follows from the other sums, but only by counting.
            for arcs in [loops, others] {
                sums.push(count(&arcs.into_iter().map(term).collect::<Vec<_>>(), 0));
            }
        }
        sums
    }

    /// The tail and the head of each arc that is taken.
    fn taken(&self, value: &impl Fn(Int) -> i64) -> impl Iterator<Item = (usize, usize)> {
        let taken = self.arcs.iter().filter(|arc| value(arc.literal) == 1);
        taken.map(|arc| (arc.tail as usize, arc.head as usize))
    }

    /// The arcs that are too many or too few, and the nodes that stray.
    fn faults(&self, value: &impl Fn(Int) -> i64) -> usize {
        let (mut next, mut degrees) = (vec![None; self.nodes], vec![[0_usize; 2]; self.nodes]);
        let (mut starts, mut faults) = (Vec::new(), 0);
        for (tail, head) in self.taken(value) {
            next[tail] = Some(head);
            degrees[tail][0] += 1;
            degrees[head][1] += 1;
            if tail < self.depots() {
                starts.push((tail, head));
                faults += usize::from(tail == head);
            }
        }
        let degrees = degrees[self.depots()..].iter().flatten();
        faults += degrees.map(|degree| degree.abs_diff(1)).sum::<usize>();
        faults + stray_nodes(&next, self.depots(), starts.into_iter())
    }
}
