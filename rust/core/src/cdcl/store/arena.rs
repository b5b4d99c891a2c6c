//! Clauses, one after another in one block of memory, each a header and its literals.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;
use std::ops::{Index, IndexMut};
use std::ptr::{slice_from_raw_parts, slice_from_raw_parts_mut};

use super::out_of_bounds;
use crate::cnf::Lit;
use crate::run::{out_of_memory, reserve};

const HEADER_WORDS: usize = 3;
/// Clauses start on every second word, so 31 bits address 16 GiB.
const ALIGN_WORDS: usize = 2;
const MAX_WORDS: usize = ALIGN_WORDS << 31;
/// Fills the room that a shortened clause left. No clause has this length.
const FILLER: u32 = u32::MAX;

/// Where a clause starts. References grow with the clauses' age, youngest highest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClauseRef(pub(in crate::cdcl) u32);

impl ClauseRef {
    /// The place that no clause has.
    pub const NONE: Self = Self(0);
    pub const FIRST: Self = Self(1);

    fn at_word(word: usize) -> Self {
        Self((word / ALIGN_WORDS) as u32)
    }

    #[inline]
    fn word(self) -> usize {
        self.0 as usize * ALIGN_WORDS
    }
}

/// A bit in a clause's header.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(crate) enum Flag {
    /// Implied by the others, and free to be forgotten.
    Learned = 1,
    /// Goes at the next collection. It stays true, and may be used, until then.
    Garbage = 2,
    /// A theory's explanation, which is not watched and lives only while it is a reason.
    Explanation = 4,
    /// Vivification has tried it in the current pass.
    Vivified = 8,
    /// It has yet to be checked for being subsumed.
    Suspect = 16,
}

/// The header of a clause.
#[repr(C)]
pub(crate) struct Clause {
    len: u32,
    /// Where the last search for a new watch ended: at least 2, and below `len` if that is above 2.
    search_from: u32,
    /// The number of decision levels in a learned clause, less one.
    pub glue: u16,
    /// Set when analysis uses the clause, and counted down by each reduction.
    pub used: u8,
    flags: u8,
    /// The first two are watched.
    pub lits: [Lit],
}

impl Clause {
    #[inline]
    pub fn has(&self, flag: Flag) -> bool {
        self.flags & flag as u8 != 0
    }

    #[inline]
    pub fn set(&mut self, flag: Flag, on: bool) {
        self.flags = self.flags & !(flag as u8) | if on { flag as u8 } else { 0 };
    }

    /// Whether a model must satisfy it.
    #[inline]
    pub fn is_required(&self) -> bool {
        self.flags & (Flag::Learned as u8 | Flag::Garbage as u8) == 0
    }

    /// Looks for an unwatched literal that is `usable`, going on from where the last search ended
    /// so that a long clause is not rescanned from its start. If there is one, it takes the place
    /// of `watched`, beside `other`. It panics on fewer than three literals.
    #[inline]
    pub fn replace_watch(
        &mut self,
        watched: Lit,
        other: Lit,
        usable: impl Fn(Lit) -> bool,
    ) -> Option<Lit> {
        let (start, len) = (self.search_from as usize, self.lits.len());
        if !(2..len).contains(&start) {
            out_of_bounds();
        }
        let mut index = start;
        // SAFETY: `index` starts in `2..len`, as just checked, and wraps around within it.
        unsafe {
            while !usable(*self.lits.get_unchecked(index)) {
                index = select_unpredictable(index + 1 < len, index + 1, 2);
                if index == start {
                    return None;
                }
            }
            let replacement = std::mem::replace(self.lits.get_unchecked_mut(index), watched);
            (self.lits[0], self.lits[1]) = (other, replacement);
            self.search_from = index as u32;
            Some(replacement)
        }
    }
}

fn words_for(literals: usize) -> usize {
    (HEADER_WORDS + literals).next_multiple_of(ALIGN_WORDS)
}

/// A reference stays valid until a `compact` moves its clause. A stale one reads as nonsense or
/// panics, but never reaches outside the arena.
#[derive(Clone)]
pub(crate) struct Arena {
    words: Vec<u32>,
}

impl Default for Arena {
    fn default() -> Self {
        Self { words: vec![FILLER; ClauseRef::FIRST.word()] }
    }
}

impl Arena {
    pub fn push(&mut self, lits: &[Lit]) -> ClauseRef {
        let start = self.words.len();
        let end = start + words_for(lits.len());
        if end >= MAX_WORDS {
            out_of_memory();
        }
        reserve(&mut self.words, end - start);
        self.words.extend([lits.len() as u32, 2, 0]);
        self.words.extend(lits.iter().map(|lit| lit.0));
        self.words.resize(end, FILLER);
        ClauseRef::at_word(start)
    }

    /// Adds a clause of another arena, with its header.
    pub fn push_copy(&mut self, original: &Clause) -> ClauseRef {
        let reference = self.push(&original.lits);
        let copy = &mut self[reference];
        (copy.glue, copy.used, copy.flags) = (original.glue, original.used, original.flags);
        reference
    }

    pub fn get(&self, clause: ClauseRef) -> Option<&Clause> {
        (clause != ClauseRef::NONE).then(|| &self[clause])
    }

    /// The watched literal that is not `watched`. Most visits of a clause need no more, so this
    /// does not read its length.
    #[inline]
    pub fn other_watch(&self, clause: ClauseRef, watched: Lit) -> Lit {
        let first = clause.word() + HEADER_WORDS;
        let Some(&[first, second]) = self.words.get(first..first + 2) else { out_of_bounds() };
        watched.partner(Lit(first), Lit(second))
    }

    /// Keeps the first `len` literals.
    pub fn truncate(&mut self, clause: ClauseRef, len: usize) {
        let old_len = self[clause].lits.len();
        assert!(len <= old_len);
        let first = clause.word() + HEADER_WORDS;
        self.words[first + len..first + old_len].fill(FILLER);
        let clause = &mut self[clause];
        clause.search_from = 2;
        clause.len = len as u32;
    }

    /// Where the next clause will start.
    pub fn end(&self) -> ClauseRef {
        ClauseRef::at_word(self.words.len())
    }

    /// Steps through the clauses without borrowing them, so that the loop may change them.
    /// `cursor` starts at a clause, at `FIRST` or at a former `end`.
    #[inline]
    pub fn next(&self, cursor: &mut ClauseRef) -> Option<ClauseRef> {
        let len = loop {
            match *self.words.get(cursor.word())? {
                FILLER => cursor.0 += 1,
                len => break len as usize,
            }
        };
        let clause = *cursor;
        *cursor = ClauseRef::at_word(clause.word() + words_for(len));
        Some(clause)
    }

    pub fn refs_from(&self, mut cursor: ClauseRef) -> impl Iterator<Item = ClauseRef> + Clone {
        std::iter::from_fn(move || self.next(&mut cursor))
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Clause> + Clone {
        self.refs_from(ClauseRef::FIRST).map(|clause| &self[clause])
    }

    /// Drops the garbage from `start` on and closes the gaps, which voids the references there.
    pub fn compact(&mut self, start: ClauseRef) {
        let (mut cursor, mut end) = (start, start.word());
        while let Some(clause) = self.next(&mut cursor) {
            if !self[clause].has(Flag::Garbage) {
                self.words.copy_within(clause.word()..cursor.word(), end);
                end += cursor.word() - clause.word();
            }
        }
        // Pages once touched stay resident unless they are handed back.
        let mostly_garbage = end < self.words.len() / 2;
        self.words.truncate(end);
        if mostly_garbage {
            self.words.shrink_to_fit();
        }
    }

    #[inline]
    pub fn prefetch(&self, clause: ClauseRef) {
        super::prefetch(self.words.as_ptr().wrapping_add(clause.word()));
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.words.as_slice())
    }

    /// The clause's length, once its header and that many literals are seen to lie in the arena.
    #[inline]
    fn checked_len(&self, clause: ClauseRef) -> usize {
        let len = *self.words.get(clause.word()).unwrap_or_else(|| out_of_bounds());
        if (clause.word() + HEADER_WORDS) as u64 + u64::from(len) > self.words.len() as u64 {
            out_of_bounds();
        }
        len as usize
    }
}

impl Index<ClauseRef> for Arena {
    type Output = Clause;

    #[inline]
    fn index(&self, clause: ClauseRef) -> &Clause {
        let len = self.checked_len(clause);
        // SAFETY: a header and `len` literals fit there, as just checked. Any words make a
        // `Clause`, which has their alignment and no padding. The slice only carries the length.
        unsafe {
            &*(slice_from_raw_parts(self.words.as_ptr().add(clause.word()), len) as *const Clause)
        }
    }
}

impl IndexMut<ClauseRef> for Arena {
    #[inline]
    fn index_mut(&mut self, clause: ClauseRef) -> &mut Clause {
        let len = self.checked_len(clause);
        // SAFETY: as for `index`, and the arena is borrowed exclusively.
        unsafe {
            let start = self.words.as_mut_ptr().add(clause.word());
            &mut *(slice_from_raw_parts_mut(start, len) as *mut Clause)
        }
    }
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use rand::RngExt;

    use super::*;
    use crate::run::random_stream;

    fn lits(range: std::ops::Range<u32>) -> Vec<Lit> {
        range.map(Lit).collect()
    }

    #[test]
    fn a_ternary_clause_takes_24_bytes() {
        let mut arena = Arena::default();
        let before = arena.bytes();
        arena.push(&lits(0..3));
        assert_eq!(arena.bytes() - before, 24);
    }

    /// What an arena should hold of a clause.
    #[derive(Debug, PartialEq)]
    struct Plain {
        lits: Vec<Lit>,
        glue: u16,
        is_garbage: bool,
    }

    fn plain(clause: &Clause) -> Plain {
        let is_garbage = clause.has(Flag::Garbage);
        Plain { lits: clause.lits.to_vec(), glue: clause.glue, is_garbage }
    }

    #[test]
    fn it_behaves_like_a_vector_of_clauses() {
        let (mut random, mut arena, mut expected) = (random_stream(1, 0), Arena::default(), vec![]);
        for _ in 0..3000 {
            let refs: Vec<_> = arena.refs_from(ClauseRef::FIRST).collect();
            let index = random.random_range(0..=refs.len());
            match (refs.get(index), random.random_range(0..8)) {
                (None, _) | (_, 0..2) => {
                    let lits = lits(random.random_range(0..12)..12);
                    let (clause, glue) = (arena.push(&lits), random.random());
                    arena[clause].glue = glue;
                    expected.push(Plain { lits, glue, is_garbage: false });
                }
                (Some(&clause), 2..4) => {
                    let len = random.random_range(0..=expected[index].lits.len());
                    arena.truncate(clause, len);
                    expected[index].lits.truncate(len);
                }
                (Some(&clause), 4..7) => {
                    arena[clause].set(Flag::Garbage, true);
                    expected[index].is_garbage = true;
                }
                (Some(&clause), _) => {
                    arena.compact(clause);
                    expected.extract_if(index.., |clause| clause.is_garbage).for_each(drop);
                }
            }
            assert_eq!(arena.clauses().map(plain).collect::<Vec<_>>(), expected);
        }
    }

    #[test]
    fn a_watch_is_replaced_by_the_next_usable_literal_in_a_circle() {
        let mut random = random_stream(1, 0);
        for len in 3..12 {
            let (mut arena, mut expected, mut from) = (Arena::default(), lits(0..len as u32), 2);
            let clause = arena.push(&expected);
            // A read past the clause then leaves the allocation, where a sanitiser sees it.
            arena.words.shrink_to_fit();
            for _ in 0..200 {
                let side = random.random_range(0..2);
                let (watched, other) = (expected[side], expected[1 - side]);
                assert_eq!(arena.other_watch(clause, watched), other);
                let choice = random.random::<u32>() & random.random::<u32>();
                let usable = |lit: Lit| choice.unbounded_shr(lit.0) & 1 == 1;
                let found = (from..len).chain(2..from).find(|&index| usable(expected[index]));
                let replacement = found.map(|index| expected[index]);
                assert_eq!(arena[clause].replace_watch(watched, other, usable), replacement);
                if let Some(index) = found {
                    (expected[0], expected[1], expected[index]) = (other, expected[index], watched);
                    from = index;
                }
                assert_eq!(arena[clause].lits, expected);
            }
        }
    }

    #[test]
    fn a_wrong_reference_panics_or_stays_inside_the_arena() {
        let (mut random, mut arena) = (random_stream(1, 0), Arena::default());
        for len in 0..9 {
            arena.push(&(0..len).map(|_| Lit(random.random_range(0..30))).collect::<Vec<_>>());
        }
        arena.words.shrink_to_fit();
        let mut opened = 0;
        for clause in (0..arena.end().0 + 3).chain([u32::MAX]).map(ClauseRef) {
            let mut arena = arena.clone();
            let end = arena.words.as_ptr_range().end.addr();
            if let Ok(lits) = catch_unwind(|| arena[clause].lits.as_ptr_range()) {
                assert!(lits.end.addr() <= end);
                opened += 1;
            }
            let search = AssertUnwindSafe(|| {
                arena[clause].replace_watch(Lit(0), Lit(0), |lit| black_box(lit) == Lit(99))
            });
            assert_eq!(catch_unwind(search).ok().flatten(), None);
        }
        assert!((10..arena.end().0).contains(&opened), "wrong references must end in both ways");
    }
}
