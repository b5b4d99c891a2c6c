//! The names that a file gives to its variables or to its constraints.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::input::text_of;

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
type Head = [u8; 12];

/// Distinct names, each of which is found by its text.
#[derive(Default)]
pub struct NameIndex {
    pub names: Names,
    /// The heads settle most searches, which saves two cache misses in a large file.
    table: HashTable<(Head, u32)>,
}

impl NameIndex {
    #[inline]
    pub fn find(&self, name: &[u8]) -> Option<usize> {
        let name = text_of(name);
        let (head, is_short) = (head_of(&name), name.len() < size_of::<Head>());
        let is_it = |entry: &(Head, u32)| {
            entry.0 == head && (is_short || self.names.get(entry.1 as usize) == name)
        };
        self.table.find(FxBuildHasher.hash_one(&*name), is_it).map(|entry| entry.1 as usize)
    }

    /// Adds a name that it does not have yet, and gives its index.
    pub fn push(&mut self, name: &[u8]) -> usize {
        let (name, index) = (text_of(name), self.table.len());
        self.names.push(&name);
        let hash = |entry: &(Head, u32)| FxBuildHasher.hash_one(self.names.get(entry.1 as usize));
        let entry = (head_of(&name), index as u32);
        self.table.insert_unique(hash(&entry), entry, hash);
        index
    }
}

#[inline]
fn head_of(name: &str) -> Head {
    let mut head = Head::default();
    let [start @ .., length] = &mut head;
    start.iter_mut().zip(name.bytes()).for_each(|(slot, byte)| *slot = byte);
    *length = name.len().min(size_of::<Head>()) as u8;
    head
}
