//! A formula made ready for local search alone, and the way back from an assignment to a model.

use std::sync::Arc;

use super::database::Kind;
use super::extension::Extension;
use super::options::Options;
use super::search::Walk;
use super::simplify::Step;
use super::solver::Solver;
use crate::cnf::{Formula, Model};
use crate::run::{WorkerContext, random_stream};

/// Chains of implications are what flips are worst at, and these steps remove many.
const STEPS: [Step; 6] = [
    Step::Substitute,
    Step::Probe,
    Step::Subsume,
    Step::Eliminate,
    Step::Substitute,
    Step::Eliminate,
];
const TICKS_PER_LITERAL: u64 = 50;

/// The clauses that local search walks on, and what completes its assignment.
pub(crate) struct Landscape {
    pub walk: Walk,
    /// For each variable of the walk; 0 if its value is settled.
    names: Vec<i32>,
    settled: Model,
    extension: Extension,
    declared: u32,
}

impl Landscape {
    /// Units are always propagated. `None` if that or simplification shows that there is no model.
    /// After the context is dismissed, the result means nothing.
    pub fn new(
        formula: &Formula,
        assumptions: &[i32],
        simplifies: bool,
        context: &Arc<WorkerContext>,
    ) -> Option<Self> {
        let mut solver = Solver::with(Options::default(), random_stream(0, 0), Arc::clone(context));
        solver.load(formula).then_some(())?;
        for &literal in assumptions {
            let mut unit = vec![solver.literal(literal)];
            solver.insert(&mut unit, Kind::Required);
        }
        solver.propagate_and_settle();
        if simplifies {
            let ticks = TICKS_PER_LITERAL * formula.num_literals() as u64;
            STEPS.into_iter().for_each(|step| solver.run_step(step, ticks));
            solver.tighten();
        }
        if solver.refuted || context.should_stop() {
            return None;
        }
        let numbering = &solver.database.numbering;
        let name = |var| {
            let is_open = !numbering.is_retired(var) && !solver.trail.is_assigned(var);
            if is_open { numbering.external(var.positive()) } else { 0 }
        };
        Some(Self {
            walk: solver.open_walk(),
            names: solver.vars().map(name).collect(),
            settled: solver.assignment(),
            declared: solver.declared,
            extension: solver.extension,
        })
    }

    pub fn model(&self, values: &[bool]) -> Model {
        let mut model = self.settled.clone();
        for (&name, &value) in self.names.iter().zip(values).filter(|pair| *pair.0 != 0) {
            model.set(name.cast_unsigned(), value);
        }
        self.extension.extend(&mut model);
        model.resize(self.declared);
        model
    }
}
