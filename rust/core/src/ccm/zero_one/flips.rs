//! The plain rule: one variable flips, or two do, with their rows as catalysts.
//!
//! A variable's order degree is minus its cost. A row's is minus its violation, at a weight that
//! makes a typical term outweigh any cost.

use std::sync::Arc;

use super::program::{Assignment, Program, Term};
use crate::ccm::plain::{LocalRule, pair};
use crate::run::{Random, below};

/// A gain below this share of the rows' terms in it is rounding.
const ROUNDING: f64 = 1e-12;

/// The plain rule for 0-1 programs, which flips one variable or two.
pub(super) struct Flips {
    program: Arc<Program>,
    pub assignment: Assignment,
    weight: f64,
    cost: usize,
}

impl Flips {
    pub fn new(program: Arc<Program>) -> Self {
        let dearest = program.costs.iter().map(|cost| cost.abs()).fold(0.0, f64::max);
        Self {
            assignment: Assignment::new(&program),
            weight: if dearest > 0.0 { 100.0 * dearest } else { 1.0 },
            cost: 2 + 2 * program.terms() / program.costs.len().max(1),
            program,
        }
    }

    /// A variable that is named twice flips once.
    fn gain(&self, first: usize, second: usize) -> f64 {
        let (program, assignment) = (&*self.program, &self.assignment);
        let variables = &[first, second][..=usize::from(first != second)];
        let signed = |&variable: &usize| {
            program.columns[variable]
                .iter()
                .map(move |term| Term { factor: assignment.sign(variable) * term.factor, ..*term })
        };
        let mut changes: Vec<_> = variables.iter().flat_map(signed).collect();
        changes.sort_by_key(|term| term.index);
        let (mut relief, mut size) = (0.0, 0.0);
        for terms in changes.chunk_by(|a, b| a.index == b.index) {
            let (row, sum) =
                (&program.rows[terms[0].index as usize], assignment.sums[terms[0].index as usize]);
            let change: f64 = terms.iter().map(|term| term.factor).sum();
            let (before, after) = (row.violation(sum), row.violation(sum + change));
            if before - after != 0.0 {
                relief += row.scale * (before - after);
                size += row.scale * (before + after + if row.is_whole { 0.0 } else { sum.abs() });
            }
        }
        let cost: f64 = variables
            .iter()
            .map(|&variable| assignment.sign(variable) * program.costs[variable])
            .sum();
        let gain = self.weight * relief - cost;
        // Rounding must not keep the system from coming to rest.
        if gain.abs() > ROUNDING * self.weight * size { gain } else { 0.0 }
    }
}

impl LocalRule for Flips {
    type Reaction = (usize, usize);

    fn propose(&mut self, random: &mut Random) -> ((usize, usize), f64) {
        let first = below(random, self.program.costs.len());
        let second =
            if below(random, 2) == 0 { first } else { below(random, self.program.costs.len()) };
        ((first, second), self.gain(first, second))
    }

    fn apply(&mut self, (first, second): (usize, usize)) {
        self.assignment.flip(&self.program, first);
        if second != first {
            self.assignment.flip(&self.program, second);
        }
        self.assignment.keep_if_best();
    }

    fn is_solved(&self) -> bool {
        self.assignment.is_solved(&self.program)
    }

    fn mean_order(&self) -> f64 {
        self.assignment.mean_order()
    }

    fn matches(&self) -> u64 {
        (self.program.costs.len() as u64).pow(2)
    }

    fn best_gain(&self, index: u64) -> f64 {
        let (first, second) = pair(index, self.program.costs.len());
        if first <= second { self.gain(first, second) } else { f64::NEG_INFINITY }
    }

    fn costs(&self) -> (usize, usize) {
        (4 * self.cost, 4 * self.cost)
    }

    fn merit(&self) -> (f64, f64) {
        self.assignment.merit()
    }
}
