//! The travelling salesperson.

mod bound;
mod ceiling;
mod chain;
mod cities;
mod kicks;
mod map;
mod neighbours;
mod one_tree;
mod problem;
mod ring;
mod space;
mod twins;
mod uncross;

use std::sync::Arc;

use bound::{Bounding, MAX_BOUNDED};
pub use cities::{Cities, Length, MAX_CITIES, Metric};
use kicks::Kicks;
use map::Map;
pub use problem::Problem;
use uncross::Uncross;

use super::plain::Plain;
use super::racing::{Field, race};
use super::reactor::Run;
use super::{Conclusion, End, Regime};
use crate::run::{Control, Stop, prepare};

const SMALL: usize = 200;
const SHARED_BYTES_PER_CITY: usize = 300;
const BYTES_PER_CITY: usize = 32;

/// The best tour found, and a lower bound on its length.
#[derive(Default)]
pub struct Finding {
    /// From city 0, and checked to have each city once and a finite length.
    pub tour: Option<Vec<u32>>,
    pub bound: Option<Length>,
}

/// The `plain` rule needs symmetric distances. A `start` has each city once.
pub fn solve(
    problem: &Problem,
    start: Option<Vec<u32>>,
    plain: bool,
    regime: Regime,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Conclusion<Finding> {
    let (cities, merged) = (&problem.cities, problem.merged.as_ref().filter(|_| !plain));
    let searched = merged.map_or(cities, |merged| &merged.places);
    let searched_start = start
        .as_ref()
        .map(|start| merged.map_or_else(|| start.clone(), |merged| merged.of_places(start)));
    let mut conclusion = search_capped(searched, searched_start, plain, regime, control, watch)
        .unwrap_or_else(|stop| Conclusion::at_once(Err(stop), Finding::default()));
    let (finding, count) = (&mut conclusion.answer, cities.len());
    if let Some(merged) = merged {
        finding.tour = finding.tour.take().map(|tour| merged.of_cities(&tour));
        if !merged.is_exact {
            finding.bound = None;
            conclusion.end =
                conclusion.end.map(|end| if end == End::Solved { End::GaveUp } else { end });
        }
    }
    finding.tour = cities.shortest(start.into_iter().chain(finding.tour.take()));
    let is_forbidden = |tour: &mut Vec<u32>| cities.length(tour).rounded().is_infinite();
    if finding.tour.take_if(is_forbidden).is_some() && conclusion.end == Ok(End::Solved) {
        conclusion.end = Ok(End::Impossible);
    }
    if let Some(tour) = &mut finding.tour {
        let mut is_visited = vec![false; count];
        tour.iter().for_each(|&city| is_visited[city as usize] = true);
        assert!(tour.len() == count && !is_visited.contains(&false), "a city is not visited once");
        let home = tour.iter().position(|&city| city == 0).unwrap_or(0);
        tour.rotate_left(home);
        if conclusion.end == Ok(End::Solved) {
            finding.bound = Some(cities.length(tour));
        }
    }
    conclusion
}

/// It is solved only if the costs are fine enough to prove that.
fn search_capped(
    cities: &Arc<Cities>,
    mut start: Option<Vec<u32>>,
    plain: bool,
    regime: Regime,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Result<Conclusion<Finding>, Stop> {
    let count = cities.len();
    if count <= 3 {
        let orders = [(0..count as u32).collect(), (0..count as u32).rev().collect()];
        let tour = cities.shortest(orders);
        return Ok(Conclusion::at_once(Ok(End::Solved), Finding { tour, bound: None }));
    }
    let table_bytes = 8
        * count
        * count
        * if cities.is_symmetric() { usize::from(count <= MAX_BOUNDED) } else { 4 };
    let copies = 1 + usize::from(cities.is_lopsided());
    control.hold(copies * cities.bytes() + table_bytes + SHARED_BYTES_PER_CITY * count);
    let mut capped = Arc::clone(cities);
    if cities.is_lopsided() {
        let cap = move |context: &_| ceiling::capped(&capped, context);
        let (lowered, known) = prepare(control, count <= SMALL, watch, cap)?;
        (capped, start) = (Arc::new(lowered), start.or((!plain).then_some(known)));
    }
    let mut conclusion = search(&capped, start, plain, regime, control, watch)?;
    let is_resolved = |tour: &Vec<u32>| capped.resolves(cities.length(tour));
    if conclusion.end == Ok(End::Solved) && !conclusion.answer.tour.iter().all(is_resolved) {
        conclusion.end = Ok(End::GaveUp);
    }
    Ok(conclusion)
}

/// For at least four cities at finite distances.
fn search(
    cities: &Arc<Cities>,
    start: Option<Vec<u32>>,
    plain: bool,
    regime: Regime,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Result<Conclusion<Finding>, Stop> {
    let (count, is_doubled) = (cities.len(), !cities.is_symmetric());
    assert!(!(plain && is_doubled), "the plain rule reverses stretches");
    let shared_cities = Arc::clone(cities);
    let chart = move |context: &_| Map::new(&shared_cities, start, plain, is_doubled, context);
    let map = Arc::new(prepare(control, count <= SMALL, watch, chart)?);
    let shared_map = Arc::clone(&map);
    // A tree or a table row takes longer than a small reactor's step may.
    let field = Field::new(regime, BYTES_PER_CITY * count.max(count.min(MAX_BOUNDED).pow(2) / 32));
    if plain {
        let make = move |_, _: &mut _| {
            Some(Plain::new(Uncross::new(Arc::clone(&shared_map)), regime.acceptance))
        };
        let tour = |best: Option<Plain<Uncross>>| Some(best?.rule.ring.order().to_vec());
        return Ok(
            race(field, control, watch, make).map(|best| Finding { tour: tour(best), bound: None })
        );
    }
    let make = move |index, run: &mut Run| {
        let (count, cost) = (shared_map.start.len(), shared_map.cities.cost_of(&shared_map.start));
        let bounding =
            (index == 0 && count <= MAX_BOUNDED).then(|| Bounding::new(&shared_map.cities, cost));
        Some(Kicks::new(Arc::clone(&shared_map), bounding, &mut run.random))
    };
    Ok(race(field, control, watch, make).map(|best| {
        let tour = best.map_or_else(|| map.start.clone(), Kicks::into_best);
        let (tour, bound) = (map.given_tour(tour), map.bound() - map.surcharge);
        assert!(bound <= cities.cost_of(&tour), "a tour is below the bound");
        Finding { tour: Some(tour), bound: (bound > 0).then(|| cities.least_length(bound)) }
    }))
}
