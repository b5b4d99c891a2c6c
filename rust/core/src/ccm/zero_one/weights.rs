//! The default: mend a violated row by its best flip, and weigh the rows that stay violated more.
//!
//! The cost is mended like a row, to below the best so far. No one way to score a flip suits all
//! programs, so when one has stalled, the next goes on from the best solution.

use std::sync::Arc;

use super::program::{Assignment, Program, Term, scale};
use crate::ccm::End;
use crate::ccm::reactor::{Reactor, Run};
use crate::run::{Random, WorkerContext, below, filled};

/// Work is counted in units of about a nanosecond.
const STEP: u64 = 20_000;
const WORK_PER_TERM: u64 = 3;
const PATIENCE_PER_TERM: u64 = 1_000_000;
const PATIENCE: std::ops::RangeInclusive<u64> = 10_000_000..=3_000_000_000;
/// The most variables of a row that are weighed for one flip.
const SAMPLE: usize = 100;
/// As a share of the mean, for a ratio.
const LEAST_COST: f64 = 1e-3;
const TENURE: std::ops::Range<usize> = 2..6;
/// One flip in so many is chosen at random.
const NOISE: usize = 200;

/// The work without a gain after which the measure changes, for each term. It doubles with each
/// round.
const FIRST_STALL: u64 = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Measure {
    /// The relief of the rows for each unit of cost, which suits covering and packing.
    Ratio,
    /// The same, but a resource has its price even within its limit, which suits knapsacks.
    PricedRatio,
    /// The relief and the weighted cost together, which suits equations.
    Sum,
}

/// A local search on a 0-1 program that weighs the rows.
pub(super) struct Weights {
    program: Arc<Program>,
    pub assignment: Assignment,
    /// The variables that have a cost, as a row.
    costly: Vec<Term>,
    cost_scale: f64,
    measure: Measure,
    stall: u64,
    work_at_change: u64,
    row_weight: Vec<f64>,
    cost_weight: f64,
    free_from: Vec<u64>,
    flips: u64,
    work: u64,
    work_at_progress: u64,
    patience: u64,
}

impl Weights {
    pub fn new(program: Arc<Program>) -> Self {
        let costs = (0..).zip(&program.costs).filter(|pair| *pair.1 != 0.0);
        let costly: Vec<_> = costs.map(|(index, &factor)| Term { index, factor }).collect();
        let size = (program.terms() + costly.len()) as u64;
        Self {
            assignment: Assignment::new(&program),
            cost_scale: scale(costly.iter().map(|term| term.factor)),
            costly,
            row_weight: filled(program.rows.len(), 1.0),
            measure: Measure::Ratio,
            stall: FIRST_STALL * size,
            work_at_change: 0,
            cost_weight: 1.0,
            free_from: filled(program.costs.len(), 0),
            flips: 0,
            work: 0,
            work_at_progress: 0,
            patience: (PATIENCE_PER_TERM * size).clamp(*PATIENCE.start(), *PATIENCE.end()),
            program,
        }
    }

    /// What a flip takes off the weighted violations.
    fn relief(&self, variable: usize) -> f64 {
        let sign = self.assignment.sign(variable);
        let of_row = |&Term { index, factor }: &Term| {
            let (row, sum) =
                (&self.program.rows[index as usize], self.assignment.sums[index as usize]);
            let relief = if self.measure == Measure::PricedRatio && row.lean != 0.0 {
                -row.lean * sign * factor
            } else {
                row.violation(sum) - row.violation(sum + sign * factor)
            };
            self.row_weight[index as usize] * row.scale * relief
        };
        self.program.columns[variable].iter().map(of_row).sum()
    }

    /// The best of the flips that move a row's sum in this direction, its score, and how many were
    /// weighed.
    fn choose(
        &self,
        terms: &[Term],
        direction: f64,
        random: &mut Random,
    ) -> (Option<(usize, f64)>, u64, u64) {
        let (mut best, mut weighed, mut work) = (None, 0, 0);
        let (offset, is_noise) = (below(random, terms.len()), below(random, NOISE) == 0);
        let mut best_key = (false, f64::NEG_INFINITY, 0);
        for term in terms[offset..].iter().chain(&terms[..offset]) {
            let variable = term.index as usize;
            work += 2;
            if term.factor * self.assignment.sign(variable) * direction <= 0.0 {
                continue;
            }
            let saving =
                -self.assignment.sign(variable) * self.program.costs[variable] * self.cost_scale;
            let score = match self.measure {
                Measure::Sum => self.relief(variable) + self.cost_weight * saving,
                _ => self.relief(variable) / saving.abs().max(LEAST_COST),
            };
            let key = (self.free_from[variable] <= self.flips, score, !self.free_from[variable]);
            if best.is_none() || key > best_key {
                (best, best_key) = (Some((variable, score)), key);
            }
            weighed += 1;
            work += 10 + WORK_PER_TERM * self.program.columns[variable].len() as u64;
            if weighed == SAMPLE as u64 || is_noise {
                break;
            }
        }
        (best, weighed, work)
    }

    fn flip_one(&mut self, run: &mut Run) {
        let (assignment, random) = (&self.assignment, &mut run.random);
        let is_dear = self.measure != Measure::Sum && assignment.is_dear();
        let (terms, direction) = if is_dear || assignment.violated.is_empty() {
            (&self.costly, -1.0)
        } else {
            let index = assignment.violated.draw(random);
            let row = &self.program.rows[index];
            (&row.terms, if assignment.sums[index] > row.upper { -1.0 } else { 1.0 })
        };
        let (best, weighed, work) = self.choose(terms, direction, random);
        run.trials += weighed;
        self.work += 50 + work;
        self.flips += 1;
        let Some((variable, score)) = best else { return };
        if score <= 0.0 || self.measure != Measure::Sum {
            self.weigh();
        }
        self.assignment.flip(&self.program, variable);
        self.free_from[variable] =
            self.flips + (TENURE.start + below(&mut run.random, TENURE.len())) as u64;
        if self.assignment.keep_if_best() {
            self.work_at_progress = self.work;
        }
    }

    fn weigh(&mut self) {
        let violated = self.assignment.violated.members();
        violated.iter().for_each(|&row| self.row_weight[row as usize] += 1.0);
        self.work += violated.len() as u64;
        if self.assignment.is_dear() {
            self.cost_weight += 1.0;
        }
    }

    fn change_measure(&mut self) {
        let has_resources = self.program.rows.iter().any(|row| row.lean != 0.0);
        self.measure = match self.measure {
            Measure::Ratio if has_resources => Measure::PricedRatio,
            Measure::Ratio | Measure::PricedRatio => Measure::Sum,
            Measure::Sum => Measure::Ratio,
        };
        self.stall <<= u8::from(self.measure == Measure::Ratio);
        self.assignment.return_to_best(&self.program);
        self.row_weight.fill(1.0);
        (self.cost_weight, self.work_at_change) = (1.0, self.work);
    }

    fn is_solved(&self) -> bool {
        self.assignment.is_solved(&self.program)
    }
}

impl Reactor for Weights {
    fn step(&mut self, run: &mut Run) -> Option<End> {
        if self.work - self.work_at_progress.max(self.work_at_change) > self.stall {
            self.change_measure();
        }
        let until = self.work + STEP;
        while self.work < until && !self.is_solved() {
            self.flip_one(run);
            if !run.count_reaction() {
                break;
            }
        }
        if self.is_solved() {
            return Some(End::Solved);
        }
        run.gives_up(self.work, self.work_at_progress, self.patience).then_some(End::GaveUp)
    }

    fn mean_order(&mut self, _: &WorkerContext) -> f64 {
        self.assignment.mean_order()
    }

    fn standing(&self) -> (Option<f64>, Option<f64>) {
        (self.assignment.best.as_ref().map(|best| self.program.cost(best)), None)
    }

    fn merit(&mut self) -> (f64, f64) {
        self.assignment.merit()
    }
}
