//! Routes by arcs, as files have them.
//!
//! Files know only one depot. That is a new node 0, which leads to each of the true depots, and
//! takes the arcs that would return to them.

use std::sync::Arc;

use super::Routes;
use crate::cp::constraints::{ArcCircuit, Constraint, Edge, Element, Export, Relation};
use crate::cp::variables::Int;

impl Routes {
    pub(super) fn state_by_arcs(&self, export: &mut Export<'_>) {
        let has_depot = self.depots > 0;
        let number = |node: usize| node as u32 + u32::from(has_depot);
        let leads_to = |depot| Edge { tail: 0, head: number(depot), literal: Int::TRUE };
        let mut arcs: Vec<_> = (0..self.depots).map(leads_to).collect();
        for (tail, &successor) in self.successors.iter().enumerate() {
            let (min, max) = export.bounds(successor);
            let heads = (0..self.len()).filter(|&head| (min..=max).contains(&(head as i64)));
            for head in heads.filter(|&head| head != tail || !self.must_visit(tail)) {
                let literal = export.equal(successor, Int::constant(head as i64));
                for leg in self.dimensions.iter().flat_map(|of| of.legs(self.depots, tail, head)) {
                    let rises =
                        Constraint::linear([(1, leg.from), (-1, leg.to)], Relation::AtMost, 0);
                    export.require(rises.only_if(vec![literal]));
                }
                let head = if head < self.depots { 0 } else { number(head) };
                arcs.push(Edge { tail: number(tail), head, literal });
            }
        }
        export.require(ArcCircuit { nodes: number(self.len()) as usize, arcs, has_depot });
        if self.depots > 1 {
            self.return_home(export);
        }
    }

    /// Each node has the same depot as its successor. One that is left out has the first.
    fn return_home(&self, export: &mut Export<'_>) {
        let last = self.depots as i64 - 1;
        let bounds = |node| if node <= last { (node, node) } else { (0, last) };
        let homes: Arc<[Int]> =
            (0..self.len() as i64).map(|at| export.variable(bounds(at))).collect();
        for (node, (&result, &index)) in homes.iter().zip(&self.successors).enumerate() {
            export.require(Element { result, index, array: Arc::clone(&homes) });
            if node >= self.depots && self.is_optional {
                let is_left_out = export.equal(index, Int::constant(node as i64));
                let is_first = Constraint::linear([(1, result)], Relation::AtMost, 0);
                export.require(is_first.only_if(vec![is_left_out]));
            }
        }
    }
}
