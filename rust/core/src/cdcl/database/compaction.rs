//! Closing the gaps in the arena. Clauses move, so those concerned must not be watched.

use super::Database;
use crate::cdcl::store::{Arena, ClauseRef, Flag};
use crate::cnf::Lit;
use crate::run::reserve;

impl Database {
    /// With nothing watched, drops the garbage, moves the learned clauses to the end, and takes out
    /// the binary ones, for `watch_all`.
    pub fn compact_and_take_binaries(&mut self) -> Vec<[Lit; 2]> {
        let (mut binaries, mut learned) = (Vec::new(), Arena::default());
        self.log_garbage(ClauseRef::FIRST);
        let mut cursor = ClauseRef::FIRST;
        while let Some(reference) = self.arena.next(&mut cursor) {
            let clause = &mut self.arena[reference];
            match clause.lits {
                _ if clause.has(Flag::Garbage) => {}
                [first, second] => {
                    reserve(&mut binaries, 1);
                    binaries.push([first, second]);
                }
                _ if clause.has(Flag::Learned) => _ = learned.push_copy(clause),
                _ => continue,
            }
            clause.set(Flag::Garbage, true);
        }
        self.compact(ClauseRef::FIRST);
        self.learned = learned.clauses().map(|clause| self.arena.push_copy(clause)).count();
        binaries
    }

    /// Closes the gaps while nothing is watched.
    pub fn drop_loose_garbage(&mut self) {
        self.log_garbage(ClauseRef::FIRST);
        self.compact(ClauseRef::FIRST);
    }

    /// Gives up all clauses for these required ones, which the proof knows. Nothing is watched.
    pub fn replace_clauses(&mut self, required: &Arena) {
        (self.watches, self.arena) = Default::default();
        self.arena.clone_from(required);
        self.learned = 0;
        self.compact(self.arena.end());
    }

    /// Drops the garbage from `start` on, where nothing is watched, and watches what is left.
    pub fn compact_and_watch(&mut self, start: ClauseRef) {
        self.log_garbage(start);
        self.compact(start);
        let mut cursor = start;
        while let Some(clause) = self.arena.next(&mut cursor) {
            self.watch(clause);
            if self.arena[clause].has(Flag::Learned) {
                self.volatile_from = self.volatile_from.min(clause);
            }
        }
    }

    fn compact(&mut self, start: ClauseRef) {
        self.arena.compact(start);
        self.recent.fill(ClauseRef::NONE);
        self.volatile_from = self.arena.end();
        self.collections += 1;
    }
}
