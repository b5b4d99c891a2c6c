//! Tries both values of each variable that has two, and propagates.
//!
//! A value that fails is removed, and a bound that follows from both holds. Two variables are equal
//! if each value of one fixes the other. Wider variables are *shaved*: they lose as much at each end
//! as propagation refutes. All that keeps every solution.

use rustc_hash::FxHashMap;

use crate::cp::kernel::{Context, Halt, Network, State, Store};
use crate::cp::variables::Int;

/// The effort of propagation that probing may take: so much, and so much for each byte of the
/// network.
const EFFORT: (u64, u64) = (100_000, 1);
/// Bounds that creep end it after about so many questions whether to stop.
const MOST_POLLS: usize = 64;

/// Narrows the state. Gives the pairs of the store's integers that it has found equal, and the
/// number of bounds that it has moved.
pub fn probe(
    network: &Network,
    state: &mut State,
    should_stop: &dyn Fn() -> bool,
) -> Result<(Vec<[Int; 2]>, u64), Halt> {
    let mut polls = MOST_POLLS + network.bytes / 4096;
    let should_stop = &mut || {
        polls = polls.saturating_sub(1);
        polls == 0 || should_stop()
    };
    state.forget_levels();
    let (mut equal, mut moved) = (Vec::new(), 0);
    let allowed = EFFORT.0 + EFFORT.1 * network.bytes as u64 / 8;
    let end = state.effort() + allowed;
    let mut visited = 0;
    for x in (1..state.store.variables() as u32).map(Int::of) {
        if state.effort() + visited > end {
            break;
        } else if state.store.span(x) != 2 {
            continue;
        }
        let higher = x - state.store.min(x);
        let mut sides = Vec::new();
        for literal in [higher, !higher] {
            state.push();
            let outcome = state.narrow(network, should_stop, |store| store.set_min(literal, 1));
            let low = |signed_view| (signed_view, state.store.min(Int { signed_view, offset: 0 }));
            let lows: FxHashMap<_, _> = state.store.risen().map(low).collect();
            visited += 4 + lows.len() as u64;
            state.pop(network);
            match outcome {
                Ok(()) => sides.push(lows),
                Err(Halt::Failed) => {}
                Err(Halt::Stopped) => return Ok((equal, moved)),
            }
        }
        let mut bounds: Vec<_> = sides.pop().ok_or(Halt::Failed)?.into_iter().collect();
        bounds.sort_unstable();
        if let Some(if_higher) = sides.pop() {
            for &(signed_view, _) in
                bounds.iter().filter(|bound| if_higher.contains_key(&(bound.0 ^ 1)))
            {
                let other = Int { signed_view, offset: 0 };
                if state.store.span(other) == 2 && other.variable() > x.variable() {
                    equal.push([other - state.store.min(other), !higher]);
                }
            }
            bounds.retain_mut(|(view, low)| {
                if_higher.get(view).map(|&other| *low = other.min(*low)).is_some()
            });
        }
        moved += bounds.len() as u64;
        if !bounds.is_empty() {
            let raise = |store: &mut Store| {
                bounds.iter().try_for_each(|&(signed_view, low)| {
                    store.set_min(Int { signed_view, offset: 0 }, low)
                })
            };
            state.push();
            state.narrow(network, should_stop, raise)?;
            state.forget_levels();
        }
    }
    let end = state.effort() + allowed;
    let wide: Vec<_> = (1..state.store.variables() as u32)
        .map(Int::of)
        .filter(|&x| state.store.span(x) > 2)
        .collect();
    for x in wide.into_iter().flat_map(|x| [x, -x]) {
        if state.effort() > end {
            break;
        }
        moved += u64::from(shave(x, network, state, should_stop)?);
    }
    Ok((equal, moved))
}

/// Raises the least value by steps that double for as long as they are refuted. Says whether it has.
fn shave(
    x: Int,
    network: &Network,
    state: &mut State,
    should_stop: &mut dyn FnMut() -> bool,
) -> Result<bool, Halt> {
    let (first, mut step, mut is_growing) = (state.store.min(x), 1, true);
    while step > 0 && !state.store.is_fixed(x) {
        let next = state.store.min(x) + step.min(state.store.span(x) - 1);
        state.push();
        let outcome = state.narrow(network, should_stop, |store| store.set_max(x, next - 1));
        state.pop(network);
        match outcome {
            Ok(()) => is_growing = false,
            Err(Halt::Stopped) => break,
            Err(Halt::Failed) => {
                state.push();
                state.narrow(network, should_stop, |store| store.set_min(x, next))?;
                state.forget_levels();
            }
        }
        step = if is_growing { 2 * step } else { step / 2 };
    }
    Ok(state.store.min(x) > first)
}
