//! A list for each key, all in one vector.

/// What lists are made from: each item after its key.
pub type Entries<T> = Vec<(u32, T)>;

/// A list of items for each key, stored one after another.
#[derive(Clone)]
pub struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// The items of a key keep their order.
    pub fn new(keys: usize, entries: &[(u32, T)]) -> Self {
        assert!(u32::try_from(entries.len()).is_ok(), "the model is too large");
        let mut starts = vec![0_u32; keys + 1];
        let mut items: Vec<_> = entries.iter().map(|entry| entry.1).collect();
        if !entries.is_empty() {
            entries.iter().for_each(|entry| starts[entry.0 as usize] += 1);
            (1..=keys).for_each(|key| starts[key] += starts[key - 1]);
        }
        for &(key, item) in entries.iter().rev() {
            starts[key as usize] -= 1;
            items[starts[key as usize] as usize] = item;
        }
        Self { starts, items }
    }

    #[must_use]
    pub fn sorted_by_key<K: Ord>(mut self, key: impl Fn(&T) -> K) -> Self {
        for ends in self.starts.windows(2) {
            self.items[ends[0] as usize..ends[1] as usize].sort_by_key(&key);
        }
        self
    }

    #[inline]
    pub fn of(&self, key: u32) -> &[T] {
        let ends = &self.starts[key as usize..key as usize + 2];
        &self.items[ends[0] as usize..ends[1] as usize]
    }

    #[inline]
    pub fn of_mut(&mut self, key: u32) -> &mut [T] {
        let ends = &self.starts[key as usize..key as usize + 2];
        &mut self.items[ends[0] as usize..ends[1] as usize]
    }

    /// Adds the list of the next key.
    pub fn push(&mut self, items: impl IntoIterator<Item = T>) {
        self.starts.extend(self.starts.is_empty().then_some(0));
        self.items.extend(items);
        self.starts.push(self.items.len().try_into().expect("the model is too large"));
    }

    /// Those of all keys.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn keys(&self) -> std::ops::Range<u32> {
        0..self.starts.len().saturating_sub(1) as u32
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.starts) + size_of_val(&*self.items)
    }
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: Vec::new(), items: Vec::new() }
    }
}
