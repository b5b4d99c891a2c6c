//! The user's cities, and the fewer that are searched if several are at one place.
//!
//! The cities at a crowded place would be one another's only neighbours, and no move could leave
//! it.

use std::collections::HashMap;
use std::sync::Arc;

use super::cities::{Cities, Metric, Point};
use super::twins;
use crate::run::reserve;

/// From so many at one place, cities are merged even if that costs the proof.
const CROWD: u32 = 4;
/// Unless a detour can save this share of the mean distance to the nearest place: that is no
/// rounding.
const SHORTCUT: f64 = 0.25;

/// The cities as given, and as merged for the search.
pub struct Problem {
    pub cities: Arc<Cities>,
    pub(super) merged: Option<Merged>,
}

/// The distinct places of a problem in which several cities coincide.
pub(super) struct Merged {
    pub places: Arc<Cities>,
    place_of: Vec<u32>,
    /// Whether a best tour of the places is one of the cities. Where distances are rounded to the
    /// nearest, a detour can be shorter, and so can a second visit to a place.
    pub is_exact: bool,
}

impl Problem {
    /// There are at most `MAX_CITIES`, and all coordinates are finite and moderate.
    pub fn at(points: Vec<Point>, metric: Metric) -> Self {
        let (mut known, mut places, mut crowds) = (HashMap::new(), Vec::new(), Vec::new());
        let place = |point: &Point| {
            let place =
                *known.entry(point.map(|axis| (axis + 0.0).to_bits())).or_insert_with(|| {
                    places.push(*point);
                    crowds.push(0);
                    places.len() - 1
                });
            crowds[place] += 1;
            place as u32
        };
        let place_of = points.iter().map(place).collect();
        let is_exact =
            matches!(metric, Metric::Exact | Metric::Ceiling | Metric::Att) || places.len() == 1;
        let merges = crowds.iter().any(|&crowd| crowd >= if is_exact { 2 } else { CROWD });
        let merged = merges.then(|| Merged {
            places: Arc::new(Cities::at(places, metric)),
            place_of,
            is_exact,
        });
        Self { cities: Arc::new(Cities::at(points, metric)), merged }
    }

    /// From the distances, none negative, row by row. The diagonal is ignored, and infinity
    /// forbids.
    pub fn apart(count: usize, table: Vec<f64>) -> Self {
        let cities = Arc::new(Cities::apart(count, table));
        Self { merged: Merged::of_table(&cities), cities }
    }
}

impl Merged {
    fn of_table(cities: &Cities) -> Option<Self> {
        let (firsts, place_of) = twins::places(cities);
        if firsts.len() == cities.len() {
            return None;
        }
        let row = |&from: &usize| firsts.iter().map(move |&to| cities.row(from)[to]);
        let mut table = Vec::new();
        reserve(&mut table, firsts.len().pow(2));
        table.extend(firsts.iter().flat_map(row));
        let places = Arc::new(Cities::apart(firsts.len(), table));
        let mut crowds = vec![0; firsts.len()];
        place_of.iter().for_each(|&place| crowds[place as usize] += 1);
        let shared: Vec<_> = (0..firsts.len()).filter(|&place| crowds[place] > 1).collect();
        let (saving, is_certain) = twins::greatest_saving(&places, &shared);
        let is_exact = saving == 0.0 && is_certain;
        let is_close = saving < SHORTCUT * places.sum_of_nearest() / places.len() as f64;
        let merges = is_exact || is_close && crowds.iter().any(|&crowd| crowd >= CROWD);
        merges.then_some(Self { places, place_of, is_exact })
    }

    /// The places in the order in which a tour first comes to them.
    pub fn of_places(&self, tour: &[u32]) -> Vec<u32> {
        let mut is_visited = vec![false; self.places.len()];
        let places = tour.iter().map(|&city| self.place_of[city as usize]);
        places.filter(|&place| !std::mem::replace(&mut is_visited[place as usize], true)).collect()
    }

    pub fn of_cities(&self, tour: &[u32]) -> Vec<u32> {
        let mut turns = vec![0; tour.len()];
        tour.iter().zip(0..).for_each(|(&place, turn)| turns[place as usize] = turn);
        let turn_of = |(city, &place): (u32, &u32)| (turns[place as usize], city);
        let mut cities: Vec<(u32, u32)> = (0..).zip(&self.place_of).map(turn_of).collect();
        cities.sort_unstable();
        cities.into_iter().map(|(_, city)| city).collect()
    }
}
