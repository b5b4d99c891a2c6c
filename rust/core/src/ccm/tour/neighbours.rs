//! The few edges from each city that moves may add, and a first tour made of them.

use super::cities::Cities;
use super::space::Space;
use crate::run::{WorkerContext, filled, reserve};

const NEAREST: usize = 5;
/// Between clusters, the nearest alone would never lead out.
const PER_QUADRANT: usize = 1;
const NEAREST_IN_A_TABLE: usize = 8;
const WIDTH: usize = 9;
const NONE: u32 = u32::MAX;

/// A city that a move may connect to, with the cost of that edge.
#[derive(Clone, Copy, Default)]
pub(super) struct Neighbour {
    pub city: u32,
    pub cost: i64,
}

/// The candidate list of each city.
pub(super) struct Neighbours {
    lists: Vec<[Neighbour; WIDTH]>,
    lengths: Vec<u8>,
}

impl Neighbours {
    pub fn empty(count: usize) -> Self {
        Self { lists: filled(count, Default::default()), lengths: filled(count, 0) }
    }

    pub fn nearest(cities: &Cities, context: &WorkerContext) -> Option<Self> {
        let mut neighbours = Self::empty(cities.len());
        let all: Vec<_> = (0..cities.len() as u32).collect();
        visit_nearest(cities, &all, PER_QUADRANT, context, |city, near| {
            neighbours.set(cities, city, near);
        })?;
        Some(neighbours)
    }

    /// Keeps the first different ones that fit, cheapest first.
    fn set(&mut self, cities: &Cities, city: u32, others: &[u32]) {
        let (list, mut length) = (&mut self.lists[city as usize], 0);
        for &other in others {
            if length < WIDTH && list[..length].iter().all(|known| known.city != other) {
                list[length] = Neighbour { city: other, cost: cities.cost(city, other) };
                length += 1;
            }
        }
        list[..length].sort_by_key(|neighbour| neighbour.cost);
        self.lengths[city as usize] = length as u8;
    }

    #[inline]
    pub fn of(&self, city: u32) -> &[Neighbour] {
        &self.lists[city as usize][..self.lengths[city as usize] as usize]
    }

    /// Takes the cheapest edges that close no cycle, and then does so among the ends of the paths.
    pub fn greedy_tour(&self, cities: &Cities, context: &WorkerContext) -> Option<Vec<u32>> {
        let mut paths = Paths::new(cities.len());
        let mut edges = Vec::new();
        reserve(&mut edges, cities.len() * NEAREST);
        for city in 0..cities.len() as u32 {
            edges.extend(
                self.of(city).iter().take(NEAREST).map(|other| (other.cost, city, other.city)),
            );
        }
        loop {
            (!context.should_stop()).then_some(())?;
            edges.sort_unstable_by_key(|edge| edge.0);
            let before = paths.count;
            edges.drain(..).for_each(|(_, a, b)| paths.join(a, b));
            let ends: Vec<_> =
                (0..cities.len() as u32).filter(|&city| paths.is_end(city)).collect();
            if paths.count == 1 {
                return Some(paths.walk(ends[0]));
            }
            if paths.count * 8 > before * 7 {
                // Many cities at one place all have the same few neighbours.
                let by_cost = |&(a, b): &(u32, u32)| (cities.cost(a, b), a, b);
                edges.extend(nearby_pairs(cities, &ends).iter().map(by_cost));
            }
            visit_nearest(cities, &ends, 0, context, |city, near| {
                edges.extend(near.iter().map(|&other| (cities.cost(city, other), city, other)));
            })?;
        }
    }
}

fn space_of(cities: &Cities, chosen: &[u32]) -> Option<Space> {
    chosen
        .iter()
        .map(|&city| Some((cities.place(city as usize)?, city)))
        .collect::<Option<_>>()
        .map(Space::new)
}

/// Each city with the next two, in an order that follows their places if they have any.
fn nearby_pairs(cities: &Cities, chosen: &[u32]) -> Vec<(u32, u32)> {
    let order =
        space_of(cities, chosen).map_or_else(|| chosen.to_vec(), |space| space.cities().collect());
    let pairs = |three: &[u32]| [(three[0], three[1]), (three[0], three[2])];
    order.windows(3).flat_map(pairs).collect()
}

/// Shows each of the chosen cities with the others of them that are near it.
fn visit_nearest(
    cities: &Cities,
    chosen: &[u32],
    per_quadrant: usize,
    context: &WorkerContext,
    mut visit: impl FnMut(u32, &[u32]),
) -> Option<()> {
    let mut near = Vec::new();
    if let Some(space) = space_of(cities, chosen) {
        for (rank, city) in space.cities().enumerate() {
            (!context.should_stop()).then_some(())?;
            near.clear();
            space.around(rank, NEAREST, per_quadrant, &mut near);
            visit(city, &near);
        }
        return Some(());
    }
    for &city in chosen {
        (!context.should_stop()).then_some(())?;
        near.clear();
        near.extend(chosen.iter().filter(|&&other| other != city));
        if near.len() > NEAREST_IN_A_TABLE {
            // Among equals, each city prefers other ones.
            near.select_nth_unstable_by_key(NEAREST_IN_A_TABLE, |&other| {
                (cities.cost(city, other), other.wrapping_sub(city))
            });
            near.truncate(NEAREST_IN_A_TABLE);
        }
        visit(city, &near);
    }
    Some(())
}

struct Paths {
    links: Vec<[u32; 2]>,
    /// For an end of a path, its other end.
    far_ends: Vec<u32>,
    count: usize,
}

impl Paths {
    fn new(count: usize) -> Self {
        Self { links: filled(count, [NONE; 2]), far_ends: (0..count as u32).collect(), count }
    }

    fn is_end(&self, city: u32) -> bool {
        self.links[city as usize][1] == NONE
    }

    fn join(&mut self, a: u32, b: u32) {
        let (far_a, far_b) = (self.far_ends[a as usize], self.far_ends[b as usize]);
        if self.is_end(a) && self.is_end(b) && far_a != b {
            for (city, other) in [(a, b), (b, a)] {
                let links = &mut self.links[city as usize];
                links[usize::from(links[0] != NONE)] = other;
            }
            (self.far_ends[far_a as usize], self.far_ends[far_b as usize]) = (far_b, far_a);
            self.count -= 1;
        }
    }

    fn walk(&self, end: u32) -> Vec<u32> {
        walk(&self.links, end, NONE)
    }
}

/// The cities in order, given the two beside each, starting at `city` and away from `previous`.
pub(super) fn walk(links: &[[u32; 2]], mut city: u32, mut previous: u32) -> Vec<u32> {
    let step = |_| {
        let [first, second] = links[city as usize];
        (previous, city) = (city, if first == previous { second } else { first });
        previous
    };
    (0..links.len()).map(step).collect()
}
