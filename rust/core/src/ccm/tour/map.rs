//! What all racers on a tour share: symmetric costs, the neighbours, the start and the bound.

use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::Relaxed;

use super::bound::MAX_BOUNDED;
use super::cities::Cities;
use super::neighbours::Neighbours;
use crate::run::WorkerContext;

/// The data of a tour problem that all workers share.
pub(super) struct Map {
    pub cities: Arc<Cities>,
    /// Whether cities 2c and 2c + 1 must stay together.
    pub is_doubled: bool,
    pub neighbours: Neighbours,
    /// No tour costs less.
    pub bound: AtomicI64,
    pub start: Vec<u32>,
    /// What doubling adds to each tour.
    pub surcharge: i64,
    /// What an edge of the length 1 costs, and the edges of a tour.
    scale: f64,
    edges: f64,
    ceiling: f64,
}

impl Map {
    pub fn new(
        given: &Arc<Cities>,
        start: Option<Vec<u32>>,
        plain: bool,
        is_doubled: bool,
        context: &WorkerContext,
    ) -> Option<Self> {
        let count = given.len();
        let (cities, surcharge) = if is_doubled {
            given.doubled(context).map(|(doubled, surcharge)| (Arc::new(doubled), surcharge))?
        } else if count <= MAX_BOUNDED && given.place(0).is_some() {
            (Arc::new(given.tabulated(context)?), 0)
        } else {
            (Arc::clone(given), 0)
        };
        let neighbours =
            if plain { Neighbours::empty(0) } else { Neighbours::nearest(&cities, context)? };
        let start = match start {
            Some(start) => start,
            None if plain => (0..count as u32).collect(),
            None if is_doubled => nearest_first(given),
            None => neighbours.greedy_tour(&cities, context)?,
        };
        let start = if is_doubled {
            start.iter().flat_map(|city| [2 * city, 2 * city + 1]).collect()
        } else {
            start
        };
        let (scale, edges) = (given.scale(), count as f64);
        Some(Self {
            cities,
            is_doubled,
            ceiling: given.ceiling,
            neighbours,
            bound: 0.into(),
            start,
            surcharge,
            scale,
            edges,
        })
    }

    pub fn bound(&self) -> i64 {
        self.bound.load(Relaxed)
    }

    /// An edge's order degree is minus its length.
    pub fn mean_order(&self, cost: i64) -> f64 {
        (self.surcharge - cost) as f64 / (self.scale * self.edges)
    }

    /// In the user's units, roughly.
    pub fn length(&self, cost: i64) -> f64 {
        (cost as f64 - self.surcharge as f64) / self.scale
    }

    /// The same of a tour, unless it is near enough to the ceiling to take a lowered edge.
    pub fn true_length(&self, cost: i64) -> Option<f64> {
        Some(self.length(cost)).filter(|&length| length < 0.75 * self.ceiling)
    }

    /// The tour of the user's cities that one of these stands for.
    pub fn given_tour(&self, mut tour: Vec<u32>) -> Vec<u32> {
        if !self.is_doubled {
            return tour;
        }
        let entry = tour.iter().position(|&city| city == 0).unwrap_or(0);
        if tour[(entry + 1) % tour.len()] != 1 {
            tour.reverse();
        }
        tour.into_iter().filter(|city| city % 2 == 0).map(|city| city / 2).collect()
    }
}

/// Always goes on to the nearest city that is left, which needs no symmetry.
pub(super) fn nearest_first(cities: &Cities) -> Vec<u32> {
    let mut tour: Vec<_> = (0..cities.len() as u32).collect();
    for place in 1..tour.len() {
        let nearest =
            (place..tour.len()).min_by_key(|&later| cities.cost(tour[place - 1], tour[later]));
        tour.swap(place, nearest.unwrap_or(place));
    }
    tour
}
