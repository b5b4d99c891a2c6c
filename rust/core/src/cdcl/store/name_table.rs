//! A word for each of the user's variable numbers, in memory that follows how many are in use, not
//! how high they go.

use rustc_hash::FxHashMap;

use crate::run::reserve;

/// The array may have so many places for each name in use. Higher names are hashed.
const PLACES_PER_NAME: usize = 8;
const FREE_PLACES: usize = 1024;

/// A name that was never set reads as 0.
#[derive(Clone, Default)]
pub(crate) struct NameTable {
    dense: Vec<u32>,
    sparse: FxHashMap<u32, u32>,
    expected: usize,
    entered: usize,
}

impl NameTable {
    pub fn expecting(names: usize) -> Self {
        Self { expected: names, ..Self::default() }
    }

    /// Lets the array grow for so many names.
    pub fn expect(&mut self, names: usize) {
        self.expected = names;
    }

    #[inline]
    pub fn get(&self, name: u32) -> u32 {
        match self.dense.get(name as usize) {
            Some(&word) if word != 0 => word,
            _ => self.sparse.get(&name).copied().unwrap_or(0),
        }
    }

    /// Sets a word, and returns the one before. The name must be among those expected.
    #[inline]
    pub fn replace(&mut self, name: u32, word: u32) -> u32 {
        match self.dense.get_mut(name as usize) {
            Some(slot) if self.sparse.is_empty() => std::mem::replace(slot, word),
            _ => {
                let old = self.get(name);
                self.set(name, word);
                old
            }
        }
    }

    pub fn set(&mut self, name: u32, word: u32) {
        self.entered += usize::from(word != 0 && self.get(name) == 0);
        let index = name as usize;
        if index >= FREE_PLACES + PLACES_PER_NAME * self.entered.max(self.expected) {
            self.sparse.insert(name, word);
            return;
        }
        if let Some(missing) = (index + 1).checked_sub(self.dense.len()) {
            reserve(&mut self.dense, missing);
            self.dense.resize(index + 1, 0);
        }
        self.dense[index] = word;
        if !self.sparse.is_empty() {
            self.sparse.remove(&name);
        }
    }

    #[inline]
    pub fn prefetch(&self, name: u32) {
        super::prefetch(self.dense.as_ptr().wrapping_add(name as usize));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn high_names_take_no_room_and_keep_their_word_when_the_array_reaches_them() {
        let mut table = NameTable::default();
        table.set(100_000_000, 1);
        table.set(5000, 2);
        assert!(table.dense.is_empty());
        (1..5000).chain([5001]).for_each(|name| table.set(name, 3));
        assert_eq!([100_000_000, 5000, 5001, 5002].map(|name| table.get(name)), [1, 2, 3, 0]);
        table.set(5000, 0);
        assert_eq!(table.get(5000), 0);
    }
}
