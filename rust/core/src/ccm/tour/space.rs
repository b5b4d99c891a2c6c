//! A k-d tree, for the cities nearest to one, in each quadrant around it and over all.

use super::cities::Point;

const LEAF: usize = 8;

/// A k-d tree of cities.
pub(super) struct Space {
    /// Each range of more than a leaf is halved along its widest axis.
    cities: Vec<(Point, u32)>,
    /// The corners of each range, as a heap from index 1.
    boxes: Vec<[Point; 2]>,
}

/// What one search is after: the `count` nearest, on these sides of the origin in the first two
/// axes.
struct Query {
    origin: Point,
    city: u32,
    sides: Option<[f64; 2]>,
    count: usize,
    found: Vec<(f64, u32)>,
}

impl Space {
    pub fn new(cities: Vec<(Point, u32)>) -> Self {
        let nodes = 2 * cities.len().div_ceil(LEAF).next_power_of_two();
        let mut space = Self { cities, boxes: vec![[[0.0; 3]; 2]; nodes] };
        space.build(1, 0..space.cities.len());
        space
    }

    fn build(&mut self, node: usize, range: std::ops::Range<usize>) {
        let cities = &mut self.cities[range.clone()];
        let [low, high] =
            cities.iter().fold([[f64::MAX; 3], [f64::MIN; 3]], |[low, high], (point, _)| {
                [
                    [0, 1, 2].map(|axis| low[axis].min(point[axis])),
                    [0, 1, 2].map(|axis| high[axis].max(point[axis])),
                ]
            });
        self.boxes[node] = [low, high];
        if cities.len() > LEAF {
            let width = |&axis: &usize| high[axis] - low[axis];
            let axis = (0..3).max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
            cities.select_nth_unstable_by(cities.len() / 2, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            let middle = range.start + range.len() / 2;
            self.build(2 * node, range.start..middle);
            self.build(2 * node + 1, middle..range.end);
        }
    }

    /// The cities, so that those which are near tend to follow one another.
    pub fn cities(&self) -> impl Iterator<Item = u32> {
        self.cities.iter().map(|&(_, city)| city)
    }

    /// Appends the `count` nearest to the `rank`-th city, and as many as asked from each quadrant.
    pub fn around(&self, rank: usize, count: usize, per_quadrant: usize, near: &mut Vec<u32>) {
        let (origin, city) = self.cities[rank];
        let mut query =
            Query { origin, city, sides: None, count, found: Vec::with_capacity(count + 1) };
        let quadrants = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]]
            .map(|sides| (Some(sides), per_quadrant));
        for (sides, count) in
            quadrants.into_iter().chain([(None, count)]).filter(|quota| quota.1 > 0)
        {
            (query.sides, query.count) = (sides, count);
            self.search(1, 0..self.cities.len(), &mut query);
            near.extend(query.found.drain(..).map(|(_, city)| city));
        }
    }

    fn search(&self, node: usize, range: std::ops::Range<usize>, query: &mut Query) {
        if range.len() <= LEAF {
            for &(point, city) in &self.cities[range] {
                let squared = query.reach(&[point, point]);
                if city != query.city && squared < query.radius() {
                    query.found.insert(
                        query.found.partition_point(|neighbour| neighbour.0 <= squared),
                        (squared, city),
                    );
                    query.found.truncate(query.count);
                }
            }
            return;
        }
        let middle = range.start + range.len() / 2;
        let mut halves = [(2 * node, range.start..middle), (2 * node + 1, middle..range.end)]
            .map(|(half, range)| (query.reach(&self.boxes[half]), half, range));
        if halves[1].0 < halves[0].0 {
            halves.reverse();
        }
        for (reach, half, range) in halves {
            if reach < query.radius() {
                self.search(half, range, query);
            }
        }
    }
}

impl Query {
    fn radius(&self) -> f64 {
        self.found.get(self.count - 1).map_or(f64::INFINITY, |last| last.0)
    }

    /// The squared distance to a box; infinite if it lies outside the quadrant.
    #[inline]
    fn reach(&self, [low, high]: &[Point; 2]) -> f64 {
        let origin = self.origin;
        if let Some(sides) = self.sides {
            let furthest = |axis: usize| {
                ((low[axis] - origin[axis]) * sides[axis])
                    .max((high[axis] - origin[axis]) * sides[axis])
            };
            let (x, y) = (furthest(0), furthest(1));
            // Each half-axis belongs to one quadrant, and the origin itself to none.
            let (open, closed) = if sides[0] * sides[1] > 0.0 { (x, y) } else { (y, x) };
            if open <= 0.0 || closed < 0.0 {
                return f64::INFINITY;
            }
        }
        (0..3)
            .map(|axis| (low[axis] - origin[axis]).max(origin[axis] - high[axis]).max(0.0).powi(2))
            .sum()
    }
}
