//! Uniform random k-SAT.

use rand::seq::index;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{BuildError, Builder};

/// Draws clauses of distinct variables with fair signs. Clauses are independent, so may repeat.
///
/// Users name formulas by their seeds, so the generator is named here rather than shared with the
/// engines, which are free to change theirs.
pub struct RandomClauses {
    num_vars: usize,
    length: usize,
    random: Xoshiro256PlusPlus,
}

impl RandomClauses {
    /// `None` if there are too few variables to fill a clause.
    pub fn new(num_vars: u32, length: u32, seed: u64) -> Option<Self> {
        (length <= num_vars).then(|| Self {
            num_vars: num_vars as usize,
            length: length as usize,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
        })
    }

    /// Appends the next `count` clauses.
    pub fn add_to(&mut self, builder: &mut Builder, count: usize) -> Result<(), BuildError> {
        for _ in 0..count {
            for index in index::sample(&mut self.random, self.num_vars, self.length) {
                let sign = if self.random.random() { 1 } else { -1 };
                builder.add_literal(sign * (index as i64 + 1))?;
            }
            builder.end_clause()?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use proptest::prelude::*;

    use super::*;
    use crate::cnf::Formula;

    fn generate(num_vars: u32, length: u32, seed: u64, batches: &[usize]) -> Formula {
        let mut clauses = RandomClauses::new(num_vars, length, seed).unwrap();
        let mut builder = Builder::default();
        for &count in batches {
            clauses.add_to(&mut builder, count).unwrap();
        }
        builder.finish().unwrap()
    }

    proptest! {
        #[test]
        fn clauses_have_distinct_variables(length in 1..40u32, spare in 0..40u32, seed: u64) {
            let formula = generate(length + spare, length, seed, &[20]);
            prop_assert_eq!(formula.num_clauses(), 20);
            prop_assert!(formula.num_vars() <= length + spare);
            for clause in formula.clauses() {
                let variables: HashSet<_> = clause.iter().map(|literal| literal.abs()).collect();
                prop_assert_eq!((clause.len(), variables.len()), (length as usize, clause.len()));
            }
        }
    }

    #[test]
    fn batches_do_not_change_the_formula() {
        assert_eq!(generate(50, 3, 1, &[30]), generate(50, 3, 1, &[7, 0, 23]));
    }

    #[test]
    fn a_clause_cannot_be_longer_than_the_variables() {
        assert!(RandomClauses::new(2, 3, 0).is_none());
    }
}
