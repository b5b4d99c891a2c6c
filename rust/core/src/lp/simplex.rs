//! A linear program with its basis: how it is stated, changed and read.

use super::factor::{Density, Factor};
use super::iteration::Buffers;
use super::matrix::Matrix;
use super::scaling::{column_factors, mean_factor, power_of_two};
use super::sparse::Lists;
use crate::run::mixed;

pub(super) const NONBASIC: u32 = u32::MAX;

/// A variable, whose cost is minimised. A bound may be infinite.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
}

/// A sum of distinct columns between two bounds, either of which may be infinite.
#[derive(Clone, Debug)]
pub struct Row {
    pub entries: Vec<(u32, f64)>,
    pub lower: f64,
    pub upper: f64,
}

/// The ways in which a variable can leave its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Move {
    /// It is basic, or fixed.
    None,
    Up,
    Down,
    Either,
}

/// All that iterations change, apart from the factorisation.
#[derive(Default)]
pub(super) struct State {
    // For each variable:
    /// Its value, unless it is basic.
    pub values: Vec<f64>,
    /// Only those of the variables that can move are kept up to date.
    pub reduced_costs: Vec<f64>,
    /// The cost that the iterations use: perturbed, and shifted to keep them dual feasible.
    pub working_costs: Vec<f64>,
    pub moves: Vec<Move>,
    pub slots: Vec<u32>,

    // For each slot:
    pub basic: Vec<u32>,
    pub basic_values: Vec<f64>,
    pub basic_bounds: Vec<[f64; 2]>,
    /// The squared length of its row of the inverse, for steepest-edge pricing.
    pub weights: Vec<f64>,

    pub objective: f64,
}

impl State {
    fn copy_from(&mut self, other: &Self) {
        self.values.clone_from(&other.values);
        self.reduced_costs.clone_from(&other.reduced_costs);
        self.working_costs.clone_from(&other.working_costs);
        self.moves.clone_from(&other.moves);
        self.slots.clone_from(&other.slots);
        self.basic.clone_from(&other.basic);
        self.basic_values.clone_from(&other.basic_values);
        self.basic_bounds.clone_from(&other.basic_bounds);
        self.weights.clone_from(&other.weights);
        self.objective = other.objective;
    }
}

/// A basis with its solution, to which a simplex can return while its rows stay the same.
#[derive(Default)]
pub struct Snapshot {
    state: State,
    generation: u64,
    mark: (usize, usize),
}

/// A linear program, and the basis from which the next solve starts.
#[derive(Default)]
pub struct Simplex {
    pub(super) matrix: Matrix,
    // For each variable:
    pub(super) bounds: Vec<[f64; 2]>,
    pub(super) costs: Vec<f64>,
    pub(super) perturbed_costs: Vec<f64>,
    /// What a scaled value is multiplied by to give the caller's.
    units: Vec<f64>,

    pub(super) cost_unit: f64,
    pub(super) state: State,
    pub(super) factor: Factor,
    pub(super) buffers: Buffers,
    pub(super) is_transposed: bool,
    pub(super) is_factorised: bool,
    /// The row of the inverse in `buffers`, times this, shows that the program is infeasible.
    pub(super) ray_sign: Option<f64>,
    /// In units of about a nanosecond.
    pub work: u64,
    pub iterations: u64,
}

impl Simplex {
    /// It starts from the basis of all slacks.
    pub fn new(columns: &[Column], rows: &[Row]) -> Self {
        let units = column_factors(columns.len(), rows);
        let scaled_costs = || columns.iter().zip(&units).map(|(column, unit)| column.cost * unit);
        let cost_factor = mean_factor(scaled_costs());
        let mut simplex = Self { cost_unit: cost_factor.recip(), ..Self::default() };
        simplex.matrix.columns = columns.len();
        for (column, &unit) in columns.iter().zip(&units) {
            let bounds = [column.lower / unit, column.upper / unit];
            simplex.add_variable(column.cost * unit * cost_factor, bounds, unit);
        }
        rows.iter().for_each(|row| simplex.add_row(row));
        simplex
    }

    fn add_variable(&mut self, cost: f64, bounds: [f64; 2], unit: f64) {
        let (variable, state) = (self.bounds.len(), &mut self.state);
        let is_column = variable < self.matrix.columns;
        self.perturbed_costs.push(if is_column { perturbed(cost, bounds, variable) } else { 0.0 });
        self.costs.push(cost);
        self.bounds.push(bounds);
        self.units.push(unit);
        state.values.push(0.0);
        state.reduced_costs.push(0.0);
        state.moves.push(Move::None);
        state.slots.push(NONBASIC);
    }

    /// The row's slack joins the basis.
    pub fn add_row(&mut self, row: &Row) {
        let scaled = row.entries.iter().map(|&(at, value)| (at, value * self.units[at as usize]));
        let unit = power_of_two(scaled.clone().fold(0.0, |most, entry| entry.1.abs().max(most)));
        self.matrix.rows.push_list(scaled.map(|(column, value)| (column, value / unit)));
        let slack = self.bounds.len();
        self.add_variable(0.0, [-row.upper / unit, -row.lower / unit], unit);
        self.state.slots[slack] = self.state.basic.len() as u32;
        self.state.basic.push(slack as u32);
        self.state.basic_values.push(0.0);
        self.state.weights.push(1.0);
        (self.is_transposed, self.is_factorised) = (false, false);
        self.work += 10 * row.entries.len() as u64;
    }

    /// Keeps the chosen rows, in their order. The others must be `is_slack`.
    pub fn retain_rows(&mut self, keeps: &[bool]) {
        let (columns, mut rows) = (self.matrix.columns, Lists::default());
        let kept = (0..keeps.len()).filter(|&row| keeps[row]);
        kept.for_each(|row| rows.push_list(self.matrix.rows.of(row)));
        self.work += 2 * rows.nonzeros() as u64;
        self.matrix.rows = rows;
        let state = &mut self.state;
        let stays = |variable: usize| variable.checked_sub(columns).is_none_or(|row| keeps[row]);
        for numbers in [
            &mut self.costs,
            &mut self.perturbed_costs,
            &mut self.units,
            &mut state.values,
            &mut state.reduced_costs,
        ] {
            retain(numbers, stays);
        }
        retain(&mut self.bounds, stays);
        retain(&mut state.moves, stays);
        retain(&mut state.slots, stays);
        let old = [&mut state.weights, &mut state.basic_values].map(std::mem::take);
        state.basic.clear();
        for (variable, slot) in (0..).zip(&mut state.slots).filter(|entry| *entry.1 != NONBASIC) {
            state.weights.push(old[0][*slot as usize]);
            state.basic_values.push(old[1][*slot as usize]);
            *slot = state.basic.len() as u32;
            state.basic.push(variable);
        }
        assert_eq!(state.basic.len(), self.matrix.rows.len(), "only slack rows go");
        (self.is_transposed, self.is_factorised) = (false, false);
    }

    #[inline]
    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        self.bounds[column] = [lower / self.units[column], upper / self.units[column]];
    }

    pub fn rows(&self) -> usize {
        self.matrix.rows.len()
    }

    pub fn nonzeros(&self) -> usize {
        self.matrix.rows.nonzeros()
    }

    /// The cost of the basis' solution. Short of the optimum it is about a lower bound.
    pub fn objective(&self) -> f64 {
        self.state.objective * self.cost_unit
    }

    #[inline]
    pub fn value(&self, column: usize) -> f64 {
        self.units[column] * self.scaled_value(column)
    }

    #[inline]
    pub(super) fn scaled_value(&self, variable: usize) -> f64 {
        match self.state.slots[variable] {
            NONBASIC => self.state.values[variable],
            slot => self.state.basic_values[slot as usize],
        }
    }

    /// The columns that were not fixed in the last solve.
    pub fn open_columns(&self) -> &[u32] {
        &self.matrix.open
    }

    /// That of an open column.
    #[inline]
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.state.reduced_costs[column] * self.cost_unit / self.units[column]
    }

    #[inline]
    pub fn is_basic(&self, column: usize) -> bool {
        self.state.slots[column] != NONBASIC
    }

    /// Whether the row's slack is basic, so that the solution would be the same without the row.
    pub fn is_slack(&self, row: usize) -> bool {
        self.is_basic(self.matrix.columns + row)
    }

    /// The factors of the rows whose sum proves the last solve's bound on the objective, or else
    /// that it has no solution. A positive one takes its row's lower bound.
    pub fn multipliers(&mut self, multipliers: &mut Vec<(u32, f64)>) {
        let factor = self.ray_sign.unwrap_or(self.cost_unit);
        if self.ray_sign.is_none() {
            let costs = self.state.basic.iter().map(|&variable| self.costs[variable as usize]);
            let (duals, mut density) = (&mut self.buffers.row, Density::FULL);
            self.factor.solve_transposed((0..).zip(costs), duals, &mut density, false);
        }
        self.unscale_row(factor, multipliers);
    }

    /// The factors of the rows whose sum has this basic column, times 1, and no other basic one.
    pub fn tableau_multipliers(&mut self, column: usize, multipliers: &mut Vec<(u32, f64)>) {
        let Buffers { row, densities, .. } = &mut self.buffers;
        let unit_row = [(self.state.slots[column], 1.0)].into_iter();
        self.factor.solve_transposed(unit_row, row, &mut densities.row, false);
        self.unscale_row(self.units[column], multipliers);
    }

    fn unscale_row(&mut self, factor: f64, multipliers: &mut Vec<(u32, f64)>) {
        let units = &self.units[self.matrix.columns..];
        multipliers.clear();
        multipliers
            .extend(self.buffers.row.iter().map(|(at, y)| (at, y * factor / units[at as usize])));
        self.work += self.factor.take_work() as u64;
    }

    pub fn save(&mut self, snapshot: &mut Snapshot) {
        snapshot.state.copy_from(&self.state);
        snapshot.generation = if self.is_factorised { self.factor.generation } else { 0 };
        snapshot.mark = self.factor.mark();
        self.work += 3 * self.bounds.len() as u64;
    }

    /// The bounds must be as they were.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.state.copy_from(&snapshot.state);
        self.is_factorised &= snapshot.generation == self.factor.generation;
        if self.is_factorised {
            self.factor.take_back(snapshot.mark);
        }
        (self.ray_sign, self.work) = (None, self.work + 3 * self.bounds.len() as u64);
    }

    pub fn bytes(&self) -> usize {
        self.matrix.bytes() + self.factor.bytes() + 150 * self.bounds.len()
    }
}

/// The cost, moved a little in a way that depends on the column alone. Without that, many reduced
/// costs are 0 at once, and the iterations stall.
fn perturbed(cost: f64, [lower, upper]: [f64; 2], column: usize) -> f64 {
    const SIZE: f64 = 5e-6;
    let share = (mixed(column as u64) >> 40) as f64 / 16_777_216.0;
    let amount = SIZE * (1.0 + cost.abs()) * (1.0 + share);
    match (lower.is_finite(), upper.is_finite()) {
        (false, false) => cost,
        (true, true) if cost < 0.0 => cost - amount,
        (true, _) => cost + amount,
        (false, true) => cost - amount,
    }
}

fn retain<T>(items: &mut Vec<T>, keeps: impl Fn(usize) -> bool) {
    let mut indices = 0..;
    items.retain(|_| indices.next().is_some_and(&keeps));
}
