//! The clauses and their watches. Every clause is added, shortened and discarded through here.

use super::store::{Arena, ClauseRef, Flag, Lists};
use super::trail::{Reason, Trail};
use crate::cnf::Lit;

/// The value of a clause's `used` counter straight after a use.
pub(super) const JUST_USED: u8 = 31;

/// An entry in the list of a watched literal.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
pub(super) struct Watch {
    /// Another literal of the clause. While it is true the clause need not be opened.
    pub blocker: Lit,
    /// `NONE` for a binary clause, which exists only as its two watches.
    pub clause: ClauseRef,
}

impl Watch {
    #[inline]
    pub fn binary(other: Lit) -> Self {
        Self { blocker: other, clause: ClauseRef::NONE }
    }

    #[inline]
    pub fn is_binary(self) -> bool {
        self.clause == ClauseRef::NONE
    }
}

/// Whether a clause may be forgotten. Binary clauses never are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Required,
    Learned { glue: u32 },
}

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
    /// Scratch space of propagation.
    pub unblocked: Vec<u32>,
}

impl Default for Database {
    fn default() -> Self {
        let arena = Arena::default();
        let recent = [ClauseRef::NONE; _];
        Self {
            volatile_from: arena.end(),
            arena,
            watches: Lists::default(),
            learned: 0,
            recent,
            unblocked: Vec::new(),
        }
    }
}

impl Database {
    /// Adds a clause of two literals or more and watches the first two. Returns the reason that
    /// the clause would be for its first literal.
    pub fn add(&mut self, lits: &[Lit], kind: Kind) -> Reason {
        if let [first, second] = *lits {
            self.watch_binary(first, second);
            return Reason::Binary(second);
        }
        let clause = self.store(lits, kind);
        self.watch(clause);
        Reason::Clause(clause)
    }

    /// Adds a clause to the arena without watching it, for `watch_all` to find.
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
            self.learned -= 1;
        }
        self.discard(weaker);
    }

    /// Drops the literals of an unwatched clause that `keep` rejects. The rest must be implied.
    pub fn shorten(&mut self, reference: ClauseRef, keep: impl Fn(Lit) -> bool) {
        let clause = &mut self.arena[reference];
        let mut len = 0;
        for index in 0..clause.lits.len() {
            if keep(clause.lits[index]) {
                clause.lits.swap(len, index);
                len += 1;
            }
        }
        clause.glue = usize::from(clause.glue).min(len.saturating_sub(1)) as u16;
        self.arena.truncate(reference, len);
    }

    /// Turns an unwatched clause that is down to two literals into a pair of watches.
    pub fn inline_binary(&mut self, reference: ClauseRef) {
        let lits = &self.arena[reference].lits;
        debug_assert_eq!(lits.len(), 2);
        self.watch_binary(lits[0], lits[1]);
        self.discard(reference);
    }

    pub fn watch(&mut self, clause: ClauseRef) {
        let [first, second] = self.watched(clause);
        self.watches.push(first, Watch { blocker: second, clause });
        self.watches.push(second, Watch { blocker: first, clause });
    }

    pub fn unwatch(&mut self, clause: ClauseRef) {
        for lit in self.watched(clause) {
            self.watches.retain(lit, |watch| watch.clause != clause);
        }
    }

    pub fn watched(&self, clause: ClauseRef) -> [Lit; 2] {
        let lits = &self.arena[clause].lits;
        [lits[0], lits[1]]
    }

    /// Builds all watch lists afresh, each in one piece with its binary clauses first.
    /// The arena must hold no garbage.
    pub fn watch_all(&mut self, variables: usize, binaries: &[[Lit; 2]]) {
        self.watches = Lists::default();
        let short = binaries.iter().map(|&lits| (lits, ClauseRef::NONE));
        let long = self.arena.refs_from(ClauseRef::FIRST).map(|c| (self.watched(c), c));
        let watches = short.chain(long).flat_map(|([first, second], clause)| {
            [(first, Watch { blocker: second, clause }), (second, Watch { blocker: first, clause })]
        });
        self.watches = Lists::of(variables, watches);
    }

    /// Drops the garbage from `start` on, where nothing is watched, and watches what is left.
    pub fn compact_and_watch(&mut self, start: ClauseRef) {
        self.arena.compact(start);
        self.recent.fill(ClauseRef::NONE);
        self.volatile_from = self.arena.end();
        let mut cursor = start;
        while let Some(clause) = self.arena.next(&mut cursor) {
            self.watch(clause);
            if self.arena[clause].has(Flag::Learned) {
                self.volatile_from = self.volatile_from.min(clause);
            }
        }
    }

    /// Each binary clause that the root does not satisfy, once.
    pub fn binaries<'a>(&'a self, trail: &'a Trail) -> impl Iterator<Item = [Lit; 2]> + Clone {
        let is_open = |lit: Lit| trail.root_value(lit) <= 0;
        let lits = (0..2 * trail.values.variables() as u32).map(Lit);
        lits.filter(move |&lit| is_open(lit)).flat_map(move |lit| {
            let watches = self.watches[lit].iter();
            watches
                .filter(move |watch| watch.is_binary() && lit < watch.blocker)
                .filter(move |watch| is_open(watch.blocker))
                .map(move |watch| [lit, watch.blocker])
        })
    }

    /// The clauses in the arena that a model must satisfy.
    pub fn required(&self) -> impl Iterator<Item = &[Lit]> + Clone {
        let clauses = self.arena.clauses();
        clauses.filter(|c| !c.has(Flag::Learned) && !c.has(Flag::Garbage)).map(|c| &c.lits)
    }

    pub fn bytes(&self) -> usize {
        self.arena.bytes() + self.watches.bytes()
    }

    fn watch_binary(&mut self, first: Lit, second: Lit) {
        self.watches.push(first, Watch::binary(second));
        self.watches.push(second, Watch::binary(first));
    }
}
