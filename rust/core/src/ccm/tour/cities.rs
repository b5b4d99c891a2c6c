//! The distances between cities, as the user means them and as integers for the search.

use crate::run::{Member, reserve};

pub const MAX_CITIES: usize = 1_000_000;
/// No cost is higher, so that sums over a tour, with penalties, fit into 63 bits.
const MAX_COST: f64 = (1u64 << 40) as f64;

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

pub type Point = [f64; 3];

pub struct Cities {
    count: usize,
    metric: Metric,
    /// Empty if only the table is known.
    points: Vec<Point>,
    /// Row by row; empty if distances are computed.
    table: Vec<f64>,
    /// A cost is a distance times this, rounded.
    scale: f64,
    is_integral: bool,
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
        let (scale, is_integral) =
            scaling(longest + f64::from(metric != Metric::Exact), metric != Metric::Exact);
        Self { count: points.len(), metric, points, table: Vec::new(), scale, is_integral }
    }

    pub(super) fn apart(count: usize, mut table: Vec<f64>) -> Self {
        table.iter_mut().step_by(count + 1).for_each(|own| *own = 0.0);
        let longest = table.iter().copied().fold(0.0, f64::max);
        let is_whole = table.iter().all(|&distance| distance as i64 as f64 - distance == 0.0);
        let mut cities = Self {
            count,
            metric: Metric::Exact,
            points: Vec::new(),
            table,
            scale: 1.0,
            is_integral: true,
        };
        // The costs of `doubled` are so much higher.
        let room = if cities.is_symmetric() { 1.0 } else { 3.0 * (count + 1) as f64 };
        (cities.scale, cities.is_integral) = scaling(longest * room, is_whole);
        cities
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn bytes(&self) -> usize {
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

    pub fn length(&self, tour: &[u32]) -> Length {
        if self.is_integral {
            return Length::Whole(self.cost_of(tour));
        }
        Length::Real(
            legs(tour).fold(0.0, |sum, (a, b)| sum + self.distance(a as usize, b as usize)),
        )
    }

    /// No tour of at least this cost is shorter.
    pub(super) fn least_length(&self, cost: i64) -> Length {
        if self.is_integral {
            return Length::Whole(cost);
        }
        Length::Real(((cost - self.count as i64) as f64 / self.scale).max(0.0))
    }

    pub(super) fn scale(&self) -> f64 {
        self.scale
    }

    /// With every distance looked up instead of computed.
    pub(super) fn tabulated(&self, member: &Member) -> Option<Self> {
        let table = square(self.count, member, |a, b| self.distance(a, b))?;
        Some(Self { table, points: self.points.clone(), ..*self })
    }

    /// Symmetric costs for distances that are not, after Jonker and Volgenant: city c is entered at
    /// 2c and left at 2c + 1. Also what that adds to each tour. Any other way round costs more.
    pub(super) fn doubled(&self, member: &Member) -> Option<(Self, i64)> {
        let longest = self.table.iter().copied().fold(0.0, f64::max);
        let toll = (longest * self.scale + 1.0) as i64 * self.count as i64 + 1;
        let cost = |a: usize, b: usize| match (a % 2, b % 2) {
            _ if a / 2 == b / 2 => 0,
            (1, 0) => toll + self.cost(a as u32 / 2, b as u32 / 2),
            (0, 1) => toll + self.cost(b as u32 / 2, a as u32 / 2),
            _ => 3 * toll,
        };
        let (count, points) = (2 * self.count, Vec::new());
        let table = square(count, member, |a, b| cost(a, b) as f64)?;
        let doubled =
            Self { count, metric: Metric::Exact, points, table, scale: 1.0, is_integral: true };
        Some((doubled, toll * self.count as i64))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Length {
    Whole(i64),
    Real(f64),
}

/// The scale, and whether costs are the distances themselves.
fn scaling(longest: f64, is_whole: bool) -> (f64, bool) {
    if is_whole && longest <= MAX_COST {
        return (1.0, true);
    }
    ((MAX_COST / longest).log2().floor().min(1000.0).exp2(), false)
}

fn square(count: usize, member: &Member, cell: impl Fn(usize, usize) -> f64) -> Option<Vec<f64>> {
    let mut table = Vec::new();
    reserve(&mut table, count * count);
    for a in 0..count {
        (!member.should_stop()).then_some(())?;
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
