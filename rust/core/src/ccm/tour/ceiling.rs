//! Lowers the huge distances that stand for forbidden edges, beside which the others would round to
//! 0.
//!
//! Lowering keeps every lower bound true, and each of the two ceilings keeps the shortest tour.

use std::sync::Arc;

use super::SMALL;
use super::cities::Cities;
use super::kicks::Kicks;
use super::map::{Map, nearest_first};
use crate::ccm::Regime;
use crate::ccm::reactor::{Reactor, Run};
use crate::run::{WorkerContext, random_stream};

/// Of the search for a tour that avoids the huge distances.
const STEPS_PER_CITY: usize = 4;
/// Among many cities, any tour will do whose mean edge is within so many short ones.
const FAIR: f64 = 32.0;

/// The cities at finite distances, and a fair tour of them. `None` once it is dismissed.
pub(super) fn capped(cities: &Cities, context: &WorkerContext) -> Option<(Cities, Vec<u32>)> {
    let (longest, second) = (cities.longest(), second_longest(cities));
    let tour = scout(cities, second, context)?;
    // No edge that is longer than a known tour is in the shortest.
    let known = cities.length(&tour).rounded();
    let ceiling = longest.min(above(known)).min(above(cities.len() as f64 * second));
    let mut lowered = cities.changed(context, |distance| distance.min(ceiling))?;
    if ceiling < longest {
        lowered.ceiling = ceiling;
    }
    Some((lowered, tour))
}

/// By more than any rounding.
fn above(length: f64) -> f64 {
    if length > 0.0 { 2.0 * length } else { 1.0 }
}

/// If the longest distance outweighs a whole tour of these, it matters only how often it is taken.
fn second_longest(cities: &Cities) -> f64 {
    let distances = (0..cities.len()).flat_map(|city| cities.row(city)).copied();
    distances.filter(|&distance| distance < cities.longest()).fold(0.0, f64::max)
}

/// The median over the cities of the distance to the nearest other place.
fn short_edge(cities: &Cities) -> f64 {
    let nearest = |city| {
        let distances = cities.row(city).iter().copied();
        distances.filter(|&distance| distance > 0.0).fold(f64::INFINITY, f64::min)
    };
    let mut edges: Vec<_> = (0..cities.len()).map(nearest).collect();
    *edges.select_nth_unstable_by(cities.len() / 2, f64::total_cmp).1
}

/// Searches briefly by the square roots of the distances, which span few enough digits.
fn scout(cities: &Cities, second: f64, context: &WorkerContext) -> Option<Vec<u32>> {
    let count = cities.len();
    // Among few, a proof is in reach, and needs the ceiling low.
    let enough = if count > SMALL { FAIR * count as f64 * short_edge(cities) } else { 0.0 };
    let is_fair = |tour: &[u32]| cities.length(tour).rounded() < enough;
    let ceiling = above(count as f64 * second.sqrt());
    let roots = Arc::new(cities.changed(context, |distance| distance.sqrt().min(ceiling))?);
    if let Some(tour) = Some(nearest_first(&roots)).filter(|tour| is_fair(tour)) {
        return Some(tour);
    }
    let map = Arc::new(Map::new(&roots, None, false, !roots.is_symmetric(), context)?);
    let mut run = Run::new(&Regime::default(), false, random_stream(0, 0), Arc::default());
    let mut kicks = Kicks::new(Arc::clone(&map), None, &mut run.random);
    for step in 0..STEPS_PER_CITY * count {
        (!context.should_stop()).then_some(())?;
        if step % 32 == 0 && is_fair(&map.given_tour(kicks.current().to_vec())) {
            break;
        }
        kicks.step(&mut run);
    }
    Some(map.given_tour(kicks.into_best()))
}
