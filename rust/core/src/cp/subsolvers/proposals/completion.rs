//! From a proposal to a checked solution, by propagation.

use super::search::Search;
use crate::cp::kernel::{Context, Halt, State, Store};
use crate::cp::model::Solution;
use crate::cp::subsolvers::SharedState;
use crate::cp::variables::Int;

const NANOSECONDS_PER_STEP: u64 = 6;
/// The values that may fail before a proposal is given up.
const MOST_FAILURES: u32 = 64;

/// The solution that has the proposal's decisions, if one is found without a search, and the work
/// that that took.
pub fn complete(shared: &SharedState, search: &dyn Search) -> (Option<Solution>, u64) {
    let (problem, mut state) = (&shared.problem, shared.problem.root.clone());
    let decide = |store: &mut Store| {
        let variables = (1..store.variables() as u32).filter(|&x| search.decides(x));
        variables
            .filter_map(|x| Some((x, search.value(x)?)))
            .try_for_each(|(x, value)| store.assign(Int::of(x), value))
    };
    let solution =
        state.narrow(&problem.network, &mut shared.impatience(), decide).ok().and_then(|()| {
            // With the least values the objective mostly has its least too, and all is done.
            let least = read(shared, &state);
            let is_least = |solution: &Solution| {
                problem.objective.is_none_or(|x| solution.cost == state.store.min(x))
            };
            if least.as_ref().is_some_and(is_least) {
                return least;
            }
            let mut cheapest = state.clone();
            let dived = dive(shared, &mut cheapest, problem.objective);
            dived.or(least).or_else(|| dive(shared, &mut state, None))
        });
    let steps = state.effort() - problem.root.effort();
    (solution, NANOSECONDS_PER_STEP * steps + problem.network.bytes as u64 / 2)
}

fn read(shared: &SharedState, state: &State) -> Option<Solution> {
    let least = |x: &Int| x.given(state.store.min(Int::of(x.variable())));
    Solution::of(&shared.problem.stated, shared.problem.stated_views().iter().map(least).collect())
}

/// Gives the first integer, and then each variable, the least value that does not fail at once.
fn dive(shared: &SharedState, state: &mut State, first: Option<Int>) -> Option<Solution> {
    let (network, should_stop, mut failures) =
        (&shared.problem.network, &mut shared.impatience(), 0);
    for x in first.into_iter().chain(shared.problem.stated_views().iter().copied()) {
        while !state.store.is_fixed(x) {
            let least = state.store.min(x);
            state.push();
            match state.narrow(network, should_stop, |store| store.set_max(x, least)) {
                Ok(()) => {}
                Err(Halt::Failed) if failures < MOST_FAILURES => {
                    failures += 1;
                    state.pop(network);
                    state.push();
                    state.narrow(network, should_stop, |store| store.set_min(x, least + 1)).ok()?;
                }
                Err(_) => return None,
            }
        }
    }
    read(shared, state)
}
