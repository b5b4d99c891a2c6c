//! Which literals something may make false.

use crate::cp::variables::Int;

/// Which literals may be *denied*: pushed towards false by another constraint, or by a decision. A
/// reified constraint needs its negation only if its literal may be. Under an implication it never
/// is.
#[derive(Clone, Default)]
pub struct Polarity {
    /// For each signed view, whether nothing lowers it. Beyond the end, anything may.
    is_free: Vec<bool>,
}

impl Polarity {
    /// A polarity in which nothing lowers any of these variables, or their negations, as yet.
    pub fn free(variables: usize) -> Self {
        Self { is_free: vec![true; 2 * variables] }
    }

    pub fn lower(&mut self, x: Int) {
        self.is_free[x.signed_view as usize] = false;
    }

    pub fn may_be_denied(&self, literal: Int) -> bool {
        literal.variable() == 0 || self.is_free.get(literal.signed_view as usize) != Some(&true)
    }
}
