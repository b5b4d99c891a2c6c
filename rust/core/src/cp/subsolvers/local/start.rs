//! The values that local search starts from.

use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::FxHashSet;

use super::graph::Graph;
use crate::cp::kernel::Context;
use crate::cp::variables::Int;
use crate::run::Random;

/// A random value of a wider range would be far larger than anyone expects.
const WIDEST_DRAWN: i64 = 1 << 32;

/// The hints; different values within a group; and otherwise any value, or false.
pub fn first_values(graph: &Graph, random: &mut Random) -> Vec<i64> {
    let (problem, store) = (&graph.problem, &graph.problem.root.store);
    let mut values: Vec<_> = store.least_values().collect();
    for x in graph.atoms.iter().map(|&x| Int::of(x)).filter(|&x| store.span(x) > 2) {
        let (min, max) = (store.min(x), store.max(x));
        let is_wide = store.span(x) > WIDEST_DRAWN;
        let value = if is_wide { 0.clamp(min, max) } else { random.random_range(min..=max) };
        values[x.variable() as usize] = store.next_value(x, value).unwrap_or(0);
    }
    for (definition, node) in graph.nodes.iter().zip(0..) {
        let is_member = |x: &&Int| graph.groups[x.variable() as usize] == Some((node, true));
        let mut members: Vec<_> = definition.inputs.iter().filter(is_member).copied().collect();
        members.shuffle(random);
        members.sort_by_key(|&x| store.span(x));
        let taken: FxHashSet<_> = definition
            .inputs
            .iter()
            .filter(|_| !members.is_empty())
            .filter_map(|&x| store.value(x))
            .collect();
        let least = members.iter().map(|&x| store.min(x)).min().unwrap_or(0);
        let count = if members.is_empty() { 0 } else { definition.inputs.len() as i64 };
        let mut free: Vec<_> =
            (least..least + count).filter(|value| !taken.contains(value)).collect();
        free.shuffle(random);
        for x in members {
            if let Some(place) = free.iter().rposition(|&value| store.contains(x, value)) {
                values[x.variable() as usize] = x.inverse(free.swap_remove(place));
            }
        }
    }
    for &(x, value) in &problem.stated.hints {
        let x = problem.network.view(x);
        if store.contains(x, value) {
            values[x.variable() as usize] = x.inverse(value);
        }
    }
    values
}
