//! Held and Karp's relaxation: a tree on all cities but the first, which gets two edges.
//!
//! Every tour is such a 1-tree. A penalty on a city's edges adds the same to every tour, so the
//! cheapest 1-tree under any penalties gives a lower bound.

use super::cities::{Cities, max_cost};
use super::neighbours::walk;

/// Beyond any cost with its penalties.
const FAR: i64 = 1 << 56;

/// What branching has decided about an edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Edge {
    Free,
    Required,
    Forbidden,
}

/// Computes least 1-trees under penalties on the cities.
pub(super) struct OneTree {
    /// Costs are multiplied by this, so that penalties can be finer than they are.
    pub precision: i64,
    pub penalties: Vec<i64>,
    /// Each joins a new city, the first of the two, to an earlier one. City 0 is in the last two.
    pub edges: Vec<[u32; 2]>,
    pub degrees: Vec<i32>,
}

impl OneTree {
    pub fn new(count: usize, precision: i64) -> Self {
        Self { precision, penalties: vec![0; count], edges: Vec::new(), degrees: vec![0; count] }
    }

    #[inline]
    fn weight(&self, cities: &Cities, a: u32, b: u32) -> i64 {
        cities.cost(a, b) * self.precision + self.penalties[a as usize] + self.penalties[b as usize]
    }

    /// Finds the cheapest by Prim's algorithm, and returns its bound, unless the edges allow none.
    pub fn build(&mut self, cities: &Cities, state: impl Fn(u32, u32) -> Edge) -> Option<i64> {
        let count = self.penalties.len() as u32;
        let mut edges = std::mem::take(&mut self.edges);
        edges.clear();
        let key = |a, b| match state(a, b) {
            Edge::Free => self.weight(cities, a, b),
            Edge::Required => -FAR,
            Edge::Forbidden => FAR,
        };
        let mut outside: Vec<_> = (2..count).map(|city| (FAR, city, 1)).collect();
        let mut latest = 1;
        while !outside.is_empty() {
            let mut nearest = (i64::MAX, 0);
            for (place, (least, city, from)) in outside.iter_mut().enumerate() {
                let key = key(latest, *city);
                if key < *least {
                    (*least, *from) = (key, latest);
                }
                if *least < nearest.0 {
                    nearest = (*least, place);
                }
            }
            let (_, city, from) = outside.swap_remove(nearest.1);
            edges.push([city, from]);
            latest = city;
        }
        let mut others: Vec<_> = (1..count).collect();
        others.select_nth_unstable_by_key(1, |&other| key(0, other));
        edges.extend([[0, others[0]], [0, others[1]]]);

        self.degrees.fill(0);
        edges.as_flattened().iter().for_each(|&city| self.degrees[city as usize] += 1);
        let weight: i64 = edges.iter().map(|&[a, b]| self.weight(cities, a, b)).sum();
        self.edges = edges;
        let is_allowed = self.edges.iter().all(|&[a, b]| state(a, b) != Edge::Forbidden);
        is_allowed.then(|| weight - 2 * self.penalties.iter().sum::<i64>())
    }

    pub fn as_tour(&self) -> Option<Vec<u32>> {
        self.degrees.iter().all(|&degree| degree == 2).then_some(())?;
        let mut links = vec![[0; 2]; self.degrees.len()];
        for &[a, b] in &self.edges {
            links[a as usize] = [b, links[a as usize][0]];
            links[b as usize] = [a, links[b as usize][0]];
        }
        Some(walk(&links, 0, u32::MAX))
    }

    /// Penalises the cities with too many edges, by a step that would gain about `hoped`.
    /// `direction` carries some of the earlier steps along.
    pub fn push(&mut self, direction: &mut [f64], hoped: f64) {
        for (component, &degree) in direction.iter_mut().zip(&self.degrees) {
            *component = 0.7 * f64::from(degree - 2) + 0.3 * *component;
        }
        let step =
            hoped / self.degrees.iter().map(|&degree| f64::from(degree - 2).powi(2)).sum::<f64>();
        let most = 2 * max_cost(self.penalties.len());
        for (penalty, component) in self.penalties.iter_mut().zip(direction) {
            *penalty = penalty.saturating_add((step * *component) as i64).clamp(-most, most);
        }
    }
}
