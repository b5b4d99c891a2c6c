//! Sequences that an automaton accepts.

mod automaton;
mod encoding;
mod layered_graph;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, ConstraintKind, Definitions, Dialect, Export, Gauge, Global, Narrowed, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned};
use crate::cp::variables::{Int, Interval, Invalid, Limits};
use layered_graph::LayeredGraph;

pub use automaton::Automaton;

/// The automaton accepts the sequence of their values.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Regular {
    pub of: Vec<Int>,
    pub automaton: Arc<Automaton>,
}

impl WireForm for Regular {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.of).put(&self.automaton);
    }
}

impl ConstraintKind for Regular {
    fn scope(&self) -> Vec<Int> {
        self.of.clone()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self {
            of: self.of.iter().copied().map(view).collect(),
            automaton: Arc::clone(&self.automaton),
        }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let automaton = &self.automaton;
        let step = |state, &x| {
            automaton.leaving(state).iter().find(|edge| edge.1 == value(x)).map(|edge| edge.2)
        };
        self.of
            .iter()
            .try_fold(automaton.start, step)
            .is_some_and(|state| automaton.accepts_in(state))
    }

    fn validate(&self, _: Limits<'_>) -> Result<(), Invalid> {
        self.automaton.validate()
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        // A literal for each state that can be reached after each symbol.
        let automaton = &self.automaton;
        definitions.afford(self.of.len().saturating_mul(automaton.transitions.len()))?;
        let mut states = vec![(automaton.start, Int::TRUE)];
        for &x in &self.of {
            let (mut symbols, mut steps) = (FxHashMap::default(), Vec::new());
            let (min, max) = definitions.bounds(x);
            for &(state, is_there) in &states {
                for &(_, symbol, next) in
                    automaton.leaving(state).iter().filter(|edge| (min..=max).contains(&edge.1))
                {
                    let is_read = *symbols
                        .entry(symbol)
                        .or_insert_with(|| definitions.equal(x, Int::constant(symbol)));
                    steps.push((next, definitions.all([is_there, is_read])));
                }
            }
            steps.sort_by_key(|step| step.0);
            let entered = steps.chunk_by(|a, b| a.0 == b.0);
            states = entered
                .map(|ways| (ways[0].0, definitions.any(ways.iter().map(|way| way.1))))
                .collect();
        }
        states.retain(|&(state, _)| automaton.accepts_in(state));
        Some(definitions.any(states.into_iter().map(|(_, is_there)| is_there)))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        let Self { of, automaton } = self.clone();
        export.required_global(literal, of.len().min(automaton.accepting.len()))?;
        // Our FlatZinc has a table with a column for each value from the least symbol to the
        // greatest.
        let (first, last) = automaton.symbols()?;
        let cells = (last - first + 1).saturating_mul(automaton.states().into());
        export.afford(if export.dialect == Dialect::CpSat { 0 } else { cells as usize })?;
        export.push(Global::Automaton { of, automaton });
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        let Some(graph) = LayeredGraph::new(&self.of, &self.automaton, &mut builder.store) else {
            return builder.store.set_max(guard, 0);
        };
        builder.install_if(guard, graph);
        Ok(())
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        encoder.regular(&self.of, &self.automaton, guard);
    }

    fn violation(&self, _: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        let (automaton, mut faults) = (&self.automaton, 0);
        let mut state = automaton.start;
        for &x in &self.of {
            let edges = automaton.leaving(state);
            let taken = edges.iter().find(|edge| edge.1 == value(x));
            faults += u32::from(taken.is_none());
            state = taken.or(edges.first()).map_or(state, |edge| edge.2);
        }
        (faults + u32::from(!automaton.accepts_in(state))).into()
    }

    fn violation_cost(&self) -> usize {
        2 * self.of.len()
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        let symbols = self.automaton.transitions.iter().map(|edge| edge.1);
        bounds.narrow_all(&self.of, Interval::around(symbols))
    }
}
