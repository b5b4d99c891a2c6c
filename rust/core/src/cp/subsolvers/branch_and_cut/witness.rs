//! The check of debug builds that no cut and no derived inequality removes a known solution.

use std::sync::Arc;

use crate::cp::kernel::trail::Derived;
use crate::cp::subsolvers::learning::{EncodedModel, Learner, Outcome};
use crate::cp::subsolvers::relaxation::{Columns, Row};
use crate::cp::variables::Int;
use crate::run::random_stream;

/// A larger model has no witness, and neither has one that takes more ticks to solve.
const MOST_LITERALS: u32 = 2000;
const TICKS: u64 = 200_000;

/// Solutions that a learner has found without the relaxation: their costs, and the values of the
/// store's variables.
pub struct Witness(Vec<(i64, Vec<i64>)>);

impl Witness {
    pub fn of(encoded: &Arc<EncodedModel>) -> Self {
        let mut solutions = Vec::new();
        let is_fit = encoded.clauses.num_vars() <= MOST_LITERALS;
        let learner =
            is_fit.then(|| Learner::new(encoded, &[], random_stream(0, 0), Arc::default()));
        let Some(mut learner) = learner.flatten() else { return Self(solutions) };
        while learner.ticks() < TICKS
            && let Outcome::Solved(solution) = learner.solve(&[], TICKS)
        {
            let values =
                (0..encoded.is_wide.len() as u32).map(|x| learner.trail().bounds(Int::of(x)));
            // With tasks, a learner gives a solution before all its variables are fixed.
            let is_fixed =
                values.clone().zip(&encoded.is_tracked).all(|((min, max), &is)| min == max || !is);
            solutions
                .extend(is_fixed.then(|| (solution.cost, values.map(|bounds| bounds.0).collect())));
            if encoded.model.objective.is_none() {
                break;
            }
            learner.require_below(solution.cost);
        }
        Self(solutions)
    }

    /// The inequality must hold for every solution that costs less than `upper`.
    pub fn check(&self, inequality: &Derived, upper: i64) {
        for (_, values) in self.0.iter().filter(|solution| solution.0 < upper) {
            let sum: i128 =
                inequality.terms.iter().map(|(a, x)| a * i128::from(x.value(values))).sum();
            assert!(sum <= inequality.bound, "{inequality:?} removes the solution {values:?}");
        }
    }

    pub fn check_cut(&self, cut: &Row, columns: &Columns, upper: i64) {
        let terms = cut.terms.iter().map(|&(column, a)| (a.into(), columns.ints[column as usize]));
        self.check(&Derived { terms: terms.collect(), bound: cut.upper.into() }, upper);
    }
}
