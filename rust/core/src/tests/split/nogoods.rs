//! A tree for tests: random forbidden combinations of values, with a cost on each value.

use std::sync::{Arc, Mutex};

use crate::run::random_stream;
use crate::run::split::{ConflictSet, Node, Tree};
use rand::RngExt;

/// The value of each variable that has been decided, in order.
pub type Path = Vec<u8>;

/// Variables with forbidden combinations of values, and a cost on each value.
pub struct Problem {
    variables: usize,
    values: u8,
    /// Each is in the order of its variables.
    nogoods: Vec<Vec<(usize, u8)>>,
    /// Every node that any tree has visited.
    visited: Mutex<Vec<Path>>,
}

impl Problem {
    pub fn random(seed: u64) -> Arc<Self> {
        let mut random = random_stream(seed, 0);
        let (variables, values) = [(12, 2), (8, 3), (6, 5)][seed as usize % 3];
        let mut nogoods = vec![Vec::new(); random.random_range(4..60) * usize::from(values - 1)];
        for nogood in &mut nogoods {
            let width = if values == 2 { 3 } else { 2 };
            let places = rand::seq::index::sample(&mut random, variables, width);
            nogood.extend(places.iter().map(|place| (place, random.random_range(0..values))));
            nogood.sort_unstable();
        }
        Arc::new(Self { variables, values, nogoods, visited: Mutex::default() })
    }

    /// In lexicographic order, by brute force.
    pub fn solutions(&self) -> Vec<Path> {
        let mut paths = vec![Path::new()];
        for _ in 0..self.variables {
            let longer = |path: &Path| {
                (0..self.values)
                    .map(|value| [path.as_slice(), &[value]].concat())
                    .collect::<Vec<_>>()
            };
            paths = paths.iter().flat_map(longer).collect();
        }
        paths.retain(|path| self.violated(path).is_none());
        paths
    }

    /// Sorted, and forgotten.
    pub fn take_visited(&self) -> Vec<Path> {
        let mut visited = std::mem::take(&mut *self.visited.lock().unwrap());
        visited.sort();
        visited
    }

    fn violated(&self, path: &[u8]) -> Option<&Vec<(usize, u8)>> {
        let holds = |(place, value): &(usize, u8)| path.get(*place) == Some(value);
        self.nogoods.iter().find(|nogood| nogood.iter().all(holds))
    }
}

/// A bit for each variable.
#[derive(Debug, Default, PartialEq)]
pub struct Culprits(pub u32);

impl ConflictSet for Culprits {
    fn absorb(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// A walk of a [`Problem`]'s tree, for the split driver.
pub struct Cursor {
    problem: Arc<Problem>,
    backjumps: bool,
    path: Path,
    bound: i64,
}

impl Cursor {
    pub fn new(problem: &Arc<Problem>, backjumps: bool) -> Self {
        Self { problem: Arc::clone(problem), backjumps, path: Path::new(), bound: i64::MAX }
    }
}

impl Tree for Cursor {
    type Step = u8;
    type Solution = Path;
    type ConflictSet = Culprits;

    fn descend(&mut self, &value: &u8) {
        self.path.push(value);
    }

    fn ascend(&mut self) {
        self.path.pop().unwrap();
    }

    fn visit(&mut self, children: &mut Vec<u8>) -> Node<Culprits> {
        // Lets the other workers in, however few the cores.
        std::thread::yield_now();
        self.problem.visited.lock().unwrap().push(self.path.clone());
        if let Some(nogood) = self.problem.violated(&self.path) {
            return Node::Dead(Culprits(nogood.iter().map(|(place, _)| 1 << place).sum()));
        }
        if Self::cost(&self.path) >= self.bound {
            return Node::Dead(Culprits((1 << self.path.len()) - 1));
        }
        if self.path.len() == self.problem.variables {
            return Node::Solved;
        }
        children.extend(0..self.problem.values);
        Node::Inner
    }

    fn solution(&self) -> Path {
        self.path.clone()
    }

    fn lift(&mut self, Culprits(set): &mut Culprits) -> bool {
        assert_eq!(*set >> self.path.len(), 0, "a conflict set has skipped a level");
        let step_bit = 1 << self.path.len() >> 1;
        let rests_on_step = *set & step_bit != 0;
        *set &= !step_bit;
        rests_on_step || !self.backjumps
    }

    /// The first values are the dearest, so that the first solution is a poor one.
    fn cost(path: &Path) -> i64 {
        (1..).zip(path).map(|(weight, &value)| weight * (5 - i64::from(value))).sum()
    }

    fn tighten(&mut self, bound: i64) {
        self.bound = bound;
    }
}
