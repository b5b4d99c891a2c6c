//! Unit propagation with two watched literals: where the solver spends most of its time.
//!
//! Invariant: once the trail is propagated, a clause with a false watch has a true literal. A
//! clause that was inserted while true may later miss an implication, but never a conflict.

use std::hint::select_unpredictable;

use crate::cdcl::database::{Database, Watch};
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{Arena, ClauseRef, Flag, OpenList};
use crate::cdcl::trail::{Reason, Trail};
use crate::cnf::Lit;

/// Watches counted as one tick of memory traffic.
const WATCHES_PER_TICK: usize = 16;
/// Up to this length, reading a list twice costs more than it saves.
const SHORT_LIST: usize = 6;

/// A clause whose literals are all false.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Conflict {
    Binary([Lit; 2]),
    Clause(ClauseRef),
}

/// The variants of propagation, each compiled on its own.
pub(crate) mod manner {
    pub const SEARCH: u8 = 0;
    /// False clauses are passed over as if they were not there.
    pub const PAST_CONFLICTS: u8 = 1;
    /// Garbage and the ignored clause imply nothing. That breaks the invariant, so it is only for
    /// levels above the root.
    pub const IGNORING: u8 = 2;
}

impl Conflict {
    pub fn lits<'a>(&'a self, arena: &'a Arena) -> &'a [Lit] {
        match self {
            Self::Binary(lits) => lits,
            Self::Clause(clause) => &arena[*clause].lits,
        }
    }
}

impl Solver {
    /// Propagates the clauses and the theory until neither implies more, or to a conflict.
    #[inline]
    pub(crate) fn propagate(&mut self) -> Option<Conflict> {
        loop {
            let conflict = self.propagate_clauses::<{ manner::SEARCH }>(ClauseRef::NONE);
            if conflict.is_some() || self.theory.is_none() {
                return conflict;
            }
            let conflict = self.propagate_theory();
            if conflict.is_some() || self.trail.propagated == self.trail.lits.len() {
                return conflict;
            }
        }
    }

    #[inline]
    pub(crate) fn propagate_clauses<const MANNER: u8>(
        &mut self,
        ignored: ClauseRef,
    ) -> Option<Conflict> {
        let (start, ticks) = (self.trail.propagated, &mut self.statistics.ticks);
        let conflict = propagate::<MANNER>(&mut self.trail, &mut self.database, ignored, ticks);
        self.statistics.propagations += (self.trail.propagated - start) as u64;
        conflict
    }
}

#[inline(never)]
pub(crate) fn propagate<const MANNER: u8>(
    trail: &mut Trail,
    database: &mut Database,
    ignored: ClauseRef,
    clock: &mut u64,
) -> Option<Conflict> {
    let Database { arena, watches, unblocked, .. } = database;
    let (mut ticks, mut conflict) = (0, None);
    while conflict.is_none() && trail.propagated < trail.lits.len() {
        let falsified = !trail.lits[trail.propagated];
        trail.propagated += 1;
        let (watches, level) = (OpenList::new(watches, falsified), trail.level_of(falsified));
        let len = watches.slots().len();
        ticks += 1 + len.div_ceil(WATCHES_PER_TICK);
        if let Some(&next) = trail.lits.get(trail.propagated) {
            watches.lists().prefetch_further(!next);
        }
        let mut visitor: Visitor<'_, MANNER> =
            Visitor { trail, arena, watches, falsified, level, ignored, ticks: &mut ticks };
        conflict = if len <= SHORT_LIST {
            visitor.visit_short_list()
        } else {
            visitor.visit_long_list(unblocked)
        };
        visitor.watches.close();
    }
    *clock += ticks as u64;
    conflict
}

/// What became of a watch.
enum Visit {
    Stayed,
    /// Its slot is now a gap, which the list's last watch is to fill.
    Moved,
    Conflict,
}

/// Goes through the watches of a literal that has become false.
struct Visitor<'a, const MANNER: u8> {
    trail: &'a mut Trail,
    arena: &'a mut Arena,
    watches: OpenList<'a, Watch>,
    falsified: Lit,
    level: u32,
    ignored: ClauseRef,
    ticks: &'a mut usize,
}

#[expect(clippy::inline_always, reason = "the fields must stay in registers")]
impl<const MANNER: u8> Visitor<'_, MANNER> {
    #[inline(always)]
    fn visit_short_list(&mut self) -> Option<Conflict> {
        let mut slot = self.watches.slots().start;
        while slot < self.watches.slots().end {
            if self.trail.is_true(self.watches.item(slot).blocker) {
                slot += 1;
                continue;
            }
            match self.visit(slot) {
                Visit::Moved => self.watches.swap_remove(slot),
                Visit::Conflict if MANNER != manner::PAST_CONFLICTS => {
                    return Some(self.conflict(slot));
                }
                _ => slot += 1,
            }
        }
        None
    }

    /// Whether a blocker is true cannot be predicted, and nor can where its clause lies. So a first
    /// pass without branches picks out the watches to visit and asks for their clauses all at once.
    #[inline(always)]
    fn visit_long_list(&mut self, picked: &mut Vec<u32>) -> Option<Conflict> {
        self.watches.pick(picked, |watch| {
            let blocked = self.trail.is_true(watch.blocker);
            self.arena.prefetch(select_unpredictable(blocked, ClauseRef::NONE, watch.clause));
            !blocked
        });

        // The gaps are noted over the slots that have been visited.
        let (picked, mut gaps, mut conflict) = (picked.as_mut_slice(), 0, None);
        for index in 0..picked.len() {
            let slot = picked[index];
            match self.visit(slot as usize) {
                Visit::Moved => {
                    picked[gaps] = slot;
                    gaps += 1;
                }
                Visit::Conflict if MANNER != manner::PAST_CONFLICTS => {
                    conflict = Some(self.conflict(slot as usize));
                    break;
                }
                _ => {}
            }
        }
        picked[..gaps].iter().rev().for_each(|&gap| self.watches.swap_remove(gap as usize));
        conflict
    }

    #[inline(always)]
    fn visit(&mut self, slot: usize) -> Visit {
        let (falsified, level, ignored) = (self.falsified, self.level, self.ignored);
        let Self { trail, arena, watches, .. } = self;
        let watch = *watches.item(slot);
        *self.ticks += 1;
        if watch.is_binary() {
            let value = trail.values[watch.blocker];
            if value == 0 {
                watches.lists().prefetch(!watch.blocker);
                trail.assign(watch.blocker, level, Reason::Binary(falsified));
            }
            return if value < 0 { Visit::Conflict } else { Visit::Stayed };
        }

        let other = arena.other_watch(watch.clause, falsified);
        let other_value = trail.values[other];
        if other_value > 0 {
            watches.item(slot).blocker = other;
            return Visit::Stayed;
        }
        *self.ticks += 1;
        let clause = &mut arena[watch.clause];
        if let Some(lit) = clause.replace_watch(falsified, other, |lit| !trail.is_false(lit)) {
            watches.push_to(lit, Watch { blocker: other, clause: watch.clause });
            Visit::Moved
        } else if MANNER == manner::IGNORING
            && (watch.clause == ignored || clause.has(Flag::Garbage))
        {
            Visit::Stayed
        } else if other_value == 0 {
            let in_order = level == trail.level();
            let level = if in_order { level } else { trail.implication_level(&clause.lits, other) };
            watches.lists().prefetch(!other);
            trail.assign(other, level, Reason::Clause(watch.clause));
            Visit::Stayed
        } else {
            Visit::Conflict
        }
    }

    fn conflict(&mut self, slot: usize) -> Conflict {
        let watch = *self.watches.item(slot);
        if watch.is_binary() {
            Conflict::Binary([self.falsified, watch.blocker])
        } else {
            Conflict::Clause(watch.clause)
        }
    }
}
