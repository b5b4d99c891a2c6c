//! The list that propagation goes through, while it adds to the others in the same pool.
//!
//! A slice would not do, as a list that grows may move the whole pool.
#![allow(unsafe_code)]

use std::ops::Range;

use super::Lists;
use crate::cdcl::store::out_of_bounds;
use crate::cnf::Lit;

/// One of the `Lists`, whose items are named by their slots in the pool. A slot is compared with
/// the list's end, which a loop over the list does anyway, and so the check is free there.
///
/// Invariant: `slots.end` is at most the length of the pool. `new` checks that, the end only falls,
/// and the pool changes only by `Lists::push`, which never shortens it.
pub(crate) struct OpenList<'a, T> {
    lists: &'a mut Lists<T>,
    lit: Lit,
    slots: Range<usize>,
}

impl<'a, T: Copy + Default> OpenList<'a, T> {
    #[inline]
    pub fn new(lists: &'a mut Lists<T>, lit: Lit) -> Self {
        let slots = lists.slots(lit);
        if slots.end > lists.pool.len() {
            out_of_bounds();
        }
        Self { lists, lit, slots }
    }

    #[inline]
    pub fn slots(&self) -> Range<usize> {
        self.slots.clone()
    }

    #[inline]
    pub fn lists(&self) -> &Lists<T> {
        self.lists
    }

    /// The pool as far as the end of this list.
    #[inline]
    fn pool(&mut self) -> &mut [T] {
        // SAFETY: the pool reaches that far, by the type's invariant.
        unsafe { self.lists.pool.get_unchecked_mut(..self.slots.end) }
    }

    #[inline]
    pub fn item(&mut self, slot: usize) -> &mut T {
        debug_assert!(slot >= self.slots.start);
        self.pool().get_mut(slot).unwrap_or_else(|| out_of_bounds())
    }

    /// Fills the slot with the last item.
    #[inline]
    pub fn swap_remove(&mut self, slot: usize) {
        let pool = self.pool();
        if slot >= pool.len() {
            out_of_bounds();
        }
        pool[slot] = pool[pool.len() - 1];
        self.slots.end -= 1;
    }

    /// Adds to the list of another literal.
    #[inline]
    pub fn push_to(&mut self, other: Lit, item: T) {
        debug_assert_ne!(other, self.lit);
        self.lists.push(other, item);
    }

    /// Lists in `picked` the slots of the items that are `wanted`, without a branch on that.
    #[inline]
    pub fn pick(&mut self, picked: &mut Vec<u32>, mut wanted: impl FnMut(T) -> bool) {
        picked.clear();
        picked.reserve(self.slots.len());
        let (start, mut count) = (self.slots.start, 0);
        let (pool, room) = (self.pool(), picked.spare_capacity_mut());
        for (slot, &item) in (start as u32..).zip(&pool[start..]) {
            // SAFETY: there is room for every item, and `count` is at most the number before this
            // one.
            unsafe { room.get_unchecked_mut(count) }.write(slot);
            count += usize::from(wanted(item));
        }
        // SAFETY: `count` has passed a place only after it was written.
        unsafe { picked.set_len(count) };
    }

    /// Tells the lists of the removals.
    #[inline]
    pub fn close(self) {
        self.lists.end_at(self.lit, self.slots.end);
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::run::random_stream;

    fn two_lists() -> Lists<u32> {
        Lists::of(1, [(Lit(0), 7), (Lit(1), 8)].into_iter())
    }

    #[test]
    fn it_behaves_like_a_vector_while_the_pool_moves() {
        let mut random = random_stream(1, 0);
        for size in 0..200 {
            let mut lists = Lists::of(2, (0..size).map(|item| (Lit(0), item)));
            let mut expected = [(0..size).collect(), vec![], vec![], vec![]];
            for _ in 0..10 {
                let lit = random.random_range(0..4);
                let (mut list, mut picked) = (OpenList::new(&mut lists, Lit(lit as u32)), vec![]);
                let (start, divisor) = (list.slots().start, random.random_range(1..4));
                list.pick(&mut picked, |item| item % divisor == 0);
                let slots = (start as u32..).zip(&expected[lit]);
                let wanted = slots.filter(|&(_, item)| item % divisor == 0).map(|(slot, _)| slot);
                assert_eq!(picked, wanted.collect::<Vec<_>>());

                for slot in picked.into_iter().rev().map(|slot| slot as usize) {
                    let other = (lit + random.random_range(1..4)) % 4;
                    let item = *list.item(slot);
                    list.push_to(Lit(other as u32), item);
                    list.swap_remove(slot);
                    let item = expected[lit].swap_remove(slot - start);
                    expected[other].push(item);
                }
                list.close();
                assert!((0..4).all(|lit| lists[Lit(lit)] == expected[lit as usize]));
            }
        }
    }

    #[test]
    #[should_panic(expected = "outside its store")]
    fn a_slot_past_the_end_is_refused() {
        let mut lists = two_lists();
        let mut list = OpenList::new(&mut lists, Lit(0));
        list.swap_remove(0);
        list.item(0);
    }

    #[test]
    #[should_panic(expected = "outside its store")]
    fn a_list_that_leaves_the_pool_is_refused() {
        let mut lists = two_lists();
        lists.spans[Lit(1)].len = 9;
        OpenList::new(&mut lists, Lit(1));
    }
}
