//! What an arc requires where arrays are indexed by the successors, as in
//! `times[successors[i]] >= times[i] + durations[i, successors[i]]`.

use rustc_hash::FxHashMap;

use super::dimensions::Steps;
use super::{FORBIDDEN, Fleet, Role};
use crate::cp::constraints::{Constraint, ConstraintKind, Indexing};
use crate::cp::presolve::row::Row;
use crate::cp::presolve::structure::Root;
use crate::cp::presolve::structure::root::sides;
use crate::cp::variables::Int;

/// A longer row is no difference of two levels, whichever arc is taken.
const MOST_TERMS: usize = 4;

/// An array that is indexed by the successor of a node.
#[derive(Clone, Copy)]
struct Lookup<'a> {
    node: u32,
    successor: Int,
    indexing: Indexing<'a>,
}

impl Lookup<'_> {
    /// What the result is if the arc to this head is taken.
    fn item(&self, root: &Root, head: u32) -> Option<Int> {
        let place = root.view(self.indexing.index).given(self.successor.inverse(head.into()));
        Some(root.view(*self.indexing.array.get(usize::try_from(place).ok()?)?))
    }
}

/// For each circuit, how often its successors index an array.
pub fn count_lookups(root: &Root, circuits: &[Constraint]) -> Vec<usize> {
    let mut counts = FxHashMap::<u32, usize>::default();
    for indexing in root.constraints().filter_map(|entry| entry.1.indexing()) {
        *counts.entry(root.view(indexing.index).variable()).or_default() += 1;
    }
    counts.remove(&0);
    let count = |circuit: &Constraint| {
        let successors = circuit.routing().into_iter().flat_map(|routing| routing.successors);
        successors.filter_map(|x| counts.get(&x.variable())).sum()
    };
    circuits.iter().map(count).collect()
}

/// Adds each short row with lookups, once for each arc that it depends on, with the items in the
/// place of the lookups. It stops at `room` bytes.
pub fn add_indexed_steps(root: &Root, fleet: &Fleet, steps: &mut Steps, room: usize) {
    let mut by_arc = |node: u32, row_at: &dyn Fn(u32) -> Option<Row>| {
        if steps.bytes() > room {
            return;
        }
        let heads = (0..fleet.nodes as u32).filter(|&head| fleet.cost(node, head) < FORBIDDEN);
        for (head, mut row) in heads.filter_map(|head| Some((head, row_at(head)?))) {
            row.terms.retain(|term| term.0 != 0);
            sides(row).for_each(|side| steps.add((node, head), &side));
        }
    };
    let mut lookups = FxHashMap::default();
    for indexing in root.constraints().filter_map(|entry| entry.1.indexing()) {
        let index = root.view(indexing.index).variable();
        let Role::Successor { node, x } = fleet.roles[index as usize] else { continue };
        let (lookup, result) =
            (Lookup { node, successor: x, indexing }, root.view(indexing.result));
        let is_variable = |&item: &Int| root.view(item).variable() != 0;
        let is_result = |&item: &Int| root.view(item).variable() == result.variable();
        if result.variable() != 0 && !indexing.array.iter().any(is_result) {
            lookups.insert(result.variable(), lookup);
        } else if indexing.array.iter().any(is_variable) {
            // An equation such as `loads[successors[i]] == loads[i] + 3` has been merged into it.
            by_arc(node, &|head| {
                Some(Row::new([(1, result), (-1, lookup.item(root, head)?)], 0, 0))
            });
        }
    }
    for (_, constraint) in root.constraints().take_while(|_| !lookups.is_empty()) {
        root.rows(constraint, &mut |row| {
            let mut nodes = row.terms.iter().filter_map(|term| Some(lookups.get(&term.0)?.node));
            let Some(node) = nodes.next() else { return };
            if row.terms.len() > MOST_TERMS || !row.guards.is_empty() || nodes.any(|n| n != node) {
                return;
            }
            by_arc(node, &|head| {
                let term = |&(x, coefficient): &(u32, i64)| match lookups.get(&x) {
                    Some(lookup) => {
                        let result = root.view(lookup.indexing.result);
                        Some((coefficient, result.variable_if_equal(lookup.item(root, head)?)))
                    }
                    None => Some((coefficient, Int::of(x))),
                };
                let terms: Option<Vec<_>> = row.terms.iter().map(term).collect();
                Some(Row::new(terms?, row.lower, row.upper))
            });
        });
    }
}
