//! A diagram as clauses. A node needs an edge on either side, an edge needs its nodes and its
//! values, and a value needs an edge.

use super::{Mdd, Transition};
use crate::cnf::Lit;
use crate::cp::kernel::{Context, Encoder, FALSE, TRUE};
use crate::cp::variables::{Domain, Int};

impl Encoder {
    pub(super) fn diagram(&mut self, mdd: &Mdd, guard: Lit) {
        let Some(layers) = mdd.live_edges(&self.store) else { return self.add([!guard]) };
        let mut nodes = vec![FALSE; mdd.diagram.nodes];
        (nodes[0], nodes[mdd.diagram.terminal()]) = (guard, guard);
        // Where one path is all that can be true, the edges are a flow of 1.
        let is_flow =
            self.linearises(4 * mdd.diagram.edges()) && layers.iter().all(|x| is_deterministic(x));
        let flows = if is_flow { TRUE } else { FALSE };
        for (&x, layer) in mdd.of.iter().zip(&layers) {
            let (mut labels, mut sides) = (Vec::new(), Vec::new());
            for alike in layer.chunk_by(Transition::is_alike) {
                let edges: Vec<_> = alike.iter().map(|_| self.fresh()).collect();
                let label = if let [only] = edges[..] { only } else { self.fresh() };
                self.label(x, &alike[0], label, flows);
                self.add(edges.iter().copied().chain([!label]));
                self.linearise_count(&edges, &[label], (0, 0), flows);
                for (edge, &lit) in alike.iter().zip(&edges) {
                    self.add([!lit, label]);
                    sides.extend([(edge.from, lit), (edge.to, lit)]);
                }
                labels.push((alike[0], label));
            }
            sides.sort_by_key(|side| side.0);
            for edges in sides.chunk_by(|a, b| a.0 == b.0) {
                let node = &mut nodes[edges[0].0 as usize];
                *node = if *node == FALSE { self.fresh() } else { *node };
                edges.iter().for_each(|edge| self.add([!edge.1, *node]));
                let lits: Vec<_> = edges.iter().map(|edge| edge.1).collect();
                self.linearise_count(&lits, &[*node], (0, 0), flows);
                self.add(lits.into_iter().chain([!*node]));
            }
            self.support_values(x, &labels, guard, flows);
        }
    }

    /// If the literal is true, `x` has one of the edge's values.
    fn label(&mut self, x: Int, edge: &Transition, lit: Lit, flows: Lit) {
        if edge.min == edge.max {
            let is_equal = self.equals(x, edge.min);
            self.add_flow_clause(&[!lit, is_equal], flows);
        } else {
            self.confine(x, &Domain::range(edge.min, edge.max), lit);
        }
    }

    /// The labels ascend by their least values.
    fn support_values(&mut self, x: Int, labels: &[(Transition, Lit)], guard: Lit, flows: Lit) {
        let most = labels.iter().map(|label| label.0.max).fold(self.store.min(x), i64::max);
        self.confine(x, &Domain::range(labels[0].0.min, most), guard);
        for value in if self.is_narrow(x) { self.values(x) } else { Vec::new() } {
            let begun = labels.iter().take_while(|label| label.0.min <= value);
            let supports = begun.filter(|label| value <= label.0.max).map(|label| label.1);
            let is_equal = self.equals(x, value);
            self.add_flow_clause(&supports.chain([!guard, !is_equal]).collect::<Vec<_>>(), flows);
        }
    }

    /// Adds a clause that is of use to the relaxation only beside the rows of a flow.
    fn add_flow_clause(&mut self, clause: &[Lit], flows: Lit) {
        self.add(clause.iter().copied());
        self.linearise_count(clause, &[], (1, i64::MAX), flows);
    }
}

/// Whether no node of the layer has two edges for one value.
fn is_deterministic(layer: &[Transition]) -> bool {
    let mut edges = layer.to_vec();
    edges.sort_unstable_by_key(|edge| (edge.from, edge.min));
    edges.is_sorted_by(|a, b| a.from != b.from || a.max < b.min)
}
