//! The vectors with a value from each domain, all of whose prefixes pass a test.

use std::sync::Arc;

use crate::run::distributed::Name;
use crate::run::split::{Named, Node, Tree};

/// A node is a prefix, and a step is the place of a value in its domain. The test is given only
/// prefixes that are not empty and whose own prefixes have passed. It returns `None` if it fails.
pub struct Prefixes<V, Value, Test> {
    sizes: Arc<[u32]>,
    /// Gives the value at a place of a domain.
    value: Value,
    test: Test,
    places: Vec<u32>,
    values: Vec<V>,
}

impl<V, Value, Test> Prefixes<V, Value, Test> {
    pub fn new(sizes: Arc<[u32]>, value: Value, test: Test) -> Self {
        Self { sizes, value, test, places: Vec::new(), values: Vec::new() }
    }
}

impl<V, Value, Test> Tree for Prefixes<V, Value, Test>
where
    Value: Fn(usize, usize) -> V,
    Test: FnMut(&[V]) -> Option<bool>,
{
    type Step = u32;
    type Solution = Vec<u32>;
    type ConflictSet = ();

    #[inline]
    fn descend(&mut self, &place: &u32) {
        self.values.push((self.value)(self.places.len(), place as usize));
        self.places.push(place);
    }

    #[inline]
    fn ascend(&mut self) {
        self.values.pop();
        self.places.pop();
    }

    #[inline]
    fn visit(&mut self, children: &mut Vec<u32>) -> Node<()> {
        let passes = if self.values.is_empty() { Some(true) } else { (self.test)(&self.values) };
        match (passes, self.sizes.get(self.places.len())) {
            (None, _) => Node::Abandoned,
            (Some(false), _) => Node::Dead(()),
            (Some(true), None) => Node::Solved,
            (Some(true), Some(&size)) => {
                crate::run::reserve(children, size as usize);
                children.extend(0..size);
                Node::Inner
            }
        }
    }

    fn solution(&self) -> Vec<u32> {
        self.places.clone()
    }
}

impl<V, Value, Test> Named for Prefixes<V, Value, Test>
where
    Value: Fn(usize, usize) -> V,
    Test: FnMut(&[V]) -> Option<bool>,
{
    fn name(&self, &place: &u32) -> Name {
        place.into()
    }

    fn step(&self, depth: usize, name: Name) -> Option<u32> {
        u32::try_from(name)
            .ok()
            .filter(|place| self.sizes.get(depth).is_some_and(|size| place < size))
    }

    fn values(&self, places: Vec<u32>) -> Vec<i64> {
        places.into_iter().map(i64::from).collect()
    }
}
