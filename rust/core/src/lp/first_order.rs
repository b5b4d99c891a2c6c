//! The primal-dual hybrid gradient method, with reflection, Halpern's anchor and restarts (Lu and
//! Yang, 2024).
//!
//! An iteration is two products with the matrix. So a program that takes the simplex minutes has
//! multipliers within a percent of the best in a second, though it never has a basis.

use super::sparse::Lists;
use super::{Column, Row};

/// The iterations between two looks at the error.
const BATCH: u32 = 32;
/// It restarts once the error has fallen to the first share of that at the last restart, or to the
/// second and then rises, or once the third share of all iterations has passed.
const RESTARTS: (f64, f64, f64) = (0.2, 0.5, 0.2);
const SCALING_PASSES: usize = 6;
/// The scaled matrix has a norm of at most 1.
const STEP: f64 = 0.998;

/// A value for each column, and a multiplier for each row.
#[derive(Clone)]
struct Point {
    values: Vec<f64>,
    multipliers: Vec<f64>,
}

/// A program whose columns all have finite bounds, so that any multipliers give a bound.
pub struct FirstOrder {
    rows: Lists,
    columns: Lists,
    costs: Vec<f64>,
    bounds: Vec<[f64; 2]>,
    sides: Vec<[f64; 2]>,
    /// What a scaled number is multiplied by to give the caller's.
    units: Point,
    point: Point,
    anchor: Point,
    /// Where one plain step leads from the last point. Only this is within the bounds.
    image: Point,
    reflected: Vec<f64>,
    /// The dual step as a multiple of `STEP`, which is divided by it for the primal step.
    weight: f64,
    iterations: u32,
    since_restart: u32,
    /// The errors at the last restart and at the last look.
    errors: (f64, f64),
    /// The best bound so far, with its multipliers.
    pub bound: f64,
    best: Vec<f64>,
    /// How far the image is from optimal, as a share.
    pub gap: f64,
    /// In the simplex's units.
    pub work: u64,
}

impl FirstOrder {
    pub fn new(columns: &[Column], stated: impl Iterator<Item = Row>) -> Self {
        let (mut rows, mut sides) = (Lists::default(), Vec::new());
        for Row { entries, lower, upper } in stated {
            rows.push_list(entries.into_iter());
            sides.push([lower, upper]);
        }
        let units = equilibrate(&mut rows, columns.len());
        sides.iter_mut().zip(&units.multipliers).for_each(|(x, unit)| *x = x.map(|x| x * unit));
        let scaled = columns.iter().zip(&units.values);
        let costs: Vec<_> = scaled.clone().map(|(column, unit)| column.cost * unit).collect();
        let bounds: Vec<_> = scaled.map(|(x, unit)| [x.lower / unit, x.upper / unit]).collect();
        let point = Point {
            values: bounds.iter().map(|&[lower, upper]| 0_f64.clamp(lower, upper)).collect(),
            multipliers: vec![0.0; sides.len()],
        };
        let mut transposed = Lists::default();
        transposed.transpose(&rows, 0..rows.len(), columns.len());
        let finite_sides = sides.iter().flatten().copied().filter(|side| side.is_finite());
        let weight = length(costs.iter().copied()) / length(finite_sides);
        Self {
            work: 50 * rows.nonzeros() as u64,
            columns: transposed,
            weight: if weight.is_normal() { weight } else { 1.0 },
            anchor: point.clone(),
            image: point.clone(),
            reflected: point.values.clone(),
            best: point.multipliers.clone(),
            iterations: 0,
            since_restart: 0,
            errors: (f64::INFINITY, f64::INFINITY),
            bound: f64::NEG_INFINITY,
            gap: f64::INFINITY,
            rows,
            costs,
            bounds,
            sides,
            units,
            point,
        }
    }

    /// Starts where a method on the same columns has ended, with these multipliers for the rows.
    pub fn start_from(&mut self, earlier: &Self, multipliers: impl Iterator<Item = f64>) {
        let Point { values, multipliers: units } = &self.units;
        self.image = Point {
            values: (0..).zip(values).map(|(column, unit)| earlier.value(column) / unit).collect(),
            multipliers: multipliers.zip(units).map(|(y, unit)| y / unit).collect(),
        };
        (self.anchor, self.point, self.weight) =
            (self.image.clone(), self.image.clone(), earlier.weight);
        self.judge_image();
        self.gap = f64::INFINITY;
    }

    /// Iterates for about so much work, and gives what it has taken.
    pub fn iterate(&mut self, work: u64, should_stop: &dyn Fn() -> bool) -> u64 {
        let began = self.work;
        while self.work - began < work && !should_stop() {
            self.step();
            self.iterations += 1;
            let looks = self.iterations.is_multiple_of(BATCH);
            if self.since_restart == 0 {
                self.errors = (self.error(), f64::INFINITY);
            }
            self.since_restart += 1;
            if looks {
                self.judge_image();
            }
            if looks && self.should_restart() {
                self.restart();
            } else {
                self.pull_to_anchor();
            }
        }
        self.work - began
    }

    pub fn value(&self, column: usize) -> f64 {
        self.image.values[column] * self.units.values[column]
    }

    /// Those of the best bound, as the simplex gives its own.
    pub fn multipliers(&self, multipliers: &mut Vec<(u32, f64)>) {
        let unscaled = self.best.iter().zip(&self.units.multipliers).map(|(y, unit)| y * unit);
        multipliers.clear();
        multipliers.extend((0..).zip(unscaled).filter(|entry| entry.1 != 0.0));
    }

    pub fn bytes(&self) -> usize {
        2 * self.rows.bytes() + 64 * (self.bounds.len() + self.sides.len())
    }

    fn step(&mut self) {
        let (primal_step, dual_step) = (STEP / self.weight, STEP * self.weight);
        let Self { point, image, reflected, .. } = self;
        for (column, (&value, &[lower, upper])) in point.values.iter().zip(&self.bounds).enumerate()
        {
            let reduced = self.costs[column] - self.columns.dot(column, &point.multipliers);
            image.values[column] = (value - primal_step * reduced).max(lower).min(upper);
            reflected[column] = 2.0 * image.values[column] - value;
        }
        for (row, (&old, &[lower, upper])) in point.multipliers.iter().zip(&self.sides).enumerate()
        {
            let moved = old - dual_step * self.rows.dot(row, reflected);
            image.multipliers[row] =
                (moved + dual_step * lower).max(0.0) + (moved + dual_step * upper).min(0.0);
        }
        self.work += self.pass();
    }

    /// The work of both products.
    fn pass(&self) -> u64 {
        (self.rows.nonzeros() + 4 * (self.bounds.len() + self.sides.len()) + 100) as u64
    }

    fn pull_to_anchor(&mut self) {
        let pull = f64::from(self.since_restart + 1).recip();
        let blend = |point: &mut [f64], image: &[f64], anchor: &[f64]| {
            for ((x, image), anchor) in point.iter_mut().zip(image).zip(anchor) {
                *x = (1.0 - pull) * (2.0 * image - *x) + pull * anchor;
            }
        };
        blend(&mut self.point.values, &self.image.values, &self.anchor.values);
        blend(&mut self.point.multipliers, &self.image.multipliers, &self.anchor.multipliers);
    }

    /// The length of the last step, in the norm in which steps never grow.
    fn error(&mut self) -> f64 {
        let Self { point, image, reflected: change, .. } = self;
        for ((change, new), old) in change.iter_mut().zip(&image.values).zip(&point.values) {
            *change = new - old;
        }
        let (mut dual, mut coupled) = (0.0, 0.0);
        for (row, (new, old)) in image.multipliers.iter().zip(&point.multipliers).enumerate() {
            let moved = new - old;
            if moved != 0.0 {
                dual += moved.powi(2);
                coupled += moved * self.rows.dot(row, change);
            }
        }
        let primal = length(change.iter().copied()).powi(2);
        (self.weight * primal + dual / self.weight + 2.0 * STEP * coupled).max(0.0).sqrt()
    }

    fn should_restart(&mut self) -> bool {
        let error = self.error();
        let (first, last) = (self.errors.0, std::mem::replace(&mut self.errors.1, error));
        error <= RESTARTS.0 * first
            || error <= RESTARTS.1 * first && error > last
            || f64::from(self.since_restart) >= RESTARTS.2 * f64::from(self.iterations)
    }

    /// The weight moves most of the way to the one at which both sides have come equally far.
    fn restart(&mut self) {
        let distance = |a: &[f64], b: &[f64]| length(a.iter().zip(b).map(|(a, b)| a - b));
        let balanced = distance(&self.image.multipliers, &self.anchor.multipliers)
            / distance(&self.image.values, &self.anchor.values);
        if balanced.is_normal() {
            self.weight *= libm::pow(balanced / self.weight, 0.7);
        }
        (self.anchor, self.point, self.since_restart) = (self.image.clone(), self.image.clone(), 0);
    }

    fn judge_image(&mut self) {
        let Point { values, multipliers } = &self.image;
        let least = |factor: f64, [lower, upper]: [f64; 2]| match factor {
            0.0 => 0.0,
            ..0.0 => factor * upper,
            _ => factor * lower,
        };
        let (mut bound, mut objective, mut violation) = (0.0, 0.0, 0.0_f64);
        for (column, (&cost, &bounds)) in self.costs.iter().zip(&self.bounds).enumerate() {
            bound += least(cost - self.columns.dot(column, multipliers), bounds);
            objective += cost * values[column];
        }
        for (row, (&multiplier, &sides)) in multipliers.iter().zip(&self.sides).enumerate() {
            let activity = self.rows.dot(row, values);
            let excess = (sides[0] - activity).max(activity - sides[1]).max(0.0);
            bound += least(multiplier, sides);
            objective += excess * multiplier.abs();
            violation = violation.max(excess / (self.units.multipliers[row] + activity.abs()));
        }
        if bound > self.bound {
            self.bound = bound;
            self.best.clone_from(multipliers);
        }
        self.gap =
            ((objective - self.bound).abs() / (1.0 + self.bound.abs())).max(violation / 10.0);
        self.work += 2 * self.pass();
    }
}

fn length(entries: impl Iterator<Item = f64>) -> f64 {
    entries.map(|entry| entry * entry).sum::<f64>().sqrt()
}

/// Scales the rows and the columns, and gives their factors. Ruiz's passes bring the largest entry
/// of each near 1, and a last one by Pock and Chambolle bounds the norm.
fn equilibrate(rows: &mut Lists, columns: usize) -> Point {
    let mut units = Point { values: vec![1.0; columns], multipliers: vec![1.0; rows.len()] };
    for pass in 0..=SCALING_PASSES {
        let join = |a: f64, b: f64| if pass < SCALING_PASSES { a.max(b) } else { a + b };
        let mut sizes = Point { values: vec![0.0; columns], multipliers: vec![0.0; rows.len()] };
        for (row, of_row) in sizes.multipliers.iter_mut().enumerate() {
            for (column, entry) in rows.of(row) {
                let of_column = &mut sizes.values[column as usize];
                let entry = entry.abs() * units.multipliers[row] * units.values[column as usize];
                (*of_row, *of_column) = (join(*of_row, entry), join(*of_column, entry));
            }
        }
        let all = units.values.iter_mut().chain(&mut units.multipliers);
        for (unit, size) in all.zip(sizes.values.into_iter().chain(sizes.multipliers)) {
            *unit /= if size > 0.0 { size.sqrt() } else { 1.0 };
        }
    }
    let stated = std::mem::take(rows);
    for (row, unit) in units.multipliers.iter().enumerate() {
        rows.push_list(stated.of(row).map(|(at, x)| (at, x * unit * units.values[at as usize])));
    }
    units
}
