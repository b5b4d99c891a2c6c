//! What the variables of a model have become, once equal ones are merged.

use std::ops::Deref;
use std::sync::Arc;

use crate::cp::variables::{Int, Term};

/// The view of each of the model's variables. The methods restate a part of the model over the
/// store's variables.
#[derive(Clone, Default)]
pub struct Views(pub Arc<[Int]>);

impl Views {
    #[inline]
    pub fn of(&self, x: Int) -> Int {
        x.over(self[x.variable() as usize])
    }

    pub fn all(&self, ints: &[Int]) -> Vec<Int> {
        ints.iter().map(|&x| self.of(x)).collect()
    }

    pub fn terms(&self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| Term { x: self.of(term.x), ..term }).collect()
    }
}

impl Deref for Views {
    type Target = [Int];

    #[inline]
    fn deref(&self) -> &[Int] {
        &self.0
    }
}
