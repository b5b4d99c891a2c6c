//! Distance branching: every variable that led to a conflict is bumped, by the inverse of its
//! longest path to the conflict in the implication graph.

use super::Heap;
use crate::cdcl::search::Conflict;
use crate::cdcl::store::{Arena, VarMap};
use crate::cdcl::trail::Trail;

/// All 0 between conflicts.
#[derive(Clone, Default)]
pub(super) struct Distances(VarMap<u32>);

impl Distances {
    pub fn bump(&mut self, conflict: Conflict, trail: &Trail, arena: &Arena, heap: &mut Heap) {
        let distances = &mut self.0;
        distances.grow(trail.values.variables().max(distances.variables()), 0);
        let above_root = |lit: &&_| trail.level_of(**lit) > 0;
        conflict.lits(arena).iter().filter(above_root).for_each(|lit| distances[lit.var()] = 1);
        // A literal comes after its reason, so its distance is final when the walk reaches it.
        for &lit in trail.lits.iter().rev() {
            let distance = distances[lit.var()];
            if distance == 0 {
                continue;
            }
            heap.raise(lit.var(), heap.increment() / f64::from(distance));
            let reason = trail.reason_of(lit);
            for other in reason.lits(arena).unwrap_or_default().iter().filter(above_root) {
                distances[other.var()] = distances[other.var()].max(distance + 1);
            }
            distances[lit.var()] = 0;
        }
    }
}
