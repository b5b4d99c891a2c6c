//! Unit propagation with two watched literals: where the solver spends most of its time.
//!
//! Invariant: once the trail is propagated, a clause with a false watch has a true literal.

use crate::cdcl::database::{Database, Watch};
use crate::cdcl::solver::Solver;
use crate::cdcl::store::ClauseRef;
use crate::cdcl::trail::{Reason, Trail};
use crate::cnf::Lit;

/// Watches counted as one tick of memory traffic.
const WATCHES_PER_TICK: usize = 16;

/// A clause whose literals are all false.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Conflict {
    Binary([Lit; 2]),
    Clause(ClauseRef),
}

impl Solver {
    /// Propagates the clauses and the theory until neither implies more, or to a conflict.
    #[inline]
    pub(crate) fn propagate(&mut self) -> Option<Conflict> {
        loop {
            let conflict = self.propagate_clauses::<true>();
            if conflict.is_some() || self.theory.is_none() {
                return conflict;
            }
            let conflict = self.propagate_theory();
            if conflict.is_some() || self.trail.propagated == self.trail.lits.len() {
                return conflict;
            }
        }
    }

    /// Unless `STOP_AT_CONFLICT`, false clauses are passed over as if they were not there.
    #[inline(never)]
    pub(super) fn propagate_clauses<const STOP_AT_CONFLICT: bool>(&mut self) -> Option<Conflict> {
        let (trail, database) = (&mut self.trail, &mut self.database);
        let (start, mut ticks, mut conflict) = (trail.propagated, 0, None);
        while conflict.is_none() && trail.propagated < trail.lits.len() {
            let falsified = !trail.lits[trail.propagated];
            trail.propagated += 1;
            conflict = visit_watches::<STOP_AT_CONFLICT>(trail, database, falsified, &mut ticks);
        }
        self.statistics.propagations += (trail.propagated - start) as u64;
        self.statistics.ticks += ticks as u64;
        conflict
    }
}

#[inline]
fn visit_watches<const STOP_AT_CONFLICT: bool>(
    trail: &mut Trail,
    database: &mut Database,
    falsified: Lit,
    ticks: &mut usize,
) -> Option<Conflict> {
    let Database { arena, watches, .. } = database;
    let level = trail.level_of(falsified);
    let slots = watches.slots(falsified);
    *ticks += 1 + slots.len().div_ceil(WATCHES_PER_TICK);

    // The list is compacted as it is read: watches that stay are copied down to `kept`.
    let (mut next, mut kept, mut conflict) = (slots.start, slots.start, None);
    while next < slots.end {
        let watch = watches.get(next);
        watches.set(kept, watch);
        next += 1;
        kept += 1;
        let blocker_value = trail.values[watch.blocker];
        if blocker_value > 0 {
            continue;
        }
        *ticks += 1;
        if watch.is_binary() {
            if blocker_value == 0 {
                watches.prefetch(!watch.blocker);
                trail.assign(watch.blocker, level, Reason::Binary(falsified));
            } else if STOP_AT_CONFLICT {
                conflict = Some(Conflict::Binary([falsified, watch.blocker]));
                break;
            }
            continue;
        }

        let clause = &mut arena[watch.clause];
        let other = clause.other_watch(falsified);
        let other_value = trail.values[other];
        let renewed = Watch { blocker: other, clause: watch.clause };
        if other_value > 0 {
            watches.set(kept - 1, renewed);
        } else if let Some(lit) = clause.replace_watch(falsified, other, |lit| !trail.is_false(lit))
        {
            kept -= 1;
            watches.push(lit, renewed);
            *ticks += 1;
        } else if other_value == 0 {
            let in_order = level == trail.level();
            let level = if in_order { level } else { trail.implication_level(&clause.lits, other) };
            watches.prefetch(!other);
            trail.assign(other, level, Reason::Clause(watch.clause));
            *ticks += 1;
        } else if STOP_AT_CONFLICT {
            conflict = Some(Conflict::Clause(watch.clause));
            break;
        }
    }
    for slot in next..slots.end {
        watches.set(kept, watches.get(slot));
        kept += 1;
    }
    watches.end_at(falsified, kept);
    conflict
}
