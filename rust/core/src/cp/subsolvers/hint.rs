//! The solution that a complete hint stands for.

use crate::cp::kernel::{Comparison, Context, Decision, Network, State, Store};
use crate::cp::model::{Model, Solution};
use crate::cp::variables::Int;

/// The solution that the hints stand for, if they fix all primary variables and the others follow
/// without backtracking.
///
/// All hints are set before one propagation, which takes linear time. A search that decides them
/// one by one would run a constraint on all of them once for each.
pub fn hinted_solution(
    model: &Model,
    network: &Network,
    root: &State,
    should_stop: &mut dyn FnMut() -> bool,
) -> Option<Solution> {
    if model.hints.is_empty() {
        return None;
    }
    let fix = |store: &mut Store, x, value| {
        Decision::new(x, Comparison::Equal, value).apply(network, store)
    };
    let is_possible = |&(x, value): &(Int, i64)| root.store.contains(network.view(x), value);
    model.hints.iter().all(is_possible).then_some(())?;
    let mut state = root.clone();
    let follow = |store: &mut Store| model.hints.iter().try_for_each(|&(x, v)| fix(store, x, v));
    state.narrow(network, should_stop, follow).ok()?;
    model.primaries.iter().all(|&x| state.store.is_fixed(network.view(x))).then_some(())?;
    for x in model.objective.into_iter().chain((0..model.domains.len() as u32).map(Int::of)) {
        if !state.store.is_fixed(network.view(x)) {
            let least = state.store.min(network.view(x));
            state.narrow(network, should_stop, |store| fix(store, x, least)).ok()?;
        }
    }
    let values = network.views[..model.domains.len()].iter().map(|&x| state.store.min(x));
    Solution::of(model, values.collect())
}
