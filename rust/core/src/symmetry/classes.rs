//! Disjoint sets of small numbers.

/// A partition in which classes can be united.
pub struct Classes {
    parents: Vec<u32>,
    sizes: Vec<u32>,
}

impl Classes {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect(), sizes: vec![1; count] }
    }

    /// The member that stands for the class of this one.
    pub fn find(&mut self, mut member: u32) -> u32 {
        loop {
            let parent = self.parents[member as usize];
            if parent == member {
                return member;
            }
            self.parents[member as usize] = self.parents[parent as usize];
            member = parent;
        }
    }

    /// Gives the member that stands for the united class.
    pub fn unite(&mut self, a: u32, b: u32) -> u32 {
        let mut pair = [self.find(a), self.find(b)];
        pair.sort_by_key(|&class| self.sizes[class as usize]);
        let [smaller, larger] = pair;
        if smaller != larger {
            self.parents[smaller as usize] = larger;
            self.sizes[larger as usize] += self.sizes[smaller as usize];
        }
        larger
    }

    /// The size of the class that this member stands for.
    pub fn size(&self, class: u32) -> usize {
        self.sizes[class as usize] as usize
    }
}
