//! Finds the reified constraints that are only ever required, and so need no negation.
//!
//! This is sound whatever it says, since a checker gives such a literal its value in the end.

use std::sync::Arc;

use crate::cp::constraints::{Constraint, ConstraintKind};
use crate::cp::kernel::Polarity;
use crate::cp::model::Model;
use crate::cp::variables::Views;

/// For the store's variables, of which there are so many.
pub fn polarity(model: &Model, views: &Views, variables: usize) -> Polarity {
    // A sum's negation is as cheap as the sum, so it does not ask.
    let asks = |constraint: &Arc<Constraint>| matches!(&**constraint, Constraint::Reified(reified) if !matches!(*reified.constraint, Constraint::Linear(_)));
    if !model.constraints.iter().any(asks) {
        return Polarity::default();
    }
    let mut polarity = Polarity::free(variables);
    let lower = &mut |x| polarity.lower(views.of(x));
    model.constraints.iter().for_each(|constraint| constraint.press(lower));
    let decided = model.primaries.iter().chain(&model.secondaries).chain(&model.objective);
    decided.copied().chain(model.branched()).for_each(lower);
    polarity
}
