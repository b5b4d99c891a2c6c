//! The travelling salesperson.

mod bound;
mod chain;
mod cities;
mod kicks;
mod map;
mod neighbours;
mod one_tree;
mod problem;
mod ring;
mod space;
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

#[derive(Default)]
pub struct Finding {
    /// From city 0, and checked to have each city once.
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
    let own_start = start
        .as_ref()
        .map(|start| merged.map_or_else(|| start.clone(), |merged| merged.of_places(start)));
    let mut conclusion = search(searched, own_start, plain, regime, control, watch)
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
    finding.tour =
        start.into_iter().chain(finding.tour.take()).min_by_key(|tour| cities.cost_of(tour));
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

fn search(
    cities: &Arc<Cities>,
    start: Option<Vec<u32>>,
    plain: bool,
    regime: Regime,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Result<Conclusion<Finding>, Stop> {
    let (count, is_doubled) = (cities.len(), !cities.is_symmetric());
    if count <= 3 {
        let orders = [(0..count as u32).collect::<Vec<_>>(), (0..count as u32).rev().collect()];
        let tour = orders.into_iter().min_by_key(|order| cities.cost_of(order));
        return Ok(Conclusion::at_once(Ok(End::Solved), Finding { tour, bound: None }));
    }
    assert!(!(plain && is_doubled), "the plain rule reverses stretches");
    let table_bytes =
        8 * count * count * if is_doubled { 4 } else { usize::from(count <= MAX_BOUNDED) };
    control.hold(cities.bytes() + table_bytes + SHARED_BYTES_PER_CITY * count);
    let own = Arc::clone(cities);
    let chart = move |member: &_| Map::new(&own, start, plain, is_doubled, member);
    let map = Arc::new(prepare(control, count <= SMALL, watch, chart)?);
    let own = Arc::clone(&map);
    // A tree or a table row takes longer than a small reactor's step may.
    let field = Field::new(regime, BYTES_PER_CITY * count.max(count.min(MAX_BOUNDED).pow(2) / 32));
    if plain {
        let make =
            move |_, _: &mut _| Some(Plain::new(Uncross::new(Arc::clone(&own)), regime.acceptance));
        let tour = |best: Option<Plain<Uncross>>| Some(best?.rule.ring.order().to_vec());
        return Ok(
            race(field, control, watch, make).map(|best| Finding { tour: tour(best), bound: None })
        );
    }
    let make = move |index, run: &mut Run| {
        let (count, cost) = (own.start.len(), own.cities.cost_of(&own.start));
        let bounding = (index == 0 && count <= MAX_BOUNDED).then(|| Bounding::new(count, cost));
        Some(Kicks::new(Arc::clone(&own), bounding, &mut run.random))
    };
    Ok(race(field, control, watch, make).map(|best| {
        let tour = best.map_or_else(|| map.start.clone(), Kicks::into_best);
        let (tour, bound) = (map.given_tour(tour), map.bound() - map.surcharge);
        assert!(bound <= cities.cost_of(&tour), "a tour is below the bound");
        Finding { tour: Some(tour), bound: (bound > 0).then(|| cities.least_length(bound)) }
    }))
}
