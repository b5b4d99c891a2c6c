//! Garbage collection. It runs at the settled root, where no clause is a reason and any two
//! literals that are not fixed may be watched.

use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseRef, Flag, LitMap};
use crate::cnf::Lit;

/// Going over all clauses for new facts waits until the search has spent this many ticks for each
/// byte of them, so that a trickle of facts in a huge formula does not dominate.
const TICKS_PER_SWEPT_BYTE: f64 = 0.5;

impl Solver {
    /// Removes garbage and what the facts make needless, and closes the gaps.
    pub(crate) fn collect(&mut self) {
        debug_assert!(self.trail.level() == 0 && self.trail.lits.is_empty());
        let (schedule, statistics) = (&mut self.schedule, &self.statistics);
        let earned = (statistics.ticks - schedule.ticks_at_sweep) as f64 / TICKS_PER_SWEPT_BYTE;
        let everything = statistics.fixed_variables > schedule.fixed_at_sweep
            && earned >= self.database.bytes() as f64;
        if everything {
            schedule.fixed_at_sweep = statistics.fixed_variables;
            schedule.ticks_at_sweep = statistics.ticks;
        }
        let start = if everything { ClauseRef::FIRST } else { self.database.volatile_from };

        self.unwatch_from(start, everything);
        let mut cursor = start;
        while let Some(clause) = self.database.arena.next(&mut cursor) {
            self.apply_facts(clause);
            let rest = &self.database.arena[clause];
            if rest.lits.len() == 2 && !rest.has(Flag::Garbage) {
                self.database.inline_binary(clause);
            }
        }
        self.database.compact_and_watch(start);
        self.database.watches.defragment();
    }

    /// Drops the watches of the clauses from `start` on, and of satisfied binary clauses if the
    /// collection is of `everything`.
    fn unwatch_from(&mut self, start: ClauseRef, everything: bool) {
        let database = &mut self.database;
        let mut affected = LitMap::filled(self.trail.values.variables(), everything);
        if !everything {
            for clause in database.arena.refs_from(start) {
                database.arena[clause].lits.iter().take(2).for_each(|&lit| affected[lit] = true);
            }
        }
        for lit in (0..affected.values().len() as u32).map(Lit).filter(|&lit| affected[lit]) {
            if everything {
                let is_open = |lit: Lit| !self.trail.is_assigned(lit.var());
                database
                    .watches
                    .retain(lit, |w| w.is_binary() && is_open(lit) && is_open(w.blocker));
            } else {
                database.watches.retain(lit, |watch| watch.clause < start);
            }
        }
    }

    /// Discards an unwatched clause if it is satisfied, and drops its false literals if not.
    #[inline]
    pub(crate) fn apply_facts(&mut self, reference: ClauseRef) {
        let (trail, database) = (&self.trail, &mut self.database);
        let clause = &database.arena[reference];
        if clause.has(Flag::Garbage) {
            return;
        }
        if clause.lits.iter().any(|&lit| trail.is_assigned(lit.var())) {
            if clause.lits.iter().any(|&lit| trail.is_true(lit)) {
                return database.discard(reference);
            }
            database.shorten(reference, |lit| !trail.is_false(lit));
        }
    }
}
