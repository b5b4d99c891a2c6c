//! The clauses and their watches. Every clause is added, shortened and discarded through here,
//! which is where the proof and the dirty marks learn of it.

mod compaction;
mod logging;
mod watches;

pub(super) use watches::Watch;

use super::dirty_marks::DirtyMarks;
use super::numbering::Numbering;
use super::proof::Tracer;
use super::store::{Arena, ClauseRef, Flag, Lists};
use super::trail::Reason;
use crate::cnf::Lit;

/// The value of a clause's `used` counter straight after a use.
pub(super) const JUST_USED: u8 = 31;

/// Whether a clause may be forgotten. Binary clauses never are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Required,
    Learned { glue: u32 },
}

/// All clauses of one solver, with their watches.
#[derive(Clone)]
pub(super) struct Database {
    pub arena: Arena,
    pub watches: Lists<Watch>,
    /// No learned clause and no garbage lies before this, so a routine collection starts here.
    pub volatile_from: ClauseRef,
    /// The learned clauses in the arena that are not garbage.
    pub learned: usize,
    /// The last clauses learned, newest first, or `NONE`.
    pub recent: [ClauseRef; 4],
    /// How often clauses have moved, which voids the references to them.
    pub collections: u64,
    /// Scratch space of propagation.
    pub unblocked: Vec<u32>,
    shortened: Vec<Lit>,

    pub numbering: Numbering,
    pub dirty: DirtyMarks,
    pub proof: Option<Tracer>,
}

impl Default for Database {
    fn default() -> Self {
        Self {
            arena: Arena::default(),
            watches: Lists::default(),
            volatile_from: ClauseRef::FIRST,
            learned: 0,
            recent: [ClauseRef::NONE; _],
            collections: 0,
            unblocked: Vec::new(),
            shortened: Vec::new(),
            numbering: Numbering::default(),
            dirty: DirtyMarks::default(),
            proof: None,
        }
    }
}

impl Database {
    pub fn without_proof(&self) -> Self {
        Self { proof: None, ..self.clone() }
    }

    pub fn grow(&mut self, variables: usize) {
        self.watches.grow(variables);
        self.dirty.grow(variables);
    }

    /// Adds a derived clause of two literals or more and watches the first two. Returns the reason
    /// that the clause would be for its first literal.
    pub fn add(&mut self, lits: &[Lit], kind: Kind) -> Reason {
        if let [first, second] = *lits {
            self.log_addition(lits);
            self.dirty.note_addition(lits);
            self.watch_binary(first, second);
            return Reason::Binary(second);
        }
        let clause = self.add_unwatched(lits, kind);
        self.watch(clause);
        Reason::Clause(clause)
    }

    /// Adds a derived clause to the arena. If it is not implied, it is blocked on its first
    /// literal.
    pub fn add_unwatched(&mut self, lits: &[Lit], kind: Kind) -> ClauseRef {
        self.log_addition(lits);
        if kind == Kind::Required {
            self.dirty.note_addition(lits);
        }
        self.store(lits, kind)
    }

    /// Puts a clause that the proof and the dirty marks know already into the arena, unwatched.
    pub fn store(&mut self, lits: &[Lit], kind: Kind) -> ClauseRef {
        let reference = self.arena.push(lits);
        if let Kind::Learned { glue } = kind {
            let clause = &mut self.arena[reference];
            clause.set(Flag::Learned, true);
            clause.glue = glue.min(u16::MAX.into()) as u16;
            clause.used = JUST_USED;
            self.learned += 1;
        } else if self.volatile_from == reference {
            self.volatile_from = self.arena.end();
        }
        reference
    }

    /// Holds a theory's explanation until the next collection.
    pub fn store_explanation(&mut self, lits: &[Lit]) -> ClauseRef {
        let reference = self.arena.push(lits);
        self.arena[reference].set(Flag::Explanation, true);
        self.arena[reference].set(Flag::Garbage, true);
        reference
    }

    /// Marks a clause for the next collection that reaches it.
    pub fn discard(&mut self, reference: ClauseRef) {
        let clause = &mut self.arena[reference];
        if !clause.has(Flag::Garbage) {
            clause.set(Flag::Garbage, true);
            if !clause.has(Flag::Learned) {
                self.dirty.note_removal(&clause.lits);
            }
            self.learned -= usize::from(clause.has(Flag::Learned));
            self.volatile_from = self.volatile_from.min(reference);
        }
    }

    /// Discards a clause in favour of a subset of it, which is required from now on if it was.
    pub fn discard_subsumed(&mut self, weaker: ClauseRef, stronger: ClauseRef) {
        if self.arena[weaker].has(Flag::Garbage) {
            return;
        }
        if !self.arena[weaker].has(Flag::Learned) && self.arena[stronger].has(Flag::Learned) {
            self.arena[stronger].set(Flag::Learned, false);
            self.dirty.note_addition(&self.arena[stronger].lits);
            self.learned -= 1;
        }
        self.discard(weaker);
    }

    /// Drops the literals of an unwatched clause that `keep` rejects. The rest must be implied.
    pub fn shorten(&mut self, reference: ClauseRef, keep: impl Fn(Lit) -> bool) {
        let mut lits = std::mem::take(&mut self.shortened);
        lits.clear();
        lits.extend(self.arena[reference].lits.iter().filter(|&&lit| keep(lit)));
        self.rewrite(reference, &lits);
        self.shortened = lits;
    }

    /// Replaces an unwatched clause by a derived one that is no longer.
    pub fn rewrite(&mut self, reference: ClauseRef, lits: &[Lit]) {
        self.log_addition(lits);
        self.log_deletion_of(reference);
        let clause = &mut self.arena[reference];
        if !clause.has(Flag::Learned) {
            self.dirty.note_removal(&clause.lits);
            self.dirty.note_addition(lits);
        }
        clause.lits[..lits.len()].copy_from_slice(lits);
        clause.glue = usize::from(clause.glue).min(lits.len().saturating_sub(1)) as u16;
        self.arena.truncate(reference, lits.len());
    }

    /// Turns an unwatched clause that is down to two literals into a pair of watches.
    pub fn inline_binary(&mut self, reference: ClauseRef) {
        let lits = &self.arena[reference].lits;
        debug_assert_eq!(lits.len(), 2);
        self.dirty.note_addition(lits);
        self.watch_binary(lits[0], lits[1]);
        self.discard(reference);
    }

    /// Those of `first` with each of the `seconds`, which are sorted.
    pub fn discard_binaries(&mut self, first: Lit, seconds: &[Lit]) {
        let is_second = |lit| seconds.binary_search(&lit).is_ok();
        self.watches.retain(first, |watch| !watch.is_binary() || !is_second(watch.blocker));
        for &second in seconds {
            self.dirty.note_removal(&[first, second]);
            self.watches.retain(second, |watch| !watch.is_binary() || watch.blocker != first);
        }
    }

    /// The clauses in the arena that a model must satisfy.
    pub fn required(&self) -> impl Iterator<Item = (ClauseRef, &[Lit])> + Clone {
        let clauses = self.arena.refs_from(ClauseRef::FIRST).map(|c| (c, &self.arena[c]));
        clauses.filter(|(_, clause)| clause.is_required()).map(|(c, clause)| (c, &clause.lits))
    }

    pub fn bytes(&self) -> usize {
        self.arena.bytes() + self.watches.bytes()
    }
}
