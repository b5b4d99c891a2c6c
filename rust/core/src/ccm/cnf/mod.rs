//! Satisfiability by flipping variables. A clause has order 1 if it is true.

mod flips;
mod walks;

use std::sync::Arc;

use flips::Flips;
use walks::Walks;

use super::plain::Plain;
use super::racing::{Field, SMALL_BYTES, race};
use super::reactor::Run;
use super::{Catalysts, Conclusion, End, Regime};
use crate::cdcl::{Landscape, Walk, Walker, estimated_bytes};
use crate::cnf::{Formula, Model};
use crate::run::{Control, Stop, prepare};

/// Searches by the plain rule if it has `catalysts`. A model has been checked. It proves nothing,
/// and so it gives up on a formula that it sees has none.
pub fn solve(
    formula: &Arc<Formula>,
    assumptions: &[i32],
    catalysts: Option<Catalysts>,
    regime: Regime,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Conclusion<Option<Model>> {
    let bytes = estimated_bytes(formula);
    control.hold(formula.bytes());
    if bytes > SMALL_BYTES && control.affordable_workers(bytes) == 0 {
        return Conclusion::at_once(Err(Stop::MemoryLimit), None);
    }
    let (shared_formula, assumed, context) =
        (Arc::clone(formula), assumptions.to_vec(), control.context(0));
    let load = move |_: &_| {
        let landscape = Landscape::new(&shared_formula, &assumed, catalysts.is_none(), &context);
        (!context.should_stop()).then_some(landscape)
    };
    let landscape = match prepare(control, bytes <= SMALL_BYTES, watch, load) {
        Ok(Some(landscape)) => Arc::new(landscape),
        other => return Conclusion::at_once(other.map(|_| End::GaveUp), None),
    };
    let (walk, shared_landscape) = (&landscape.walk, Arc::clone(&landscape));
    control.hold(12 * walk.literals());
    let field = Field::new(regime, 32 * (walk.clauses() + walk.variables()));
    let model = |walker: &Walker| {
        walker.false_clauses().is_empty().then(|| landscape.model(walker.values()))
    };
    let conclusion = if let Some(catalysts) = catalysts {
        let make = move |_, _: &mut _| {
            Some(Plain::new(
                Flips::new(Arc::clone(&shared_landscape), catalysts),
                regime.acceptance,
            ))
        };
        race(field, control, watch, make).map(|best| model(&best?.rule.walker))
    } else {
        let make = move |_, run: &mut Run| {
            Some(Walks::new(Arc::clone(&shared_landscape), &mut run.random))
        };
        race(field, control, watch, make).map(|best| model(best?.latest()))
    };
    if let Some(model) = &conclusion.answer {
        let satisfied =
            assumptions.chunks(1).chain(formula.clauses()).all(|clause| model.satisfies(clause));
        assert!(satisfied, "the solver's model does not satisfy the formula");
    }
    conclusion
}

fn mean_order(walk: &Walk, walker: &Walker) -> f64 {
    1.0 - walker.false_clauses().len() as f64 / walk.clauses().max(1) as f64
}
