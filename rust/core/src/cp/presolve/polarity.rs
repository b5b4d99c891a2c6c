//! Finds the reified constraints that are only ever required, and so need no negation.
//!
//! This is sound whatever it says, since a checker gives such a literal its value in the end.

use crate::cp::constraints::ConstraintKind;
use crate::cp::kernel::Polarity;
use crate::cp::model::Model;
use crate::cp::variables::Views;

/// The polarity of the store's variables, whose number is `variables`.
pub fn polarity(model: &Model, views: &Views, variables: usize) -> Polarity {
    // A sum's negation is as cheap as the sum, so it does not ask.
    let mut reified = model.constraints.iter().filter_map(|constraint| constraint.as_reified());
    if reified.all(|reified| reified.constraint.as_linear().is_some()) {
        return Polarity::default();
    }
    let mut polarity = Polarity::free(variables);
    let lower = &mut |x| polarity.lower(views.of(x));
    model.constraints.iter().for_each(|constraint| constraint.press(lower));
    let decided = model.primaries.iter().chain(&model.secondaries).chain(&model.objective);
    decided.copied().chain(model.branched()).for_each(lower);
    polarity
}
