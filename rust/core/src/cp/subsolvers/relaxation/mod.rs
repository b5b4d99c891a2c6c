//! The linear relaxation of a search: a simplex that follows the learner's bounds.
//!
//! The simplex only suggests. `derivation` adds up the rows by its multipliers in integers, and the
//! result holds whatever the simplex got wrong. The learner propagates and explains that.
//!
//! A *column* is a variable less its least value at the root. Most rows wait in a pool until a
//! solution breaks them, and return there when they have long been slack.

mod derivation;
mod estimate;
#[cfg(test)]
pub mod noise;
mod rows;

use crate::cp::kernel::trail::IntegerTrail;
use crate::cp::kernel::{LinearModel, LinearRow};
use crate::cp::variables::{Int, Term};
use crate::lp::{Limits, Simplex, Status};
use estimate::Estimate;

pub use derivation::{Combination, scale_for};
pub use rows::{Columns, Row};

/// A value this near to an integer counts as one.
pub const INTEGRALITY: f64 = 1e-6;
/// Up to so many rows all start in the simplex, as do two for each column. So many may enter at
/// once.
const FEW_ROWS: usize = 300;
/// A row that has been slack in so many solves in a row may leave the simplex.
const MOST_SLACK_SOLVES: u32 = 30;

/// A row of the pool.
pub struct PooledRow {
    pub row: Row,
    pub is_cut: bool,
    pub is_active: bool,
    /// The solves, or else the estimates, since it was last tight.
    age: u32,
    /// That of the last estimate.
    multiplier: f64,
}

impl PooledRow {
    fn new(row: Row, is_cut: bool, is_active: bool) -> Self {
        Self { row, is_cut, is_active, age: 0, multiplier: 0.0 }
    }
}

/// The pool, the simplex, and the last solution.
pub struct Relaxation {
    pub columns: Columns,
    pub pool: Vec<PooledRow>,
    /// The place in the pool of each row of the simplex.
    pub active: Vec<u32>,
    pub simplex: Simplex,
    estimate: Estimate,
    estimate_work: u64,
    /// What the costs come to at least, by the ranges of the columns.
    least_cost: f64,
    /// About the size of the pool as it was made.
    terms: u64,
    costs: Vec<(u32, i64)>,
    /// The column of the total, and what that is beyond the costs of the columns.
    total: Option<(u32, i128)>,
    /// The total where all columns are 0.
    pub base: f64,
    pub solves: u64,
    /// For each column, its bounds in the last solve, and its value in the solution.
    pub bounds: Vec<(i64, i64)>,
    pub values: Vec<f64>,
    pub status: Status,
    /// For places in the pool.
    multipliers: Vec<(u32, f64)>,
    pub combination: Combination,
    /// The work beside that of the simplex, in the same units.
    pub work: u64,
}

impl Relaxation {
    /// The relaxation within the root's bounds, with these cuts. `total` is the sum of the costs.
    pub fn new(
        model: &LinearModel,
        total: Option<Int>,
        cuts: &[LinearRow],
        trail: &IntegerTrail,
    ) -> Self {
        let mut columns = Columns::new(trail, total);
        // The objective is no row, which would be dense.
        let is_sum =
            |total: &Int| model.costs.iter().all(|term| term.x.variable() != total.variable());
        let sum = total.filter(is_sum).map(Int::variable);
        let is_kept =
            |row: &&LinearRow| row.terms.iter().all(|term| Some(term.x.variable()) != sum);
        let stated = model.rows.iter().filter(is_kept).map(|row| (row, false));
        let mut pool = Vec::new();
        for (row, is_cut) in stated.chain(cuts.iter().map(|cut| (cut, true))) {
            let is_active = is_cut || row.lower == row.upper && trail.root_bounds(row.guard).0 == 1;
            pool.extend(columns.rows_of(row).map(|row| PooledRow::new(row, is_cut, is_active)));
        }
        model
            .resources
            .iter()
            .flat_map(|resource| &resource.loads)
            .for_each(|load| columns.include(load.0.start));
        let (costs, constant) = columns.sum_of(&model.costs);
        let total = total.map(|total| (0, constant - i128::from(trail.root_bounds(total).0)));
        let costs: Vec<_> = costs.into_iter().map(|(column, cost)| (column, cost as i64)).collect();
        let is_small = pool.len() <= FEW_ROWS.max(2 * columns.ints.len());
        pool.iter_mut().for_each(|pooled| pooled.is_active |= is_small);
        let active: Vec<_> =
            (0..pool.len() as u32).filter(|&at| pool[at as usize].is_active).collect();
        let bounds: Vec<_> = columns.ranges.iter().map(|&range| (0, range)).collect();
        let terms = pool.iter().map(|pooled| pooled.row.terms.len() as u64 + 4).sum::<u64>();
        let rows: Vec<_> = active.iter().map(|&at| pool[at as usize].row.in_floats()).collect();
        Self {
            simplex: Simplex::new(&columns.in_floats(&costs), &rows),
            estimate: Estimate::Waiting,
            estimate_work: 0,
            least_cost: costs
                .iter()
                .map(|&(at, cost)| cost.min(0) as f64 * columns.ranges[at as usize] as f64)
                .sum(),
            terms,
            work: 40 * terms,
            values: vec![0.0; bounds.len()],
            status: Status::Unfinished,
            base: constant as f64,
            solves: 0,
            multipliers: Vec::new(),
            combination: Combination::default(),
            columns,
            pool,
            active,
            costs,
            total,
            bounds,
        }
    }

    /// The cuts that the simplex has or that the estimate has used, for the next relaxation.
    pub fn cuts(&self) -> Vec<LinearRow> {
        let term = |&(column, coefficient): &(u32, i64)| Term {
            coefficient,
            x: self.columns.ints[column as usize],
        };
        let cuts = self
            .pool
            .iter()
            .filter(|pooled| pooled.is_cut && (pooled.is_active || pooled.multiplier != 0.0));
        let stated = |Row { terms, upper, .. }: &Row| LinearRow {
            terms: terms.iter().map(term).collect(),
            lower: i64::MIN,
            upper: *upper,
            guard: Int::TRUE,
        };
        cuts.map(|pooled| stated(&pooled.row)).collect()
    }

    pub fn has_costs(&self) -> bool {
        !self.costs.is_empty()
    }

    /// All its work so far.
    pub fn work(&self) -> u64 {
        self.work + self.simplex.work
    }

    /// The least total that the last solve suggests.
    pub fn objective(&self) -> f64 {
        match &self.estimate {
            Estimate::Converged(method) => self.base + method.bound,
            _ => self.base + self.simplex.objective(),
        }
    }

    /// The simplex's objective beyond which no solution is left.
    pub fn cutoff(&self) -> f64 {
        self.total.map_or(f64::INFINITY, |(column, constant)| {
            let most = (i128::from(self.bounds[column as usize].1) - constant) as f64;
            most + 1e-3 + 1e-9 * most.abs()
        })
    }

    /// Whether it may be just the perturbation of the costs that keeps the last solve from
    /// showing that no solution is left.
    pub fn is_near_cutoff(&self) -> bool {
        let (objective, cutoff) = (self.simplex.objective(), self.cutoff());
        objective > cutoff - 1e-8 * objective.abs()
    }

    /// Takes over the trail's bounds. Says whether the last solution is still optimal.
    pub fn follow(&mut self, trail: &IntegerTrail) -> bool {
        let mut is_optimal = self.status == Status::Optimal;
        for (column, (&x, known)) in self.columns.ints.iter().zip(&mut self.bounds).enumerate() {
            let (lower, upper) = trail.bounds(x);
            let old = std::mem::replace(known, (lower, upper));
            if old != (lower, upper) && !is_total(self.total, column) {
                self.simplex.set_bounds(column, lower as f64, upper as f64);
                let allowed = lower as f64 - INTEGRALITY..=upper as f64 + INTEGRALITY;
                is_optimal &=
                    old.0 <= lower && upper <= old.1 && allowed.contains(&self.values[column]);
            }
        }
        self.work += 4 * self.bounds.len() as u64;
        is_optimal && self.simplex.objective() <= self.cutoff()
    }

    /// Solves within the bounds that it has followed, until no row of the pool is broken.
    pub fn solve(&mut self, limits: Limits<'_>) -> Status {
        self.solves += 1;
        let end = self.work().saturating_add(limits.work);
        if self.status != Status::Unfinished {
            self.drop_old_rows(MOST_SLACK_SOLVES, 20.max(self.active.len() / 10));
        }
        loop {
            self.status =
                self.simplex.solve(Limits { work: end.saturating_sub(self.work()), ..limits });
            if self.status != Status::Optimal {
                return self.status;
            }
            (0..)
                .zip(&mut self.values)
                .for_each(|(column, value)| *value = self.simplex.value(column));
            #[cfg(test)]
            noise::disturb(self.values.iter_mut());
            self.work += 2 * self.values.len() as u64;
            if !self.add_broken_rows() {
                break;
            }
        }
        for (row, &place) in self.active.iter().enumerate() {
            let age = &mut self.pool[place as usize].age;
            *age = if self.simplex.is_slack(row) { age.saturating_add(1) } else { 0 };
        }
        self.estimate = Estimate::Done;
        Status::Optimal
    }

    fn add_broken_rows(&mut self) -> bool {
        let waiting = (0..).zip(&self.pool).filter(|entry| !entry.1.is_active);
        let mut broken = Vec::new();
        for (place, PooledRow { row, .. }) in waiting {
            self.work += 6 + row.terms.len() as u64;
            let violation = row.violation(&self.values);
            broken.extend((violation > 1e-6).then_some((violation, place)));
        }
        let most = FEW_ROWS.max(self.active.len() / 2);
        if broken.len() > most {
            broken.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0));
            broken.truncate(most);
        }
        broken.iter().for_each(|&(_, place)| self.activate(place));
        !broken.is_empty()
    }

    fn activate(&mut self, place: u32) {
        let pooled = &mut self.pool[place as usize];
        (pooled.is_active, pooled.age) = (true, 0);
        self.simplex.add_row(&pooled.row.in_floats());
        self.active.push(place);
        self.status = Status::Unfinished;
    }

    pub fn add_cut(&mut self, row: Row) {
        self.pool.push(PooledRow::new(row, true, false));
        if !self.is_estimated() {
            self.activate(self.pool.len() as u32 - 1);
        }
    }

    /// Returns to the pool the rows that have been slack for so long, if there are so many.
    pub fn drop_old_rows(&mut self, age: u32, fewest: usize) {
        let is_kept = |(row, &place): (usize, &u32)| {
            let pooled = &self.pool[place as usize];
            pooled.age < age || pooled.row.lower == pooled.row.upper || !self.simplex.is_slack(row)
        };
        let keeps: Vec<_> = self.active.iter().enumerate().map(is_kept).collect();
        self.work += 4 * keeps.len() as u64;
        if keeps.iter().filter(|&&keeps| !keeps).count() < fewest.max(1) {
            return;
        }
        self.simplex.retain_rows(&keeps);
        self.active
            .iter()
            .zip(keeps)
            .for_each(|(&at, keeps)| self.pool[at as usize].is_active = keeps);
        self.active.retain(|&place| self.pool[place as usize].is_active);
        self.status = Status::Unfinished;
    }

    /// Forgets the cuts that are not in the simplex, from this age on.
    pub fn forget_waiting_cuts(&mut self, age: u32) {
        let mut places = Vec::with_capacity(self.pool.len());
        let mut kept = 0;
        self.pool.retain(|pooled| {
            let is_kept = pooled.is_active || !pooled.is_cut || pooled.age < age;
            places.push(kept);
            kept += u32::from(is_kept);
            is_kept
        });
        self.active.iter_mut().for_each(|place| *place = places[*place as usize]);
    }

    /// The columns whose values in the last solution are no integers, with those values.
    pub fn fractional(&self) -> impl Iterator<Item = (usize, f64)> {
        let open = self.simplex.open_columns().iter().map(|&column| column as usize);
        open.map(|column| (column, self.values[column])).filter(|&(column, value)| {
            let (lower, upper) = self.bounds[column];
            (value - value.round()).abs() > INTEGRALITY
                && (lower..upper).contains(&(value.floor() as i64))
        })
    }

    pub fn bytes(&self) -> usize {
        let rows =
            self.pool.iter().map(|pooled| size_of_val(pooled) + size_of_val(&*pooled.row.terms));
        let estimate = match &self.estimate {
            Estimate::Running(method) | Estimate::Converged(method) => method.bytes(),
            Estimate::Waiting | Estimate::Done => 0,
        };
        rows.sum::<usize>() + estimate + self.simplex.bytes() + 100 * self.bounds.len()
    }
}

/// The bounds of the total are not followed, since they would only make every basis degenerate.
fn is_total(total: Option<(u32, i128)>, column: usize) -> bool {
    total.is_some_and(|total| total.0 as usize == column)
}
