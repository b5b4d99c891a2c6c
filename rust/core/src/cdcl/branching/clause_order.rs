//! Clause move-to-front (CMTF): the clauses of the latest conflicts come first, and the decision is
//! the best variable of the first clause that is not satisfied.

use rustc_hash::FxHashMap;

use super::Heap;
use crate::cdcl::database::Database;
use crate::cdcl::search::Conflict;
use crate::cdcl::store::{ClauseRef, Flag};
use crate::cdcl::trail::{Reason, Trail};
use crate::cnf::Var;

/// Only so many places from the front are looked at, since every backtrack starts the search anew.
const WINDOW: usize = 1024;

/// The clauses in the order of their latest conflicts.
#[derive(Clone, Default)]
pub(super) struct ClauseOrder {
    /// The front is at the end. A clause that has moved on leaves `NONE`.
    clauses: Vec<ClauseRef>,
    places: FxHashMap<ClauseRef, usize>,
    /// So many places from the front hold no open clause.
    passed: usize,
    /// The database's count of collections when the references were taken.
    collections: u64,
}

impl ClauseOrder {
    pub fn bump(&mut self, conflict: Conflict, seen: &[Var], trail: &Trail, database: &Database) {
        self.refresh(database);
        let resolved = seen.iter().rev().filter(|&&var| trail.records[var].level == trail.level());
        for var in resolved {
            if let Reason::Clause(reason) = trail.reason_of(var.positive()) {
                self.move_to_front(reason);
            }
        }
        if let Conflict::Clause(clause) = conflict {
            self.move_to_front(clause);
        }
    }

    pub fn rewind(&mut self) {
        self.passed = 0;
    }

    pub fn next(&mut self, trail: &Trail, database: &Database, heap: &Heap) -> Option<Var> {
        self.refresh(database);
        let newest = database.recent[0];
        if newest != ClauseRef::NONE && !self.places.contains_key(&newest) {
            self.move_to_front(newest);
        }
        for &reference in self.clauses.iter().rev().take(WINDOW).skip(self.passed) {
            if let Some(clause) = database.arena.get(reference)
                && !clause.has(Flag::Garbage)
                && !clause.lits.iter().any(|&lit| trail.is_true(lit))
            {
                let vars = clause.lits.iter().map(|lit| lit.var());
                let open = vars.filter(|&var| !trail.is_assigned(var));
                return open.max_by(|&a, &b| heap.score(a).total_cmp(&heap.score(b)));
            }
            self.passed += 1;
        }
        None
    }

    fn move_to_front(&mut self, clause: ClauseRef) {
        if let Some(place) = self.places.insert(clause, self.clauses.len()) {
            self.clauses[place] = ClauseRef::NONE;
        }
        self.clauses.push(clause);
        self.passed = 0;
    }

    /// Once the clauses have moved, the learned ones are ordered by their last use.
    fn refresh(&mut self, database: &Database) {
        if self.collections != database.collections {
            *self = Self { collections: database.collections, ..Self::default() };
            let arena = &database.arena;
            let mut learned: Vec<_> = arena.refs_from(database.volatile_from).collect();
            learned.retain(|&clause| arena[clause].has(Flag::Learned));
            learned.sort_by_key(|&clause| arena[clause].used);
            let front = &learned[learned.len().saturating_sub(WINDOW)..];
            front.iter().for_each(|&clause| self.move_to_front(clause));
        }
    }
}
