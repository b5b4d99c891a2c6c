//! From a model to a network at its first fixpoint, in which equal variables have become one.

use super::{merge, polarity};
use crate::cp::constraints::ConstraintKind;
use crate::cp::kernel::{Builder, Decision, Halt, Network, State, Store};
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int};

/// Gives the network with its root. `domains` stand in for the model's own, and `decisions` are
/// taken from the start.
pub fn compile(
    model: &Model,
    domains: &[Domain],
    decisions: &[Decision],
    memory_limit: usize,
    should_stop: &mut dyn FnMut() -> bool,
) -> Result<(Network, State), Halt> {
    let mut store = Store::new(memory_limit);
    let views = merge(domains, &model.constraints, &mut store)?;
    let polarity = polarity(model, &views, store.variables());
    let mut builder = Builder::new(store, polarity);
    for (index, constraint) in model.constraints.iter().enumerate() {
        if (index % 64 == 63 || !constraint.is_quick()) && should_stop() {
            return Err(Halt::Stopped);
        }
        constraint.mapped(&|x| views.of(x)).post(&mut builder, Int::TRUE)?;
    }
    let (network, store) = builder.finish(views);
    let mut state = State::new(store, &network);
    state.narrow(&network, should_stop, |store| {
        decisions.iter().try_for_each(|decision| decision.apply(&network, store))
    })?;
    state.forget_levels();
    Ok((network, state))
}
