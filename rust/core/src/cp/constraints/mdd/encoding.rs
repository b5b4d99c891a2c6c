//! A diagram as clauses. A node needs an edge on either side, an edge needs its nodes and its
//! values, and a value needs an edge.

use super::{Mdd, Transition};
use crate::cnf::Lit;
use crate::cp::kernel::{Context, Encoder, FALSE};
use crate::cp::variables::{Domain, Int};

impl Encoder {
    pub(super) fn diagram(&mut self, mdd: &Mdd, guard: Lit) {
        let Some(layers) = mdd.live_edges(&self.store) else { return self.add([!guard]) };
        let mut nodes = vec![FALSE; mdd.diagram.nodes];
        (nodes[0], nodes[mdd.diagram.terminal()]) = (guard, guard);
        for (&x, layer) in mdd.of.iter().zip(&layers) {
            let (mut labels, mut sides) = (Vec::new(), Vec::new());
            for alike in layer.chunk_by(Transition::is_alike) {
                let edges: Vec<_> = alike.iter().map(|_| self.fresh()).collect();
                let label = if let [only] = edges[..] { only } else { self.fresh() };
                self.label(x, &alike[0], label);
                self.add(edges.iter().copied().chain([!label]));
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
                self.add(edges.iter().map(|edge| edge.1).chain([!*node]));
            }
            self.support_values(x, &labels, guard);
        }
    }

    /// If the literal is true, `x` has one of the edge's values.
    fn label(&mut self, x: Int, edge: &Transition, lit: Lit) {
        if edge.min == edge.max {
            let is_equal = self.equals(x, edge.min);
            self.add([!lit, is_equal]);
        } else {
            self.confine(x, &Domain::range(edge.min, edge.max), lit);
        }
    }

    /// The labels ascend by their least values.
    fn support_values(&mut self, x: Int, labels: &[(Transition, Lit)], guard: Lit) {
        let most = labels.iter().map(|label| label.0.max).fold(self.store.min(x), i64::max);
        self.confine(x, &Domain::range(labels[0].0.min, most), guard);
        for value in if self.is_narrow(x) { self.values(x) } else { Vec::new() } {
            let begun = labels.iter().take_while(|label| label.0.min <= value);
            let supports = begun.filter(|label| value <= label.0.max).map(|label| label.1);
            let is_equal = self.equals(x, value);
            self.add(supports.chain([!guard, !is_equal]));
        }
    }
}
