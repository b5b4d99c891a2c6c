//! Unit propagation with two watched literals: where the solver spends most of its time.
//!
//! Invariant: once the trail is propagated, a clause with a false watch has a true literal. A clause
//! that was inserted while true may later miss an implication, but never a conflict.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::cdcl::database::{Database, Watch};
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{Arena, ClauseRef, Flag, Lists};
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
        let (slots, level) = (watches.slots(falsified), trail.level_of(falsified));
        ticks += 1 + slots.len().div_ceil(WATCHES_PER_TICK);
        if let Some(&next) = trail.lits.get(trail.propagated) {
            watches.prefetch_further(!next);
        }
        let mut visitor: Visitor<'_, MANNER> =
            Visitor { trail, arena, watches, falsified, level, ignored, ticks: &mut ticks };
        conflict = if slots.len() <= SHORT_LIST {
            visitor.visit_short_list(slots)
        } else {
            visitor.visit_long_list(slots, unblocked)
        };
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
    watches: &'a mut Lists<Watch>,
    falsified: Lit,
    level: u32,
    ignored: ClauseRef,
    ticks: &'a mut usize,
}

#[expect(clippy::inline_always, reason = "the fields must stay in registers")]
impl<const MANNER: u8> Visitor<'_, MANNER> {
    #[inline(always)]
    fn visit_short_list(&mut self, slots: Range<usize>) -> Option<Conflict> {
        let (mut slot, mut end, mut conflict) = (slots.start, slots.end, None);
        while slot < end {
            if self.trail.is_true(self.watches.get(slot).blocker) {
                slot += 1;
                continue;
            }
            match self.visit(slot) {
                Visit::Moved => {
                    end -= 1;
                    self.watches.set(slot, self.watches.get(end));
                }
                Visit::Conflict if MANNER != manner::PAST_CONFLICTS => {
                    conflict = Some(self.conflict(slot));
                    break;
                }
                _ => slot += 1,
            }
        }
        self.watches.end_at(self.falsified, end);
        conflict
    }

    /// Whether a blocker is true cannot be predicted, and nor can where its clause lies. So a first
    /// pass without branches picks out the watches to visit and asks for their clauses all at once.
    #[inline(always)]
    fn visit_long_list(&mut self, slots: Range<usize>, picked: &mut Vec<u32>) -> Option<Conflict> {
        if picked.len() < slots.len() {
            picked.resize(2 * slots.len(), 0);
        }
        let (mut end, mut count) = (slots.end, 0);
        for slot in slots {
            let watch = self.watches.get(slot);
            let blocked = self.trail.is_true(watch.blocker);
            picked[count] = slot as u32;
            count += usize::from(!blocked);
            self.arena.prefetch(select_unpredictable(blocked, ClauseRef::NONE, watch.clause));
        }

        // The gaps are noted over the slots that have been visited.
        let (mut gaps, mut conflict) = (0, None);
        for index in 0..count {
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
        for &gap in picked[..gaps].iter().rev() {
            end -= 1;
            self.watches.set(gap as usize, self.watches.get(end));
        }
        self.watches.end_at(self.falsified, end);
        conflict
    }

    #[inline(always)]
    fn visit(&mut self, slot: usize) -> Visit {
        let (falsified, level, ignored) = (self.falsified, self.level, self.ignored);
        let Self { trail, arena, watches, .. } = self;
        let watch = watches.get(slot);
        *self.ticks += 1;
        if watch.is_binary() {
            let value = trail.values[watch.blocker];
            if value == 0 {
                watches.prefetch(!watch.blocker);
                trail.assign(watch.blocker, level, Reason::Binary(falsified));
            }
            return if value < 0 { Visit::Conflict } else { Visit::Stayed };
        }

        let clause = &mut arena[watch.clause];
        let other = clause.other_watch(falsified);
        let other_value = trail.values[other];
        let renewed = Watch { blocker: other, clause: watch.clause };
        if other_value > 0 {
            watches.set(slot, renewed);
            return Visit::Stayed;
        }
        *self.ticks += 1;
        if let Some(lit) = clause.replace_watch(falsified, other, |lit| !trail.is_false(lit)) {
            watches.push(lit, renewed);
            Visit::Moved
        } else if MANNER == manner::IGNORING
            && (watch.clause == ignored || clause.has(Flag::Garbage))
        {
            Visit::Stayed
        } else if other_value == 0 {
            let in_order = level == trail.level();
            let level = if in_order { level } else { trail.implication_level(&clause.lits, other) };
            watches.prefetch(!other);
            trail.assign(other, level, Reason::Clause(watch.clause));
            Visit::Stayed
        } else {
            Visit::Conflict
        }
    }

    fn conflict(&self, slot: usize) -> Conflict {
        let watch = self.watches.get(slot);
        if watch.is_binary() {
            Conflict::Binary([self.falsified, watch.blocker])
        } else {
            Conflict::Clause(watch.clause)
        }
    }
}
