//! The clauses and their watches. Every clause is added, shortened and discarded through here,
//! which is where the proof and the agenda learn of it.

use super::agenda::Agenda;
use super::numbering::Numbering;
use super::proof::Tracer;
use super::store::{Arena, ClauseRef, Flag, Lists, LitMap};
use super::trail::{Reason, Trail};
use crate::cnf::Lit;
use crate::run::reserve;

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
    /// How often clauses have moved, which voids the references to them.
    pub collections: u64,
    /// Scratch space of propagation.
    pub unblocked: Vec<u32>,
    shortened: Vec<Lit>,

    pub numbering: Numbering,
    pub agenda: Agenda,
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
            agenda: Agenda::default(),
            proof: None,
        }
    }
}

impl Database {
    pub fn grow(&mut self, variables: usize) {
        self.watches.grow(variables);
        self.agenda.grow(variables);
    }

    /// Adds a derived clause of two literals or more and watches the first two. Returns the reason
    /// that the clause would be for its first literal.
    pub fn add(&mut self, lits: &[Lit], kind: Kind) -> Reason {
        if let [first, second] = *lits {
            self.log_addition(lits);
            self.agenda.note_addition(lits);
            self.watch_binary(first, second);
            return Reason::Binary(second);
        }
        let clause = self.add_unwatched(lits, kind);
        self.watch(clause);
        Reason::Clause(clause)
    }

    /// Adds a derived clause to the arena. If it is not implied, it is blocked on its first literal.
    pub fn add_unwatched(&mut self, lits: &[Lit], kind: Kind) -> ClauseRef {
        self.log_addition(lits);
        if kind == Kind::Required {
            self.agenda.note_addition(lits);
        }
        self.store(lits, kind)
    }

    /// Puts a clause that the proof and the agenda know already into the arena, unwatched.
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
                self.agenda.note_removal(&clause.lits);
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
            self.agenda.note_addition(&self.arena[stronger].lits);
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
            self.agenda.note_removal(&clause.lits);
            self.agenda.note_addition(lits);
        }
        clause.lits[..lits.len()].copy_from_slice(lits);
        clause.glue = usize::from(clause.glue).min(lits.len().saturating_sub(1)) as u16;
        self.arena.truncate(reference, lits.len());
    }

    /// Turns an unwatched clause that is down to two literals into a pair of watches.
    pub fn inline_binary(&mut self, reference: ClauseRef) {
        let lits = &self.arena[reference].lits;
        debug_assert_eq!(lits.len(), 2);
        self.agenda.note_addition(lits);
        self.watch_binary(lits[0], lits[1]);
        self.discard(reference);
    }

    pub fn discard_binary(&mut self, first: Lit, second: Lit) {
        self.agenda.note_removal(&[first, second]);
        self.watches.retain(first, |watch| !watch.is_binary() || watch.blocker != second);
        self.watches.retain(second, |watch| !watch.is_binary() || watch.blocker != first);
    }

    /// The literals that binary clauses make true with `lit`.
    #[inline]
    pub fn implied_by(&self, lit: Lit) -> impl Iterator<Item = Lit> + Clone {
        self.watches[!lit].iter().filter(|watch| watch.is_binary()).map(|watch| watch.blocker)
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

    /// Drops all watches, and puts each binary clause that the root does not satisfy into the arena.
    pub fn unwatch_all(&mut self, trail: &Trail) {
        let watches = std::mem::take(&mut self.watches);
        let mut last_partner = LitMap::filled(trail.values.variables(), None);
        for [first, second] in open_binaries(&watches, trail) {
            if last_partner[second].replace(first) != Some(first) {
                self.store(&[first, second], Kind::Required);
            }
        }
    }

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

    /// Each binary clause that the root does not satisfy, once.
    pub fn binaries<'a>(&'a self, trail: &'a Trail) -> impl Iterator<Item = [Lit; 2]> + Clone {
        open_binaries(&self.watches, trail)
    }

    /// The clauses in the arena that a model must satisfy.
    pub fn required(&self) -> impl Iterator<Item = (ClauseRef, &[Lit])> + Clone {
        let clauses = self.arena.refs_from(ClauseRef::FIRST).map(|c| (c, &self.arena[c]));
        clauses.filter(|(_, clause)| clause.is_required()).map(|(c, clause)| (c, &clause.lits))
    }

    /// Tells the proof of a derived clause that is not kept here, such as a unit.
    #[inline]
    pub fn log_addition(&mut self, lits: &[Lit]) {
        if let Some(proof) = &mut self.proof {
            proof.add(self.numbering.externals(lits));
        }
    }

    /// Takes back a `log_addition`.
    pub fn log_deletion(&mut self, lits: &[Lit]) {
        if let Some(proof) = &mut self.proof {
            proof.delete(self.numbering.externals(lits));
        }
    }

    /// Garbage may be used until it is collected, so only then does the proof hear of it.
    pub fn log_garbage(&mut self, mut cursor: ClauseRef) {
        while self.proof.is_some()
            && let Some(reference) = self.arena.next(&mut cursor)
        {
            let clause = &self.arena[reference];
            if clause.has(Flag::Garbage) && !clause.has(Flag::Explanation) {
                self.log_deletion_of(reference);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.arena.bytes() + self.watches.bytes()
    }

    fn log_deletion_of(&mut self, reference: ClauseRef) {
        let clause = &self.arena[reference];
        if let Some(proof) = &mut self.proof
            && (clause.has(Flag::Learned) || !proof.keeps_required)
        {
            proof.delete(self.numbering.externals(&clause.lits));
        }
    }

    fn compact(&mut self, start: ClauseRef) {
        self.arena.compact(start);
        self.recent.fill(ClauseRef::NONE);
        self.volatile_from = self.arena.end();
        self.collections += 1;
    }

    fn watch_binary(&mut self, first: Lit, second: Lit) {
        self.watches.push(first, Watch::binary(second));
        self.watches.push(second, Watch::binary(first));
    }
}

fn open_binaries<'a>(
    watches: &'a Lists<Watch>,
    trail: &'a Trail,
) -> impl Iterator<Item = [Lit; 2]> + Clone {
    let is_open = |lit: Lit| trail.root_value(lit) <= 0;
    let lits = (0..2 * trail.values.variables() as u32).map(Lit);
    lits.filter(move |&lit| is_open(lit)).flat_map(move |lit| {
        watches[lit]
            .iter()
            .filter(move |watch| watch.is_binary() && lit < watch.blocker)
            .filter(move |watch| is_open(watch.blocker))
            .map(move |watch| [lit, watch.blocker])
    })
}
