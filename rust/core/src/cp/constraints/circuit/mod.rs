//! One cycle through all nodes.

mod connectivity;
mod encoding;
mod paths;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::element::item;
use super::subtours::follow;
use crate::cnf::Lit;
use crate::cp::constraints::{
    AllDifferent, Bounds, ConstraintKind, Definitions, Distinct, Export, Gauge, Narrowed, Routes,
    Routing, Strength, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned, Role};
use crate::cp::variables::{Int, Interval};
use connectivity::Connectivity;
pub(super) use encoding::ArcLiteral;
use paths::Paths;

/// Going from each node to its successor, one cycle visits all nodes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Circuit {
    pub successors: Vec<Int>,
}

impl WireForm for Circuit {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.successors);
    }
}

impl ConstraintKind for Circuit {
    fn scope(&self) -> Vec<Int> {
        self.successors.clone()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { successors: self.successors.iter().copied().map(view).collect() }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let next = |node: i64| item(&self.successors, node).map(value);
        let tour = std::iter::successors(next(0), |&node| next(node));
        tour.take(self.successors.len()).position(|node| node == 0)
            == self.successors.len().checked_sub(1)
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        // The tour from node 0 comes back after exactly as many steps as there are nodes.
        let (successors, count): (Arc<[Int]>, _) =
            (self.successors.as_slice().into(), self.successors.len());
        definitions.afford(count.pow(2))?;
        let (mut node, mut parts) = (Int::constant(0), Vec::new());
        for step in 1..=count {
            let is_node;
            (is_node, node) = definitions.item(&successors, node);
            let is_back = definitions.equal(node, Int::constant(0));
            parts.extend([is_node, if step == count { is_back } else { !is_back }]);
        }
        Some(definitions.all(parts))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        // The loop of a lone node is a circuit, but no route.
        let successors = Some(self.successors.clone()).filter(|nodes| nodes.len() > 1)?;
        Routes { is_optional: false, ..Routes::subcircuit(successors) }.export(export, literal)
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        if self.successors.is_empty() {
            return Ok(());
        }
        let (last, successors) = (self.successors.len() as i64 - 1, self.successors);
        for &x in &successors {
            builder.imply(guard, x.at_least(0))?;
            builder.imply(guard, x.at_most(last))?;
        }
        AllDifferent { of: successors.clone(), strength: Strength::Value }.post(builder, guard)?;
        builder.install_if(guard, Paths(successors.clone()));
        let connectivity = Connectivity::new(successors, &mut builder.store);
        builder.install_if(guard, connectivity);
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        self.successors.iter().for_each(|&x| cast(x, Role::Central));
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        encoder.cycles(&self.successors, 0, guard);
        encoder.propagate(&self, guard, Paths(self.successors.clone()));
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        gauge.read(&self.successors, value);
        // Every walk but one is too many, and so is a single one that does not close.
        let (mut walks, mut node) = (0, 0);
        for start in 0..self.successors.len() {
            if gauge.numbers[start] != i64::MIN {
                (walks, node) = (walks + 1, start as i64);
                while let Some(next) =
                    gauge.numbers.get_mut(node as usize).filter(|next| **next != i64::MIN)
                {
                    node = std::mem::replace(next, i64::MIN);
                }
            }
        }
        f64::from((walks - 1).max(i32::from(node != 0)))
    }

    fn violation_cost(&self) -> usize {
        2 * self.successors.len()
    }

    fn distinct(&self) -> Option<Distinct<'_>> {
        Some(Distinct { of: &self.successors, is_equivalent: false })
    }

    fn routing(&self) -> Option<Routing<'_>> {
        let successors = &self.successors;
        Some(Routing { nodes: successors.len(), successors, ..Routing::default() })
    }

    fn routes(&self, value: &impl Fn(Int) -> i64) -> Vec<Vec<usize>> {
        let next = |node: usize| value(self.successors[node]) as usize;
        follow(self.successors.first().map(|_| (0, next(0))).into_iter(), next)
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        bounds.narrow_all(&self.successors, Interval::indices(self.successors.len()))
    }
}
