//! The plain rule: two edges of the tour are exchanged. An edge's order degree is minus its length.

use std::sync::Arc;

use super::map::Map;
use super::ring::Ring;
use crate::ccm::plain::{LocalRule, pair};
use crate::run::{Random, below};

/// The plain rule for tours, which is the 2-opt move.
pub(super) struct Uncross {
    map: Arc<Map>,
    pub ring: Ring,
    cost: i64,
}

impl Uncross {
    pub fn new(map: Arc<Map>) -> Self {
        Self { ring: Ring::new(map.start.clone()), cost: map.cities.cost_of(&map.start), map }
    }

    /// Of the edges that start at these places, the second at least two after the first.
    fn exchange(&self, first: usize, second: usize) -> (([u32; 4], i64), f64) {
        let count = self.ring.order().len();
        let [a, b, c, d] =
            [first, first + 1, second, second + 1].map(|place| self.ring.at(place % count));
        let cost = |from, to| self.map.cities.cost(from, to);
        let gain = cost(a, b) + cost(c, d) - cost(a, c) - cost(b, d);
        (([a, b, c, d], gain), gain as f64 / self.map.cities.scale())
    }
}

impl LocalRule for Uncross {
    type Reaction = ([u32; 4], i64);

    fn propose(&mut self, random: &mut Random) -> (Self::Reaction, f64) {
        let count = self.ring.order().len();
        let first = below(random, count);
        self.exchange(first, first + 2 + below(random, count - 3))
    }

    fn apply(&mut self, (cities, gain): Self::Reaction) {
        self.ring.exchange(cities);
        self.ring.commit();
        self.cost -= gain;
    }

    fn is_solved(&self) -> bool {
        false
    }

    fn mean_order(&self) -> f64 {
        self.map.mean_order(self.cost)
    }

    fn matches(&self) -> u64 {
        let count = self.ring.order().len() as u64;
        count * (count - 3)
    }

    fn best_gain(&self, index: u64) -> f64 {
        let (first, further) = pair(index, self.ring.order().len() - 3);
        self.exchange(first, first + 2 + further).1
    }

    fn costs(&self) -> (usize, usize) {
        (8 + self.ring.order().len() / 512, 8)
    }
}
