//! A solve: from the last basis to one that is dual feasible, and on by iterations.

use super::factor::Density;
use super::iteration::Step;
use super::ratio_test::DUAL_TOLERANCE;
use super::simplex::{Move, NONBASIC, Simplex, Snapshot};

/// A reduced cost that is further on its wrong side is not mended by a shift of the cost.
const LARGEST_SHIFT: f64 = 1e-5;
/// A solve gives up after so many failures in a row of a fresh factorisation.
const MOST_FAILURES: u32 = 5;

/// The limit on work allows so many iterations, so that each solve gets somewhere.
const FEWEST_ITERATIONS: u64 = 20;

/// How a solve has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    Infeasible,
    /// The objective has passed the cutoff.
    CutOff,
    /// No basis is dual feasible, so the program is unbounded or infeasible.
    Unbounded,
    /// The limit of work or iterations is reached. The next solve goes on from here.
    Unfinished,
    /// It was stopped, or rounding errors have won. Its numbers mean nothing.
    Abandoned,
}

#[derive(Clone, Copy)]
enum Costs {
    Perturbed,
    True,
}

/// When a solve ends early.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub cutoff: f64,
    pub work: u64,
    pub iterations: u64,
    /// Whether the optimum must be that of the true costs, and not just of the perturbed ones.
    pub polishes: bool,
    pub should_stop: &'a dyn Fn() -> bool,
}

impl Limits<'_> {
    pub const NONE: Self = Self {
        cutoff: f64::INFINITY,
        work: u64::MAX,
        iterations: u64::MAX,
        polishes: true,
        should_stop: &|| false,
    };
}

impl Simplex {
    /// Goes on from the last basis, with the bounds and the rows as they are now.
    pub fn solve(&mut self, limits: Limits<'_>) -> Status {
        let limits = self.counted_from_now(limits);
        if !std::mem::replace(&mut self.is_transposed, true) {
            self.matrix.transpose();
            self.work += 6 * self.nonzeros() as u64;
        }
        self.buffers.zeros.reset(self.matrix.columns);
        let mut status = self.run_phases(Costs::Perturbed, limits);
        if status == Status::Optimal && limits.polishes {
            // Without a perturbation the iterations may stall, and the perturbed optimum must do.
            let iterations = self.iterations + 100 + self.rows() as u64;
            status = self.run_phases(Costs::True, Limits { work: u64::MAX, iterations, ..limits });
            if status == Status::Unfinished {
                status = self.run_phases(Costs::Perturbed, Limits { work: u64::MAX, ..limits });
            }
        }
        self.compute_objective();
        self.work += self.factor.take_work() as u64;
        status
    }

    /// The status and the objective after some iterations with other bounds on a basic column. The
    /// simplex has just been saved, and is like that again afterwards.
    pub fn try_bounds(
        &mut self,
        column: usize,
        (lower, upper): (f64, f64),
        saved: &Snapshot,
        limits: Limits<'_>,
    ) -> (Status, f64) {
        let (old, limits) = (self.bounds[column], self.counted_from_now(limits));
        self.set_bounds(column, lower, upper);
        let status = if self.is_factorised || self.factorise(limits) {
            self.state.basic_bounds = self.bounds_by_slot();
            self.buffers.note_values(&self.state);
            self.iterate_within(limits, false)
        } else {
            Status::Abandoned
        };
        let objective = self.objective();
        self.bounds[column] = old;
        self.work += (self.factor.take_work() + 4 * self.rows()) as u64;
        self.restore(saved);
        (status, objective)
    }

    fn counted_from_now<'a>(&self, limits: Limits<'a>) -> Limits<'a> {
        let iterations = self.iterations.saturating_add(limits.iterations);
        Limits { work: self.work.saturating_add(limits.work), iterations, ..limits }
    }

    fn run_phases(&mut self, costs: Costs, limits: Limits<'_>) -> Status {
        self.ray_sign = None;
        if !self.is_factorised && !self.factorise(limits) {
            return Status::Abandoned;
        }
        if self.restart_with(costs) > LARGEST_SHIFT {
            match self.reach_dual_feasibility(costs, limits) {
                Status::Optimal => {}
                Status::Unbounded => return Status::Unbounded,
                _ => return Status::Abandoned,
            }
        }
        self.iterate_within(limits, true)
    }

    /// The first phase solves the program with small boxes for bounds. Its objective is then less
    /// than 0 by the sum of the dual infeasibilities.
    fn reach_dual_feasibility(&mut self, costs: Costs, limits: Limits<'_>) -> Status {
        let boxed = |bounds: &[f64; 2]| match bounds.map(f64::is_finite) {
            [true, true] => [0.0, 0.0],
            [true, false] => [0.0, 1.0],
            [false, true] => [-1.0, 0.0],
            [false, false] => [-1000.0, 1000.0],
        };
        let boxes = self.bounds.iter().map(boxed).collect();
        let bounds = std::mem::replace(&mut self.bounds, boxes);
        self.restart_with(costs);
        let iterations = self.iterations + 1000 + 20 * self.rows() as u64;
        let status = self.iterate_within(
            Limits { should_stop: limits.should_stop, iterations, ..Limits::NONE },
            true,
        );
        (self.bounds, self.ray_sign) = (bounds, None);
        if status == Status::Optimal && self.restart_with(costs) > 100.0 * LARGEST_SHIFT {
            return Status::Unbounded;
        }
        status
    }

    /// Drops the shifts, and gives what `recompute` does.
    fn restart_with(&mut self, costs: Costs) -> f64 {
        self.state.working_costs.clone_from(match costs {
            Costs::Perturbed => &self.perturbed_costs,
            Costs::True => &self.costs,
        });
        let columns = (0..).zip(&self.bounds[..self.matrix.columns]);
        self.matrix
            .set_open(columns.filter(|(_, [lower, upper])| lower < upper).map(|open| open.0));
        self.recompute()
    }

    /// Without `may_wear`, the factorisation is kept for as long as it is sound.
    fn iterate_within(&mut self, limits: Limits<'_>, may_wear: bool) -> Status {
        let (cutoff, mut failures) = (limits.cutoff / self.cost_unit, 0);
        let fewest = self.iterations + FEWEST_ITERATIONS;
        loop {
            self.work += self.factor.take_work() as u64;
            if !self.state.objective.is_finite()
                || failures > MOST_FAILURES
                || (limits.should_stop)()
            {
                return Status::Abandoned;
            } else if self.state.objective > cutoff {
                return Status::CutOff;
            } else if self.work >= limits.work && self.iterations >= fewest
                || self.iterations >= limits.iterations
            {
                return Status::Unfinished;
            }
            let is_worn = may_wear && self.factor.is_worn(2 * self.nonzeros());
            if !is_worn && self.factor.has_room(1) {
                match self.iterate() {
                    Step::Pivoted => {
                        failures = 0;
                        continue;
                    }
                    Step::Optimal => return Status::Optimal,
                    Step::Infeasible => return Status::Infeasible,
                    Step::Unstable => failures += 1,
                }
            }
            if !self.factorise(limits) {
                return Status::Abandoned;
            }
            self.recompute();
        }
    }

    /// A variable that depends on the other basic ones gives its slot to a slack.
    fn factorise(&mut self, limits: Limits<'_>) -> bool {
        let (variables, state) = (&self.matrix.variables, &mut self.state);
        let replaced = self.factor.factorise(variables, &state.basic, limits.should_stop);
        self.is_factorised = replaced.is_some();
        let replaced = replaced.unwrap_or_default();
        for &(slot, _) in &replaced {
            state.slots[state.basic[slot as usize] as usize] = NONBASIC;
        }
        for &(slot, row) in &replaced {
            let slack = self.matrix.columns + row as usize;
            (state.basic[slot as usize], state.slots[slack]) = (slack as u32, slot);
            state.weights[slot as usize] = 1.0;
        }
        self.is_factorised
    }

    /// Computes the reduced costs and the values from the basis. Each variable goes to the bound
    /// that suits its reduced cost, and failing that its cost is shifted. Gives the largest shift.
    fn recompute(&mut self) -> f64 {
        let (state, buffers, rows) = (&mut self.state, &mut self.buffers, self.matrix.rows.len());
        let costs = state.basic.iter().map(|&variable| state.working_costs[variable as usize]);
        let mut density = Density::FULL;
        self.factor.solve_transposed((0..).zip(costs), &mut buffers.other, &mut density, false);
        buffers.sum.reset(rows);
        let (mut largest_shift, mut work) = (0.0_f64, 3 * self.bounds.len() + 8 * rows);
        for (variable, &[lower, upper]) in self.bounds.iter().enumerate() {
            let (mut way, mut value) = (Move::None, lower);
            if state.slots[variable] != NONBASIC {
                (state.reduced_costs[variable], value) = (0.0, 0.0);
            } else if lower < upper {
                let priced = self.matrix.variables.dot(variable, &buffers.other.values);
                let mut reduced = state.working_costs[variable] - priced;
                work += 4 + self.matrix.variables.of(variable).len();
                let wants_upper = if reduced.abs() > DUAL_TOLERANCE {
                    reduced < 0.0
                } else {
                    state.moves[variable] == Move::Down
                };
                let wrong;
                (way, value, wrong) = match (lower.is_finite(), upper.is_finite()) {
                    (false, false) => (Move::Either, 0.0, reduced.abs()),
                    (true, true) if wants_upper => (Move::Down, upper, reduced),
                    (true, _) => (Move::Up, lower, -reduced),
                    (false, true) => (Move::Down, upper, reduced),
                };
                if wrong > DUAL_TOLERANCE {
                    largest_shift = largest_shift.max(wrong);
                    state.working_costs[variable] -= std::mem::take(&mut reduced);
                }
                state.reduced_costs[variable] = reduced;
            }
            (state.moves[variable], state.values[variable]) = (way, value);
            if value != 0.0 {
                let column = self.matrix.variables.of(variable);
                work += 2 * column.len();
                column.for_each(|(row, entry)| buffers.sum.add(row, -value * entry));
            }
        }
        self.factor.solve(buffers.sum.iter(), &mut buffers.other, &mut density, false);
        state.basic_values.clone_from(&buffers.other.values);
        self.state.basic_bounds = self.bounds_by_slot();
        self.buffers.note_values(&self.state);
        self.compute_objective();
        self.work += work as u64;
        largest_shift
    }

    fn bounds_by_slot(&self) -> Vec<[f64; 2]> {
        self.state.basic.iter().map(|&variable| self.bounds[variable as usize]).collect()
    }

    fn compute_objective(&mut self) {
        let columns = self.costs[..self.matrix.columns].iter().enumerate();
        self.state.objective = columns.map(|(column, cost)| cost * self.scaled_value(column)).sum();
        self.work += self.matrix.columns as u64;
    }
}
