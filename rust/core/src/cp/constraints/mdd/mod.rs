//! Multi-valued decision diagrams, which also state the tables that have wildcards.

mod diagram;
mod encoding;
mod paths;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Automaton, Bounds, ConstraintKind, Definitions, Export, Gauge, Member, Narrowed, Regular, Wire,
    WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned, Role};
use crate::cp::variables::{Domain, Int, Interval, Invalid, LIMIT, Limits};

pub use diagram::{Diagram, Transition};

/// Some path from the root has an edge for the value of each integer in turn.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mdd {
    pub of: Vec<Int>,
    pub diagram: Arc<Diagram>,
}

impl WireForm for Mdd {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.of).put(&self.diagram);
    }
}

impl ConstraintKind for Mdd {
    fn scope(&self) -> Vec<Int> {
        self.of.clone()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { of: self.of.iter().copied().map(view).collect(), diagram: Arc::clone(&self.diagram) }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.mismatches(value) == 0
    }

    fn validate(&self, _: Limits<'_>) -> Result<(), Invalid> {
        Invalid::unless(
            self.of.len() == self.diagram.layers.len(),
            "it needs a layer for each item",
        )
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        // A literal for each node, which says whether it is reached.
        definitions.afford(self.diagram.edges())?;
        let mut is_reached = vec![Int::FALSE; self.diagram.nodes];
        is_reached[0] = Int::TRUE;
        for (&x, layer) in self.of.iter().zip(&self.diagram.layers) {
            let (mut labels, mut steps) = (FxHashMap::default(), Vec::new());
            for edge in layer {
                let label =
                    || definitions.truth(Member { x, set: Domain::range(edge.min, edge.max) });
                let is_read = *labels.entry((edge.min, edge.max)).or_insert_with(label);
                steps.push((edge.to, definitions.all([is_reached[edge.from as usize], is_read])));
            }
            steps.sort_by_key(|step| step.0);
            for ways in steps.chunk_by(|a, b| a.0 == b.0) {
                is_reached[ways[0].0 as usize] = definitions.any(ways.iter().map(|way| way.1));
            }
        }
        Some(is_reached[self.diagram.terminal()])
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        // A diagram is an automaton if no node has two edges for one value.
        export.required_global(literal, self.of.len())?;
        let mut transitions = Vec::new();
        for (&x, layer) in self.of.iter().zip(&self.diagram.layers) {
            let (min, max) = export.bounds(x);
            for edge in layer {
                let values = edge.min.max(min)..=edge.max.min(max);
                export.afford(transitions.len().saturating_add(values.size_hint().0))?;
                transitions.extend(values.map(|value| (edge.from, value, edge.to)));
            }
        }
        let automaton = Automaton::new(transitions, 0, vec![self.diagram.terminal() as u32]);
        automaton.validate().ok()?;
        Regular { of: self.of.clone(), automaton: automaton.into() }.export(export, literal)
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        builder.install_if(guard, self);
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        self.of.iter().for_each(|&x| cast(x, Role::Central));
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        encoder.diagram(&self, guard);
    }

    fn violation(&self, _: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        self.mismatches(value) as f64
    }

    fn violation_cost(&self) -> usize {
        self.diagram.edges() / 2
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        for (&x, layer) in self.of.iter().zip(&self.diagram.layers) {
            let ends = layer.iter().flat_map(|edge| [edge.min, edge.max]);
            // A wildcard also stands for the values beyond the limit.
            if ends.clone().all(|end| end.abs() < LIMIT) {
                bounds.narrow(x, Interval::around(ends))?;
            }
        }
        Ok(())
    }
}

impl Mdd {
    /// The fewest integers that miss their edge on any path. With no path it is more than all.
    fn mismatches(&self, value: &impl Fn(Int) -> i64) -> usize {
        let mut fewest = vec![self.of.len() + 1; self.diagram.nodes];
        fewest[0] = 0;
        for (&x, layer) in self.of.iter().zip(&self.diagram.layers) {
            let given = value(x);
            for edge in layer {
                let is_missed = !(edge.min..=edge.max).contains(&given);
                let count = fewest[edge.from as usize] + usize::from(is_missed);
                fewest[edge.to as usize] = fewest[edge.to as usize].min(count);
            }
        }
        fewest[self.diagram.terminal()]
    }
}
