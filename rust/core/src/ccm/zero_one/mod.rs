//! 0-1 integer programming.

mod flips;
mod program;
mod weights;

use std::sync::Arc;

use flips::Flips;
pub use program::Program;
use weights::Weights;

use super::plain::Plain;
use super::racing::{Field, race};
use super::{Conclusion, End, Regime};
use crate::run::Control;

/// The best assignment that meets all rows, which has been checked.
pub fn solve(
    program: &Arc<Program>,
    plain: bool,
    regime: Regime,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Conclusion<Option<Vec<bool>>> {
    if program.has_hopeless_row() {
        return Conclusion::at_once(Ok(End::Impossible), None);
    }
    control.hold(32 * program.terms());
    let bytes_each = 40 * (program.costs.len() + program.rows.len()) + program.terms();
    let (field, shared_program) = (Field::new(regime, bytes_each), Arc::clone(program));
    let mut conclusion = if plain {
        let make = move |_, _: &mut _| {
            Some(Plain::new(Flips::new(Arc::clone(&shared_program)), regime.acceptance))
        };
        race(field, control, watch, make).map(|best| best?.rule.assignment.best)
    } else {
        let make = move |_, _: &mut _| Some(Weights::new(Arc::clone(&shared_program)));
        race(field, control, watch, make).map(|best| best?.assignment.best)
    };
    // Sums of fractions that were kept up to date can differ from fresh ones at the tolerance's
    // edge.
    if conclusion.answer.take_if(|values| !program.allows(values)).is_some() {
        conclusion.end = conclusion.end.map(|_| End::GaveUp);
    }
    conclusion
}
