//! Cuts: inequalities that all better solutions keep, and that the relaxation's solution breaks.
//!
//! Floats choose where to look. Each cut is then derived in integers, from rows of the pool, from
//! the bounds at the root, from propagation, or from the structure of a constraint.

mod aggregation;
mod cliques;
mod covers;
mod energy;
mod knapsack;
mod rounding;
mod subtours;
mod zero_half;

use crate::cp::kernel::merge_terms;
use crate::cp::kernel::trail::IntegerTrail;
use crate::cp::subsolvers::relaxation::{Relaxation, Row};
use crate::cp::variables::Int;
use crate::run::WorkerContext;

pub use cliques::Implications;
pub use subtours::Routing;

/// A cut is at least so far from the solution.
const LEAST_EFFICACY: f64 = 1e-4;
/// Two cuts whose cosine is larger say much the same.
const MOST_PARALLEL: f64 = 0.9;
/// A sparse cut has at most so many terms, and one more for so many columns.
const SHORT_CUT: usize = 200;
const COLUMNS_PER_TERM: usize = 7;
/// Larger coefficients are scaled down, at a small loss.
const LARGEST_COEFFICIENT: i128 = 1 << 24;

/// One round of the search for cuts.
pub struct Separation<'a> {
    relaxation: &'a mut Relaxation,
    /// The bounds of each column at the root.
    roots: Vec<(i64, i64)>,
    /// Each with its efficacy.
    found: Vec<(f64, Row)>,
    /// The work of the relaxation at which the kind of cut that is being looked for ends.
    end: u64,
    /// The most terms in a cut.
    longest: usize,
    stop: &'a WorkerContext,
}

impl<'a> Separation<'a> {
    pub fn new(
        relaxation: &'a mut Relaxation,
        trail: &IntegerTrail,
        stop: &'a WorkerContext,
    ) -> Self {
        let roots = relaxation.columns.ints.iter().map(|&x| trail.root_bounds(x)).collect();
        Self { relaxation, roots, found: Vec::new(), end: 0, longest: usize::MAX, stop }
    }

    /// The cuts from now on must be sparse, since those from sums of rows would else slow every
    /// iteration.
    pub fn forbid_dense_cuts(&mut self) {
        self.longest = SHORT_CUT + self.roots.len() / COLUMNS_PER_TERM;
    }

    /// Looks for one kind of cut, for about so much work.
    pub fn run(&mut self, work: u64, separate: impl FnOnce(&mut Self)) {
        self.end = self.relaxation.work() + work;
        separate(self);
    }

    /// The cuts that it has found.
    pub fn count(&self) -> usize {
        self.found.len()
    }

    /// Counts work, and says whether there is time for more.
    fn spend(&mut self, work: usize) -> bool {
        self.relaxation.work += work as u64;
        self.relaxation.work() < self.end && !self.stop.should_stop()
    }

    /// The value of an integer in the solution, if the relaxation knows it.
    fn value(&self, x: Int) -> Option<f64> {
        let (constant, column) = self.relaxation.columns.find(x)?;
        let varying =
            |(column, sign): (u32, i64)| sign as f64 * self.relaxation.values[column as usize];
        Some(constant as f64 + column.map_or(0.0, varying))
    }

    /// Offers the cut that multiples of these integers add up to at most the bound.
    fn offer_over(
        &mut self,
        ints: impl Iterator<Item = (i128, Int)>,
        mut bound: i128,
    ) -> Option<()> {
        let mut terms = Vec::new();
        for (coefficient, x) in ints {
            let (constant, column) = self.relaxation.columns.find(x)?;
            bound = bound.checked_sub(coefficient.checked_mul(constant.into())?)?;
            terms.extend(column.map(|(column, sign)| (column, coefficient * i128::from(sign))));
        }
        merge_terms(&mut terms);
        self.offer(terms, bound)
    }

    /// The same over distinct columns. It gives `None` if the cut is of no use.
    fn offer(&mut self, mut terms: Vec<(u32, i128)>, mut bound: i128) -> Option<()> {
        let Relaxation { values, columns, work, .. } = &mut *self.relaxation;
        *work += 50 + 20 * terms.len() as u64;
        // Each column is measured from its nearer bound, where rounding its coefficient costs
        // least.
        let origin = |column: u32| {
            let (lower, upper) = self.roots[column as usize];
            let is_high =
                2.0 * values[column as usize] > lower as f64 + upper as f64 && lower < upper;
            if is_high { (i128::from(upper), -1) } else { (i128::from(lower), 1) }
        };
        for (column, coefficient) in &mut terms {
            let (origin, sign) = origin(*column);
            bound = bound.checked_sub(coefficient.checked_mul(origin)?)?;
            *coefficient *= sign;
        }
        terms.retain(|term| self.roots[term.0 as usize].0 < self.roots[term.0 as usize].1);
        let divisor = terms.iter().map(|term| term.1.abs()).max()? / LARGEST_COEFFICIENT + 1;
        bound = bound.div_euclid(divisor);
        for (column, coefficient) in &mut terms {
            let (origin, sign) = origin(*column);
            *coefficient =
                sign * if divisor > 1 { coefficient.div_euclid(divisor) } else { *coefficient };
            bound = bound.checked_add(*coefficient * origin)?;
        }
        terms.retain(|term| term.1 != 0);
        (terms.len() <= self.longest).then_some(())?;
        let row = Row::new(&terms, (i128::MIN / 2, bound), &columns.ranges)?;
        let efficacy = row.violation(values);
        (efficacy > LEAST_EFFICACY).then(|| self.found.push((efficacy, row)))
    }

    /// The best of the cuts that differ enough, up to so many, and so many terms.
    pub fn select(mut self, most: usize, mut most_terms: usize) -> Vec<Row> {
        let count = self.roots.len();
        let merit =
            |(efficacy, row): &(f64, Row)| efficacy / (1.0 + row.terms.len() as f64 / 50.0).sqrt();
        self.found.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
        let (mut chosen, mut by_column) = (Vec::new(), vec![Vec::new(); count]);
        let mut cosines = Vec::new();
        for (_, row) in self.found {
            if chosen.len() == most || row.terms.len() > most_terms {
                continue;
            }
            cosines.fill(0.0);
            for &(column, coefficient) in &row.terms {
                let others: &Vec<(usize, f64)> = &by_column[column as usize];
                self.relaxation.work += 4 + others.len() as u64;
                others.iter().for_each(|&(cut, share)| cosines[cut] += share * coefficient as f64);
            }
            if cosines.iter().all(|&cosine: &f64| cosine <= MOST_PARALLEL * row.norm) {
                for &(column, coefficient) in &row.terms {
                    by_column[column as usize].push((chosen.len(), coefficient as f64 / row.norm));
                }
                most_terms -= row.terms.len();
                cosines.push(0.0);
                chosen.push(row);
            }
        }
        chosen
    }
}
