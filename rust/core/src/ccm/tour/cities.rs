//! The distances between cities, as the user means them and as integers for the search.

use crate::run::{WorkerContext, reserve};

pub const MAX_CITIES: usize = 1_000_000;
/// The longest distance costs at least about this where it is rounded, if there is room.
const FINE: f64 = (1u64 << 40) as f64;
/// Rounding may hide this share of a tour's length from a proof.
const NEGLIGIBLE: f64 = 1e-9;

/// No cost among so many cities is higher, so that sums over a tour, with penalties, fit into 63
/// bits.
pub(super) fn max_cost(count: usize) -> i64 {
    ((1 << 58) / count.max(1) as i64).clamp(1 << 40, 1 << 51)
}

/// All but `Exact` are TSPLIB's, with its rounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    Exact,
    Rounded,
    Ceiling,
    Manhattan,
    Maximum,
    /// Pseudo-Euclidean.
    Att,
    /// Latitude and longitude, in degrees and minutes.
    Geographical,
}

/// The coordinates of a city.
pub type Point = [f64; 3];

/// The cities of a tour, and the distances between them.
pub struct Cities {
    count: usize,
    metric: Metric,
    /// Empty if only the table is known.
    points: Vec<Point>,
    /// Row by row; empty if distances are computed.
    table: Vec<f64>,
    /// A cost is a distance times this, rounded.
    scale: f64,
    /// No distance is longer, except on the globe.
    longest: f64,
    /// Whether all finite distances are.
    is_whole: bool,
    is_lopsided: bool,
    /// Longer distances have been lowered to this.
    pub(super) ceiling: f64,
}

impl Cities {
    pub(super) fn at(mut points: Vec<Point>, metric: Metric) -> Self {
        let extent = |axis: usize| {
            let values = || points.iter().map(|point| point[axis]);
            values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
        };
        let longest = if points.is_empty() { 0.0 } else { (0..3).map(extent).sum() };
        if metric == Metric::Geographical {
            points.iter_mut().for_each(|point| *point = point.map(radians));
        }
        let (count, is_whole) = (points.len(), metric != Metric::Exact);
        let longest = longest + f64::from(is_whole);
        let scale = scaling(count, longest, is_whole, max_cost(count) as f64);
        let table = Vec::new();
        Self {
            count,
            metric,
            points,
            table,
            scale,
            longest,
            is_whole,
            is_lopsided: false,
            ceiling: f64::INFINITY,
        }
    }

    pub(super) fn apart(count: usize, mut table: Vec<f64>) -> Self {
        table.iter_mut().step_by(count + 1).for_each(|distance| *distance = 0.0);
        let longest = table.iter().copied().fold(0.0, f64::max);
        let is_whole = table
            .iter()
            .all(|&distance| distance as i64 as f64 - distance == 0.0 || distance.is_infinite());
        let mut cities = Self::of_table(count, table, longest, is_whole);
        // The costs of `doubled` are so much higher.
        let (searched, room) = if cities.is_symmetric() {
            (count, 1.0)
        } else {
            (2 * count, 3.0 * (count + 1) as f64)
        };
        cities.scale = scaling(count, longest, is_whole, max_cost(searched) as f64 / room);
        let least = cities.sum_of_nearest();
        let is_coarse =
            if is_whole { longest * room > FINE } else { cities.rounding() > NEGLIGIBLE * least };
        cities.is_lopsided = longest.is_infinite() || is_coarse && longest > 2.0 * least;
        cities
    }

    fn of_table(count: usize, table: Vec<f64>, longest: f64, is_whole: bool) -> Self {
        let (metric, points) = (Metric::Exact, Vec::new());
        Self {
            count,
            metric,
            points,
            table,
            scale: 1.0,
            longest,
            is_whole,
            is_lopsided: false,
            ceiling: f64::INFINITY,
        }
    }

    /// With each distance of the table changed.
    pub(super) fn changed(
        &self,
        context: &WorkerContext,
        change: impl Fn(f64) -> f64,
    ) -> Option<Self> {
        let table = square(self.count, context, |a, b| change(self.distance(a, b)))?;
        Some(Self::apart(self.count, table))
    }

    /// The distances from a city, if they are a table.
    pub(super) fn row(&self, city: usize) -> &[f64] {
        &self.table[city * self.count..][..self.count]
    }

    /// Of each city's distance to its nearest in the table. No tour is shorter.
    pub(super) fn sum_of_nearest(&self) -> f64 {
        let nearest = |city| {
            let (before, after) = self.row(city).split_at(city);
            before.iter().chain(&after[1..]).copied().fold(self.longest, f64::min)
        };
        (0..self.count).map(nearest).sum()
    }

    pub(super) fn longest(&self) -> f64 {
        self.longest
    }

    pub(super) fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// Whether the longest distances may leave the costs too little room for those of a good tour.
    pub(super) fn is_lopsided(&self) -> bool {
        self.is_lopsided
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.points.as_slice()) + size_of_val(self.table.as_slice())
    }

    pub fn is_symmetric(&self) -> bool {
        let mirrors = |a: usize| {
            (0..a).all(|b| {
                self.table[a * self.count + b].to_bits() == self.table[b * self.count + a].to_bits()
            })
        };
        !self.points.is_empty() || (0..self.count).all(mirrors)
    }

    /// Places at which the straight line orders neighbours about as the metric does.
    pub(super) fn place(&self, city: usize) -> Option<Point> {
        let &[first, second, third] = self.points.get(city)?;
        Some(match self.metric {
            Metric::Geographical => {
                [first.cos() * second.cos(), first.cos() * second.sin(), first.sin()]
            }
            _ => [first, second, third],
        })
    }

    #[inline]
    fn distance(&self, a: usize, b: usize) -> f64 {
        if !self.table.is_empty() {
            return self.table[a * self.count + b];
        }
        let (from, to) = (&self.points[a], &self.points[b]);
        let [dx, dy, dz] = [0, 1, 2].map(|axis| (from[axis] - to[axis]).abs());
        let squared = dx * dx + dy * dy + dz * dz;
        let nearest = |real: f64| (real + 0.5) as i64 as f64;
        let ceiling = |real: f64| real as i64 as f64 + f64::from((real as i64 as f64) < real);
        match self.metric {
            Metric::Exact => squared.sqrt(),
            Metric::Rounded => nearest(squared.sqrt()),
            Metric::Ceiling => ceiling(squared.sqrt()),
            Metric::Manhattan => nearest(dx + dy + dz),
            Metric::Maximum => nearest(dx.max(dy).max(dz)),
            Metric::Att => ceiling((squared / 10.0).sqrt()),
            Metric::Geographical if a == b => 0.0,
            Metric::Geographical => kilometres(from, to),
        }
    }

    #[inline]
    pub(super) fn cost(&self, a: u32, b: u32) -> i64 {
        (self.distance(a as usize, b as usize) * self.scale + 0.5) as i64
    }

    pub(super) fn cost_of(&self, tour: &[u32]) -> i64 {
        legs(tour).map(|(a, b)| self.cost(a, b)).sum()
    }

    /// The first of the shortest.
    pub(super) fn shortest(&self, tours: impl IntoIterator<Item = Vec<u32>>) -> Option<Vec<u32>> {
        let shorter = |best: Vec<u32>, next: Vec<u32>| {
            if self.length(&next) < self.length(&best) { next } else { best }
        };
        tours.into_iter().reduce(shorter)
    }

    pub fn length(&self, tour: &[u32]) -> Length {
        let distances = || legs(tour).map(|(a, b)| self.distance(a as usize, b as usize));
        let real = distances().fold(0.0, |sum, distance| sum + distance);
        if self.is_whole && real.is_finite() {
            return Length::Whole(distances().map(|distance| i128::from(distance as i64)).sum());
        }
        Length::Real(real)
    }

    /// Whether costs are the distances themselves.
    fn is_exact(&self) -> bool {
        self.is_whole && self.scale >= 1.0
    }

    /// By how much a tour can be longer than another that costs no less.
    fn rounding(&self) -> f64 {
        self.count as f64 / self.scale
    }

    /// Whether a tour of the least cost and this length counts as a shortest one.
    pub(super) fn resolves(&self, length: Length) -> bool {
        match length {
            _ if self.is_exact() => true,
            Length::Whole(length) => length == 0,
            Length::Real(length) => length == 0.0 || self.rounding() <= NEGLIGIBLE * length,
        }
    }

    /// No tour of at least this cost is shorter.
    pub(super) fn least_length(&self, cost: i64) -> Length {
        if self.is_exact() {
            return Length::Whole(cost.into());
        }
        let cost = (cost - self.count as i64).max(0);
        if self.is_whole {
            return Length::Whole(i128::from(cost) * self.scale.recip() as i128);
        }
        Length::Real(cost as f64 / self.scale)
    }

    /// No edge costs more.
    pub(super) fn dearest(&self) -> i64 {
        (self.longest * self.scale + 1.0) as i64
    }

    pub(super) fn scale(&self) -> f64 {
        self.scale
    }

    /// With every distance looked up instead of computed.
    pub(super) fn tabulated(&self, context: &WorkerContext) -> Option<Self> {
        let table = square(self.count, context, |a, b| self.distance(a, b))?;
        Some(Self { table, points: self.points.clone(), ..*self })
    }

    /// Symmetric costs for distances that are not, after Jonker and Volgenant: city c is entered at
    /// 2c and left at 2c + 1. Also what that adds to each tour. Any other way round costs more.
    pub(super) fn doubled(&self, context: &WorkerContext) -> Option<(Self, i64)> {
        let toll = self.dearest() * self.count as i64 + 1;
        let cost = |a: usize, b: usize| match (a % 2, b % 2) {
            _ if a / 2 == b / 2 => 0,
            (1, 0) => toll + self.cost(a as u32 / 2, b as u32 / 2),
            (0, 1) => toll + self.cost(b as u32 / 2, a as u32 / 2),
            _ => 3 * toll,
        };
        let table = square(2 * self.count, context, |a, b| cost(a, b) as f64)?;
        let doubled = Self::of_table(2 * self.count, table, (3 * toll) as f64, true);
        Some((doubled, toll * self.count as i64))
    }
}

/// Among whole distances only an infinite length is real, so lengths among the same cities compare.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Length {
    Whole(i128),
    Real(f64),
}

impl Length {
    pub(super) fn rounded(self) -> f64 {
        match self {
            Self::Whole(length) => length as f64,
            Self::Real(length) => length,
        }
    }
}

/// A power of two under which the longest distance costs at most `most`.
fn scaling(count: usize, longest: f64, is_whole: bool, most: f64) -> f64 {
    // The roundings of a tour's edges add up, so more cities need finer costs.
    let wanted = if is_whole { longest.max(1.0) } else { FINE * (count as f64 / 64.0).max(1.0) };
    (wanted.min(most) / longest.max(f64::from(is_whole))).log2().floor().min(1000.0).exp2()
}

fn square(
    count: usize,
    context: &WorkerContext,
    cell: impl Fn(usize, usize) -> f64,
) -> Option<Vec<f64>> {
    let mut table = Vec::new();
    reserve(&mut table, count * count);
    for a in 0..count {
        (!context.should_stop()).then_some(())?;
        table.extend((0..count).map(|b| cell(a, b)));
    }
    Some(table)
}

fn legs(tour: &[u32]) -> impl Iterator<Item = (u32, u32)> {
    tour.iter().copied().zip(tour.iter().copied().cycle().skip(1))
}

/// TSPLIB's published lengths rest on this value of pi.
#[expect(clippy::approx_constant)]
fn radians(degrees_and_minutes: f64) -> f64 {
    3.141_592 * (degrees_and_minutes.trunc() + 5.0 * degrees_and_minutes.fract() / 3.0) / 180.0
}

fn kilometres(from: &Point, to: &Point) -> f64 {
    const RADIUS: f64 = 6378.388;
    let (across, along, sum) =
        ((from[1] - to[1]).cos(), (from[0] - to[0]).cos(), (from[0] + to[0]).cos());
    let cosine = 0.5 * ((1.0 + across) * along - (1.0 - across) * sum);
    (RADIUS * cosine.clamp(-1.0, 1.0).acos() + 1.0).trunc()
}
