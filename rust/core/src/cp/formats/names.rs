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

/// Distinct names, each of which is found by its text.
#[derive(Default)]
pub struct NameIndex {
    pub names: Names,
    table: HashTable<u32>,
}

impl NameIndex {
    #[inline]
    pub fn find(&self, name: &[u8]) -> Option<usize> {
        let name = text_of(name);
        let is_it = |&index: &u32| self.names.get(index as usize) == name;
        self.table.find(FxBuildHasher.hash_one(&*name), is_it).map(|&index| index as usize)
    }

    /// Adds a name that it does not have yet, and gives its index.
    pub fn push(&mut self, name: &[u8]) -> usize {
        let index = self.table.len();
        self.names.push(&text_of(name));
        let hash = |&index: &u32| FxBuildHasher.hash_one(self.names.get(index as usize));
        self.table.insert_unique(hash(&(index as u32)), index as u32, hash);
        index
    }
}
