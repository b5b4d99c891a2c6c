//! The names that a file gives to its variables or to its constraints.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::input::text_of;
use crate::run::prefetch;

/// A list of names, kept in one string. A name may be empty.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    pub fn get(&self, index: usize) -> &str {
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.ends.len()).map(|index| self.get(index))
    }
}

/// The first bytes of a name, and then its length if it has no more.
type Head = [u8; 28];

const FEWEST_SLOTS: usize = 16;

/// A place in the table. That of a large file is seldom in the cache, so one slot settles most
/// searches and holds what they are for.
#[derive(Default)]
struct Slot<V> {
    head: Head,
    /// One more than the name's index, or 0 if the slot is free.
    number: u32,
    value: V,
}

/// Distinct names, each of which is found by its text, and may have a value.
///
/// It probes linearly, since a library's table cannot be asked to prefetch a name's place.
#[derive(Default)]
pub struct NameIndex<V = ()> {
    pub names: Names,
    /// None, or a power of two, of which at least a quarter are free.
    slots: Vec<Slot<V>>,
}

impl<V: Default> NameIndex<V> {
    #[inline]
    pub fn find(&self, name: &[u8]) -> Option<usize> {
        self.slot(name).map(|slot| slot.number as usize - 1)
    }

    #[inline]
    pub fn get(&self, name: &[u8]) -> Option<&V> {
        self.slot(name).map(|slot| &slot.value)
    }

    /// Prepares for a search that will come soon.
    #[inline]
    pub fn prefetch(&self, name: &[u8]) {
        prefetch(self.slots.as_ptr().wrapping_add(self.home(name)));
    }

    /// The same for each word of a text that could be a name.
    pub fn prefetch_words(&self, text: &[u8]) {
        let words = text.split(|&byte| byte <= b' ');
        words.filter(|word| word.first() >= Some(&b'A')).for_each(|word| self.prefetch(word));
    }

    /// Adds a name that it does not have yet, and gives its index.
    pub fn push(&mut self, name: &[u8], value: V) -> usize {
        let index = self.names.ends.len();
        if 4 * index >= 3 * self.slots.len() {
            let count = (2 * self.slots.len()).max(FEWEST_SLOTS);
            let larger = std::iter::repeat_with(Slot::default).take(count).collect();
            let old = std::mem::replace(&mut self.slots, larger);
            old.into_iter().filter(|slot| slot.number != 0).for_each(|slot| self.place(slot));
        }
        let name = text_of(name);
        self.names.push(&name);
        self.place(Slot { head: head_of(name.as_bytes()), number: index as u32 + 1, value });
        index
    }

    fn place(&mut self, slot: Slot<V>) {
        let [start @ .., length] = &slot.head;
        let whole = || self.names.get(slot.number as usize - 1).as_bytes();
        let mut at = self.home(start.get(..*length as usize).unwrap_or_else(whole));
        while self.slots[at].number != 0 {
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = slot;
    }

    /// The slot at which a search begins. The high bits of the hash choose it, so that a table
    /// which grows is filled in order.
    #[inline]
    fn home(&self, name: &[u8]) -> usize {
        let mixed = FxBuildHasher.hash_one(name).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((u128::from(mixed) * self.slots.len() as u128) >> 64) as usize
    }

    #[inline]
    fn slot(&self, name: &[u8]) -> Option<&Slot<V>> {
        let text = (!name.is_ascii()).then(|| text_of(name));
        let name = text.as_ref().map_or(name, |text| text.as_bytes());
        let (head, mut at) = (head_of(name), self.home(name));
        loop {
            let slot = self.slots.get(at).filter(|slot| slot.number != 0)?;
            let whole = || self.names.get(slot.number as usize - 1).as_bytes();
            if slot.head == head && (name.len() < size_of::<Head>() || whole() == name) {
                return Some(slot);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }
}

#[inline]
fn head_of(name: &[u8]) -> Head {
    let mut head = Head::default();
    let [start @ .., length] = &mut head;
    start.iter_mut().zip(name).for_each(|(slot, &byte)| *slot = byte);
    *length = name.len().min(size_of::<Head>()) as u8;
    head
}

#[cfg(test)]
mod tests {
    use super::NameIndex;

    #[test]
    fn names_of_every_length_are_told_apart_as_the_table_grows() {
        let name = |number: usize| format!("{}{number}", "x".repeat(number % 40));
        let mut index = NameIndex::default();
        for number in 0..5000 {
            assert_eq!(index.find(name(number).as_bytes()), None);
            assert_eq!(index.push(name(number).as_bytes(), 2 * number), number);
        }
        for number in 0..5000 {
            assert_eq!(index.find(name(number).as_bytes()), Some(number));
            assert_eq!(index.get(name(number).as_bytes()), Some(&(2 * number)));
        }
    }
}
