//! One iteration of the dual simplex method, with steepest-edge pricing.

use super::factor::Density;
use super::ratio_test::{Candidate, Choice, choose};
use super::simplex::{Move, NONBASIC, Simplex, State};
use super::sparse::Vector;

/// How far a variable may be outside its bounds.
pub const PRIMAL_TOLERANCE: f64 = 1e-7;
const LEAST_WEIGHT: f64 = 1e-4;

/// How an iteration has ended.
pub enum Step {
    Pivoted,
    Optimal,
    Infeasible,
    /// Rounding errors have grown too large, so the basis must be factorised again.
    Unstable,
}

/// The densities of the kinds of solve.
#[derive(Default)]
pub struct Densities {
    pub row: Density,
    column: Density,
    edge: Density,
    flips: Density,
}

/// The vectors of an iteration.
#[derive(Default)]
pub struct Buffers {
    /// The leaving row of the inverse.
    pub row: Vector,
    pub column: Vector,
    pub other: Vector,
    pub sum: Vector,
    /// A zero for each column.
    pub zeros: Vector,
    pivot_row: Vec<(u32, f64)>,
    candidates: Vec<Candidate>,
    pub densities: Densities,
    /// The slots that may be infeasible, and the square of each slot's infeasibility. That is
    /// negative for one that is not listed.
    suspects: Vec<u32>,
    infeasibilities: Vec<f64>,
}

impl Buffers {
    #[inline]
    fn note_value(&mut self, state: &State, slot: u32) {
        let (excess, known) = (excess_of(state, slot), &mut self.infeasibilities[slot as usize]);
        if *known >= 0.0 {
            *known = excess * excess;
        } else if excess != 0.0 {
            *known = excess * excess;
            self.suspects.push(slot);
        }
    }

    /// Lists the infeasible slots anew.
    pub fn note_values(&mut self, state: &State) {
        self.suspects.clear();
        self.infeasibilities.clear();
        self.infeasibilities.resize(state.basic.len(), -1.0);
        (0..state.basic.len() as u32).for_each(|slot| self.note_value(state, slot));
    }

    fn most_infeasible(&mut self, weights: &[f64]) -> Option<u32> {
        let (mut best, mut merit) = (None, 0.0);
        self.suspects.retain(|&slot| {
            let infeasibility = &mut self.infeasibilities[slot as usize];
            if *infeasibility > merit * weights[slot as usize] {
                (best, merit) = (Some(slot), *infeasibility / weights[slot as usize]);
            } else if *infeasibility == 0.0 {
                *infeasibility = -1.0;
                return false;
            }
            true
        });
        best
    }
}

/// How far a basic variable is above its upper bound, or below its lower one if this is negative.
#[inline]
fn excess_of(state: &State, slot: u32) -> f64 {
    let (value, [lower, upper]) =
        (state.basic_values[slot as usize], state.basic_bounds[slot as usize]);
    let tolerance = PRIMAL_TOLERANCE + 1e-12 * value.abs();
    if value < lower - tolerance {
        value - lower
    } else if value > upper + tolerance {
        value - upper
    } else {
        0.0
    }
}

impl Simplex {
    pub(super) fn iterate(&mut self) -> Step {
        let Some(slot) = self.choose_leaving() else { return Step::Optimal };
        let (state, buffers) = (&self.state, &mut self.buffers);
        let can_move = |variable: u32| state.moves[variable as usize] != Move::None;
        let work =
            self.matrix.price(&buffers.row, can_move, &mut buffers.zeros, &mut buffers.pivot_row);
        self.work += (work + 8 * buffers.pivot_row.len()) as u64;
        let (excess, updates) = (excess_of(state, slot), self.factor.updates());
        let least_pivot = if updates < 10 { 1e-9 } else { 1e-7 };
        let pivot_row = (&buffers.pivot_row[..], least_pivot);
        let (entering, entry) =
            match choose(state, &self.bounds, pivot_row, excess, &mut buffers.candidates) {
                Choice::Enter(variable, entry) => (variable, entry),
                Choice::Unbounded(left) if updates > 0 && left < 1e-4 => return Step::Unstable,
                Choice::Unbounded(_) => {
                    self.ray_sign = Some(excess.signum());
                    return Step::Infeasible;
                }
            };
        let column = self.matrix.variables.of(entering as usize);
        self.factor.solve(column, &mut buffers.column, &mut buffers.densities.column, true);
        let pivot = buffers.column.values[slot as usize];
        let error = (pivot - entry).abs() / pivot.abs().min(entry.abs());
        if error > if updates > 0 { 1e-7 } else { 0.5 } {
            // A fresh factorisation would give the same, so other rows go first.
            self.state.weights[slot as usize] *= if updates > 0 { 1.0 } else { 1e6 };
            return Step::Unstable;
        }
        self.flip();
        self.update_weights(slot, pivot);
        self.exchange(slot, entering, (pivot, entry), excess > 0.0);
        self.factor.update(slot, pivot);
        self.iterations += 1;
        Step::Pivoted
    }

    /// Leaves the slot's row of the inverse in the buffers.
    fn choose_leaving(&mut self) -> Option<u32> {
        loop {
            self.work += 100 + 2 * self.buffers.suspects.len() as u64;
            let slot = self.buffers.most_infeasible(&self.state.weights)?;
            let Buffers { row, densities, .. } = &mut self.buffers;
            self.factor.solve_transposed([(slot, 1.0)].into_iter(), row, &mut densities.row, true);
            let weight = row.iter().map(|entry| entry.1 * entry.1).sum::<f64>().max(LEAST_WEIGHT);
            let believed = std::mem::replace(&mut self.state.weights[slot as usize], weight);
            if believed >= 0.25 * weight || !weight.is_finite() {
                return Some(slot);
            }
        }
    }

    /// Takes the candidates that the step has passed to their other bounds.
    fn flip(&mut self) {
        let (state, buffers) = (&mut self.state, &mut self.buffers);
        if buffers.candidates.is_empty() {
            return;
        }
        buffers.sum.reset(state.basic.len());
        for variable in buffers.candidates.iter().map(|candidate| candidate.variable as usize) {
            let [lower, upper] = self.bounds[variable];
            let (value, way) = if state.moves[variable] == Move::Up {
                (upper, Move::Down)
            } else {
                (lower, Move::Up)
            };
            let change = value - std::mem::replace(&mut state.values[variable], value);
            state.moves[variable] = way;
            state.objective += change * state.reduced_costs[variable];
            let column = self.matrix.variables.of(variable);
            self.work += 10 + 3 * column.len() as u64;
            column.for_each(|(row, entry)| buffers.sum.add(row, change * entry));
        }
        self.factor.solve(
            buffers.sum.iter(),
            &mut buffers.other,
            &mut buffers.densities.flips,
            false,
        );
        let changes = std::mem::take(&mut buffers.other);
        self.move_basic(&changes, 1.0);
        self.buffers.other = changes;
    }

    fn move_basic(&mut self, column: &Vector, step: f64) {
        for (slot, entry) in column.iter() {
            self.state.basic_values[slot as usize] -= step * entry;
            self.buffers.note_value(&self.state, slot);
        }
        self.work += 4 * column.indices.len() as u64;
    }

    fn update_weights(&mut self, slot: u32, pivot: f64) {
        let Buffers { row, column, other, densities, .. } = &mut self.buffers;
        self.factor.solve(row.iter(), other, &mut densities.edge, false);
        let weights = &mut self.state.weights;
        let (leaving, factor) = (weights[slot as usize] / (pivot * pivot), -2.0 / pivot);
        for (at, entry) in column.iter() {
            let weight = &mut weights[at as usize];
            *weight = (*weight + entry * (leaving * entry + factor * other.values[at as usize]))
                .max(LEAST_WEIGHT);
        }
        weights[slot as usize] = leaving.max(LEAST_WEIGHT);
        self.work += 2 * (column.indices.len() + row.indices.len()) as u64;
    }

    /// The pivot is given as the column has it, and as the row has.
    fn exchange(&mut self, slot: u32, entering: u32, (pivot, entry): (f64, f64), is_above: bool) {
        let (state, entering) = (&mut self.state, entering as usize);
        let leaving = state.basic[slot as usize] as usize;
        let mut dual_step = state.reduced_costs[entering] / entry;
        if (dual_step < 0.0) == is_above {
            // The reduced cost is within the tolerance on its wrong side, and the cost is shifted.
            state.working_costs[entering] -= std::mem::take(&mut state.reduced_costs[entering]);
            dual_step = 0.0;
        }
        let [lower, upper] = self.bounds[leaving];
        let (bound, way) = if is_above { (upper, Move::Down) } else { (lower, Move::Up) };
        let step = (state.basic_values[slot as usize] - bound) / pivot;
        state.objective += step * state.reduced_costs[entering];
        for &(variable, entry) in &self.buffers.pivot_row {
            state.reduced_costs[variable as usize] -= dual_step * entry;
        }
        (state.reduced_costs[entering], state.reduced_costs[leaving]) = (0.0, -dual_step);
        (state.values[leaving], state.slots[leaving]) = (bound, NONBASIC);
        state.moves[leaving] = if lower < upper { way } else { Move::None };
        (state.moves[entering], state.slots[entering]) = (Move::None, slot);
        (state.basic[slot as usize], state.basic_bounds[slot as usize]) =
            (entering as u32, self.bounds[entering]);
        let column = std::mem::take(&mut self.buffers.column);
        self.move_basic(&column, step);
        self.buffers.column = column;
        self.state.basic_values[slot as usize] = self.state.values[entering] + step;
        self.buffers.note_value(&self.state, slot);
    }
}
