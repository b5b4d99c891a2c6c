//! Vectors and lists that hold few nonzeros.

/// Smaller numbers are rounding errors, and are dropped.
pub const TINY: f64 = 1e-14;

/// A dense array, with a list of the places that are not 0.
#[derive(Clone, Default)]
pub struct Vector {
    pub values: Vec<f64>,
    pub indices: Vec<u32>,
}

impl Vector {
    /// Makes it all zeros, of this length.
    pub fn reset(&mut self, length: usize) {
        if 4 * self.indices.len() > self.values.len() {
            self.values.fill(0.0);
        } else {
            self.indices.iter().for_each(|&index| self.values[index as usize] = 0.0);
        }
        self.indices.clear();
        self.values.resize(length, 0.0);
    }

    /// The place has been 0.
    #[inline]
    pub fn insert(&mut self, index: u32, value: f64) {
        self.values[index as usize] = value;
        self.indices.push(index);
    }

    /// A sum that cancels stays listed, as the least positive number.
    #[inline]
    pub fn add(&mut self, index: u32, value: f64) {
        let old = self.values[index as usize];
        if old == 0.0 {
            self.indices.push(index);
        }
        self.values[index as usize] = if old + value == 0.0 { 1e-100 } else { old + value };
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (u32, f64)> {
        self.indices.iter().map(|&index| (index, self.values[index as usize]))
    }
}

/// Lists of indexed numbers, one after another in one pair of arrays.
#[derive(Clone)]
pub struct Lists {
    /// Where each list starts, and where the next will.
    starts: Vec<u32>,
    pub indices: Vec<u32>,
    pub values: Vec<f64>,
}

impl Default for Lists {
    fn default() -> Self {
        Self { starts: vec![0], indices: Vec::new(), values: Vec::new() }
    }
}

impl Lists {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn nonzeros(&self) -> usize {
        self.indices.len()
    }

    pub fn bytes(&self) -> usize {
        4 * self.starts.len() + 12 * self.nonzeros()
    }

    /// Keeps the first so many lists.
    pub fn truncate(&mut self, count: usize) {
        self.starts.truncate(count + 1);
        self.indices.truncate(self.starts[count] as usize);
        self.values.truncate(self.starts[count] as usize);
    }

    /// Adds to the list that `close` will end.
    #[inline]
    pub fn push(&mut self, index: u32, value: f64) {
        self.indices.push(index);
        self.values.push(value);
    }

    #[inline]
    pub fn close(&mut self) {
        self.starts.push(self.indices.len() as u32);
    }

    pub fn push_list(&mut self, entries: impl Iterator<Item = (u32, f64)>) {
        entries.for_each(|(index, value)| self.push(index, value));
        self.close();
    }

    #[inline]
    pub fn of(&self, list: usize) -> impl ExactSizeIterator<Item = (u32, f64)> + Clone {
        let range = self.starts[list] as usize..self.starts[list + 1] as usize;
        self.indices[range.clone()].iter().copied().zip(self.values[range].iter().copied())
    }

    #[inline]
    pub fn dot(&self, list: usize, dense: &[f64]) -> f64 {
        self.of(list).fold(0.0, |sum, (index, value)| sum + value * dense[index as usize])
    }

    /// Becomes the transpose of the chosen lists, whose indices are below `width`.
    pub fn transpose(
        &mut self,
        from: &Self,
        chosen: impl Iterator<Item = usize> + Clone,
        width: usize,
    ) {
        self.starts.clear();
        self.starts.resize(width + 2, 0);
        for list in chosen.clone() {
            from.of(list).for_each(|(index, _)| self.starts[index as usize + 2] += 1);
        }
        (2..width + 2).for_each(|index| self.starts[index] += self.starts[index - 1]);
        let total = self.starts.pop().expect("it has two more than the width") as usize;
        self.indices.resize(total, 0);
        self.values.resize(total, 0.0);
        for list in chosen {
            for (index, value) in from.of(list) {
                let place = &mut self.starts[index as usize + 1];
                (self.indices[*place as usize], self.values[*place as usize]) =
                    (list as u32, value);
                *place += 1;
            }
        }
    }
}
