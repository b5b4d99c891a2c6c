//! A growable list for each literal, all in one pool.
//!
//! Compared with a vector each, this halves the headers, keeps neighbouring lists together, and is
//! built and freed in one piece. A list that outgrows its room moves to the end of the pool.

mod open_list;

use std::ops::{Index, IndexMut, Range};

pub(crate) use open_list::OpenList;

use super::{LitMap, out_of_bounds, prefetch};
use crate::cnf::Lit;
use crate::run::{out_of_memory, reserve};

/// The literals whose lists are built together, few enough for those to fit the cache.
const GROUP: usize = 1 << 13;
/// Up to this many lists are built without grouping.
const MAX_DIRECT_LITERALS: usize = 1 << 16;

#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    len: u32,
    room: u32,
}

/// Invariant: spans lie inside the pool and do not overlap, and `len <= room`.
#[derive(Clone, Default)]
pub(crate) struct Lists<T> {
    spans: LitMap<Span>,
    pool: Vec<T>,
    /// Slots of the pool that moved lists left behind.
    abandoned: usize,
}

fn room_for(len: u32) -> u32 {
    len + len / 4 + 1
}

/// Places empty lists, whose `room` is the length that they will have, one after another from
/// `start`. Returns where they end.
fn lay_out(spans: &mut [Span], mut start: usize) -> usize {
    for span in spans {
        span.start = start as u32;
        span.room = room_for(span.room);
        start += span.room as usize;
    }
    start
}

impl<T: Copy + Default> Lists<T> {
    /// Lists in literal order, each in one piece, that hold the items in the order given.
    pub fn of(variables: usize, items: impl Iterator<Item = (Lit, T)> + Clone) -> Self {
        let mut lists = Self::default();
        lists.grow(variables);
        if 2 * variables > MAX_DIRECT_LITERALS {
            lists.fill_by_groups(items);
        } else {
            items.clone().for_each(|(lit, _)| lists.spans[lit].room += 1);
            let end = lay_out(lists.spans.values_mut(), 0);
            lists.extend_pool(end);
            items.for_each(|(lit, item)| lists.push(lit, item));
        }
        lists
    }

    /// Sending each item straight to its list would miss the cache twice for each. So they are
    /// first heaped where their group of lists will lie, and then sorted out a group at a time.
    fn fill_by_groups(&mut self, items: impl Iterator<Item = (Lit, T)> + Clone) {
        let mut sizes = vec![0; self.spans.values().len().div_ceil(GROUP)];
        items.clone().for_each(|(lit, _)| sizes[lit.0 as usize / GROUP] += 1);
        let mut starts = Vec::new();
        for size in sizes {
            starts.push(self.pool.len());
            self.extend_pool(size + size / 4 + GROUP);
        }

        let (mut ends, mut owners) = (starts.clone(), Vec::new());
        reserve(&mut owners, self.pool.len());
        owners.resize(self.pool.len(), 0_u16);
        items.for_each(|(lit, item)| {
            let end = &mut ends[lit.0 as usize / GROUP];
            (self.pool[*end], owners[*end]) = (item, (lit.0 as usize % GROUP) as u16);
            *end += 1;
        });

        let (mut heap, groups) = (Vec::new(), self.spans.values_mut().chunks_mut(GROUP));
        for (spans, (start, end)) in groups.zip(starts.into_iter().zip(ends)) {
            owners[start..end].iter().for_each(|&owner| spans[usize::from(owner)].room += 1);
            lay_out(spans, start);
            heap.clear();
            reserve(&mut heap, end - start);
            heap.extend_from_slice(&self.pool[start..end]);
            for (&owner, &item) in owners[start..end].iter().zip(&heap) {
                let span = &mut spans[usize::from(owner)];
                self.pool[(span.start + span.len) as usize] = item;
                span.len += 1;
            }
        }
    }

    pub fn grow(&mut self, variables: usize) {
        self.spans.grow(variables, Span::default());
    }

    /// It never shortens the pool, on which the soundness of `OpenList` rests.
    #[inline]
    pub fn push(&mut self, lit: Lit, item: T) {
        let mut span = &mut self.spans[lit];
        if span.len == span.room {
            span = self.relocate(lit);
        }
        let slot = span.start as usize + span.len as usize;
        span.len += 1;
        *self.pool.get_mut(slot).unwrap_or_else(|| out_of_bounds()) = item;
    }

    pub fn retain(&mut self, lit: Lit, mut keep: impl FnMut(T) -> bool) {
        let items = &mut self[lit];
        let mut len = 0;
        for index in 0..items.len() {
            let item = items[index];
            items[len] = item;
            len += usize::from(keep(item));
        }
        self.spans[lit].len = len as u32;
    }

    /// The pool slots that the list fills. They stay put while other lists grow.
    #[inline]
    pub fn slots(&self, lit: Lit) -> Range<usize> {
        let span = self.spans[lit];
        span.start as usize..span.start as usize + span.len as usize
    }

    /// Cuts the list off at `end`, which is one of its `slots` or their end.
    #[inline]
    fn end_at(&mut self, lit: Lit, end: usize) {
        debug_assert!((self.slots(lit).start..=self.slots(lit).end).contains(&end));
        let span = &mut self.spans[lit];
        span.len = end as u32 - span.start;
    }

    /// The item in one of a list's `slots`.
    #[inline]
    pub fn get(&self, slot: usize) -> T {
        self.pool[slot]
    }

    #[inline]
    pub fn prefetch(&self, lit: Lit) {
        prefetch(self.pool.as_ptr().wrapping_add(self.spans[lit].start as usize));
    }

    /// The two cache lines after the one that `prefetch` asks for.
    #[inline]
    pub fn prefetch_further(&self, lit: Lit) {
        let start = self.pool.as_ptr().wrapping_add(self.spans[lit].start as usize);
        prefetch(start.wrapping_byte_add(64));
        prefetch(start.wrapping_byte_add(128));
    }

    /// Closes the gaps, in place, once they make up a third of the pool.
    pub fn defragment(&mut self) {
        if self.abandoned < self.pool.len() / 3 {
            return;
        }
        let mut order: Vec<_> = (0..2 * self.spans.variables() as u32).map(Lit).collect();
        order.sort_by_cached_key(|&lit| self.spans[lit].start);
        let mut end = 0;
        for lit in order {
            let slots = self.slots(lit);
            self.pool.copy_within(slots, end);
            let span = &mut self.spans[lit];
            span.start = end as u32;
            span.room = span.room.min(2 * room_for(span.len));
            end += span.room as usize;
        }
        self.pool.truncate(end);
        self.abandoned = 0;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.pool.as_slice()) + size_of_val(self.spans.values())
    }

    #[cold]
    fn relocate(&mut self, lit: Lit) -> &mut Span {
        let (slots, start) = (self.slots(lit), self.pool.len());
        let room = slots.len() + slots.len() / 2 + 3;
        self.extend_pool(room);
        self.abandoned += slots.len();
        self.spans[lit] = Span { start: start as u32, len: slots.len() as u32, room: room as u32 };
        self.pool.copy_within(slots, start);
        &mut self.spans[lit]
    }

    fn extend_pool(&mut self, slots: usize) {
        let len = self.pool.len() + slots;
        if len > u32::MAX as usize {
            out_of_memory();
        }
        reserve(&mut self.pool, slots);
        self.pool.resize(len, T::default());
    }
}

impl<T: Copy + Default> Index<Lit> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, lit: Lit) -> &[T] {
        &self.pool[self.slots(lit)]
    }
}

impl<T: Copy + Default> IndexMut<Lit> for Lists<T> {
    #[inline]
    fn index_mut(&mut self, lit: Lit) -> &mut [T] {
        let slots = self.slots(lit);
        &mut self.pool[slots]
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::run::random_stream;

    #[test]
    fn many_lists_are_built_in_the_order_given_and_can_grow() {
        let mut random = random_stream(1, 0);
        let literals = MAX_DIRECT_LITERALS as u32 + 10;
        let items: Vec<_> =
            (0..300_000).map(|item| (Lit(random.random_range(0..literals)), item)).collect();
        let (given, later) = items.split_at(200_000);
        let mut lists = Lists::of(literals as usize / 2, given.iter().copied());
        later.iter().for_each(|&(lit, item)| lists.push(lit, item));
        let mut expected = vec![Vec::new(); literals as usize];
        items.iter().for_each(|&(lit, item)| expected[lit.0 as usize].push(item));
        assert!((0..literals).all(|lit| lists[Lit(lit)] == expected[lit as usize]));
    }

    #[test]
    fn it_behaves_like_a_vector_of_vectors() {
        let mut random = random_stream(1, 0);
        let mut lists = Lists::of(3, [(Lit(1), 8), (Lit(1), 9)].into_iter());
        lists.grow(5);
        let mut expected = vec![Vec::new(); 10];
        expected[1] = vec![8, 9];
        for item in 0..20_000 {
            let lit = random.random_range(0..10);
            match random.random_range(0..200) {
                0 => lists.defragment(),
                1 => {
                    lists.retain(Lit(lit), |item| item % 7 == 0);
                    expected[lit as usize].retain(|item| item % 7 == 0);
                }
                _ => {
                    lists.push(Lit(lit), item);
                    expected[lit as usize].push(item);
                }
            }
            assert!((0..10).all(|lit| lists[Lit(lit)] == expected[lit as usize]));
        }
    }
}
