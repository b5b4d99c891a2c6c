//! Routes by successors: the tours of vehicles from their depots, or one circuit through some
//! nodes.

mod dimension;
mod export;
mod successors;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::subtours::{Subtours, follow, stray_nodes};
use crate::cnf::Lit;
use crate::cp::constraints::{
    AllDifferent, Bounds, ConstraintKind, Definitions, Distinct, Export, Gauge, Narrowed, Routing,
    Strength, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned, Role};
use crate::cp::variables::{Int, Interval, Invalid, Limits};
use successors::Successors;

pub use dimension::Dimension;

/// Going from each node to its successor, each cycle passes through exactly one depot. Without
/// depots there is at most one cycle. A node that is its own successor lies on none.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Routes {
    pub successors: Vec<Int>,
    /// So many of the first nodes are depots.
    pub depots: usize,
    /// Whether a node that is no depot may be its own successor.
    pub is_optional: bool,
    /// They need a depot.
    pub dimensions: Vec<Dimension>,
}

impl WireForm for Routes {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.successors).put(&self.depots).put(&self.is_optional).put(&self.dimensions);
    }
}

impl ConstraintKind for Routes {
    fn scope(&self) -> Vec<Int> {
        self.successors.iter().copied().chain(self.amounts()).collect()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self {
            successors: self.successors.iter().copied().map(view).collect(),
            dimensions: self.dimensions.iter().map(|dimension| dimension.mapped(view)).collect(),
            ..*self
        }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.faults(value) == 0
    }

    fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
        Invalid::unless(self.depots <= self.len(), "it has more depots than nodes")?;
        Invalid::unless(self.depots > 0 || self.dimensions.is_empty(), "it needs a depot")?;
        self.dimensions.iter().try_for_each(|dimension| dimension.validate(self, limits))
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        definitions.afford((1 + 2 * self.dimensions.len()) * self.len().pow(2))?;
        let (mut parts, mut next) = (Vec::new(), Vec::new());
        for (node, &x) in self.successors.iter().enumerate() {
            let is_node = definitions.is_index(x, self.len());
            next.push(definitions.or_else(x, is_node, 0));
            parts.push(is_node);
            if self.must_visit(node) {
                parts.push(!definitions.equal(x, Int::constant(node as i64)));
            }
        }
        parts.push(definitions.truth(self.all_different()));
        parts.push(definitions.has_no_subtour(&next, self.depots));
        for dimension in &self.dimensions {
            for (tail, head) in self.pairs() {
                for leg in dimension.legs(self.depots, tail, head) {
                    let is_taken = definitions.equal(next[tail], Int::constant(head as i64));
                    let is_kept = definitions.at_most(&[leg.from, -leg.to], 0);
                    parts.push(definitions.any([!is_taken, is_kept]));
                }
            }
        }
        Some(definitions.all(parts))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required_global(literal, self.len())?;
        export.afford((1 + 2 * self.dimensions.len()) * self.len().pow(2))?;
        self.state_by_arcs(export);
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        for (node, &x) in self.successors.iter().enumerate() {
            builder.imply(guard, x.at_least(0))?;
            builder.imply(guard, x.at_most(self.len() as i64 - 1))?;
            if self.must_visit(node) {
                successors::is_not(x, node).post(builder, guard)?;
            }
        }
        self.all_different().post(builder, guard)?;
        builder.install_if(guard, self.subtours());
        dimension::stops(self).for_each(|stop| builder.install_if(guard, stop));
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        self.successors.iter().for_each(|&x| cast(x, Role::Central));
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let arcs = encoder.cycles(&self.successors, self.depots, guard);
        for node in (0..self.len()).filter(|&node| self.must_visit(node)) {
            let is_loop = encoder.equals(self.successors[node], node as i64);
            encoder.add([!guard, !is_loop]);
        }
        encoder.propagate(&self, guard, self.subtours());
        dimension::encode(self, arcs, encoder, guard);
    }

    fn violation(&self, _: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        self.faults(value) as f64
    }

    fn violation_cost(&self) -> usize {
        (3 + self.dimensions.len()) * self.len()
    }

    fn distinct(&self) -> Option<Distinct<'_>> {
        Some(Distinct { of: &self.successors, is_equivalent: false })
    }

    fn routing(&self) -> Option<Routing<'_>> {
        let Self { successors, depots, dimensions, .. } = self;
        Some(Routing { nodes: self.len(), depots: *depots, arcs: &[], successors, dimensions })
    }

    fn routes(&self, value: &impl Fn(Int) -> i64) -> Vec<Vec<usize>> {
        let next = |node: usize| value(self.successors[node]) as usize;
        let first_visit = (0..self.len()).find(|&node| next(node) != node);
        let firsts = (0..self.depots).chain(first_visit.filter(|_| self.depots == 0));
        follow(firsts.map(|first| (first, next(first))), next)
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        bounds.narrow_all(&self.successors, Interval::indices(self.len()))
    }
}

impl Routes {
    /// One cycle through the nodes that are not their own successors.
    pub fn subcircuit(successors: Vec<Int>) -> Self {
        Self { successors, depots: 0, is_optional: true, dimensions: Vec::new() }
    }

    fn len(&self) -> usize {
        self.successors.len()
    }

    fn must_visit(&self, node: usize) -> bool {
        node >= self.depots && !self.is_optional
    }

    /// The tail and the head of every arc that is no loop.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let count = self.len();
        let all = (0..count).flat_map(move |tail| (0..count).map(move |head| (tail, head)));
        all.filter(|(tail, head)| tail != head)
    }

    fn amounts(&self) -> impl Iterator<Item = Int> {
        self.dimensions.iter().flat_map(Dimension::scope)
    }

    fn all_different(&self) -> AllDifferent {
        AllDifferent { of: self.successors.clone(), strength: Strength::Value }
    }

    fn subtours(&self) -> Subtours<Successors> {
        let has_loops = self.depots == 0 && self.is_optional;
        Subtours {
            graph: Successors { of: self.successors.clone(), has_loops },
            depots: self.depots,
        }
    }

    /// The nodes that stray or are wrongly left out, and the arcs that break a dimension.
    fn faults(&self, value: &impl Fn(Int) -> i64) -> usize {
        let head = |&x: &Int| usize::try_from(value(x)).ok().filter(|&node| node < self.len());
        let next: Vec<_> = self.successors.iter().map(head).collect();
        let arcs = next.iter().enumerate().filter_map(|(tail, &head)| Some((tail, head?)));
        let starts = arcs.clone().take_while(|arc| arc.0 < self.depots);
        let is_broken = |&(tail, head): &(usize, usize)| {
            let dimensions = self.dimensions.iter();
            let mut legs = dimensions.flat_map(|dimension| dimension.legs(self.depots, tail, head));
            (tail == head && self.must_visit(tail))
                || legs.any(|leg| value(leg.from) > value(leg.to))
        };
        stray_nodes(&next, self.depots, starts)
            + next[..self.depots].iter().filter(|head| head.is_none()).count()
            + arcs.filter(is_broken).count()
    }
}
