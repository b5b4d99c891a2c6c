//! The two sides of a row, as MPS, LP and OPB files state them.

use std::cmp::Ordering;

use crate::cp::constraints::{Constraint, Relation};
use crate::cp::model::{ExactTerm, Model, Rational};
use crate::cp::variables::Invalid;

/// The least and the greatest value of a sum or of a column, where it has them.
#[derive(Clone, Default)]
pub struct Sides {
    pub lower: Option<Rational>,
    pub upper: Option<Rational>,
}

impl Sides {
    /// Sets the side or sides by which it is at most, equal to, or at least the value.
    pub fn set(&mut self, relation: Ordering, value: Option<Rational>) {
        if relation.is_ge() {
            self.lower.clone_from(&value);
        }
        if relation.is_le() {
            self.upper = value;
        }
    }

    /// The only value, if both sides are the same.
    pub fn value(&self) -> Option<&Rational> {
        self.lower.as_ref().filter(|_| self.lower == self.upper)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Rational> {
        self.lower.iter().chain(&self.upper)
    }

    /// The constraints that keep a sum between the sides. They may change its signs.
    pub fn constraints(
        &self,
        model: &mut Model,
        terms: &mut [ExactTerm],
    ) -> Result<impl Iterator<Item = Constraint> + use<>, Invalid> {
        let mut constraints = [None, None];
        if let Some(value) = self.value() {
            constraints[0] = Some(model.exact_linear(terms, Relation::Equal, value)?);
        } else {
            if let Some(upper) = &self.upper {
                constraints[0] = Some(model.exact_linear(terms, Relation::AtMost, upper)?);
            }
            if let Some(lower) = &self.lower {
                terms.iter_mut().for_each(|term| term.0 = -&term.0);
                constraints[1] = Some(model.exact_linear(terms, Relation::AtMost, &-lower)?);
            }
        }
        Ok(constraints.into_iter().flatten())
    }
}
