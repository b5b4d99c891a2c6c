//! A problem as it was stated. Every solution is checked against it.

mod exact;
mod excerpts;
mod functions;
mod solution;
mod strategy;
mod wire;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::cp::constraints::{Constraint, ConstraintKind};
use crate::cp::variables::{Domain, Int, Invalid, Limits, within_limit};

pub use exact::{ExactTerm, Objective, Rational};
pub use solution::Solution;
pub(super) use strategy::Pair;
pub use strategy::{Choice, Phase, Pick, Restarts, pairs_in};

const MOST_VARIABLES: usize = 1 << 30;

/// Variables, constraints, perhaps an objective, and how they are to be searched.
#[derive(Clone, Serialize, Deserialize)]
pub struct Model {
    pub(crate) domains: Vec<Domain>,
    pub(crate) constraints: Vec<Arc<Constraint>>,
    /// The variables that tell solutions apart. The others need only have some value.
    pub primaries: Vec<Int>,
    /// The variables that a search with no phases decides first, with the primaries.
    pub secondaries: Vec<Int>,
    /// The integer to minimise.
    pub objective: Option<Int>,
    pub phases: Vec<Phase>,
    /// When to restart. `None` leaves that to the search.
    pub restarts: Option<Restarts>,
    pub hints: Vec<(Int, i64)>,
    /// Whether the phases and the restarts are only a suggestion.
    pub is_free: bool,
    /// Whether the primaries may leave a search for the others.
    pub hides_choices: bool,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            domains: vec![Domain::range(0, 0)],
            constraints: Vec::new(),
            primaries: Vec::new(),
            secondaries: Vec::new(),
            objective: None,
            phases: Vec::new(),
            restarts: None,
            hints: Vec::new(),
            is_free: false,
            hides_choices: false,
        }
    }
}

impl Model {
    pub fn variable(&mut self, domain: Domain) -> Result<Int, Invalid> {
        within_limit(domain.min.into())?;
        within_limit(domain.max.into())?;
        if self.domains.len() == MOST_VARIABLES {
            return Err(Invalid::Malformed("a model has at most 2^30 variables"));
        }
        self.domains.push(domain);
        Ok(Int::of(self.domains.len() as u32 - 1))
    }

    pub fn constant(value: i64) -> Result<Int, Invalid> {
        within_limit(value.into()).map(Int::constant)
    }

    pub fn add(&mut self, constraint: Constraint) -> Result<(), Invalid> {
        self.validate(&constraint)?;
        self.constraints.push(Arc::new(constraint));
        Ok(())
    }

    /// The numbers of variables and of constraints.
    pub fn size(&self) -> (usize, usize) {
        (self.domains.len(), self.constraints.len())
    }

    /// Takes back the variables and constraints that came since it had this `size`.
    pub fn truncate(&mut self, (variables, constraints): (usize, usize)) {
        self.domains.truncate(variables);
        while self.primaries.pop_if(|x| x.variable() as usize >= variables).is_some() {}
        self.constraints.truncate(constraints);
    }

    pub fn bounds(&self, x: Int) -> (i64, i64) {
        Limits(&self.domains).bounds(x)
    }

    pub fn is_satisfied_by(&self, values: &[i64]) -> bool {
        self.domains.iter().zip(values).all(|(domain, &value)| domain.contains(value))
            && self.constraints.iter().all(|constraint| constraint.holds(&|x| x.value(values)))
    }

    /// Whether bounds that creep could take long.
    pub(super) fn is_wide(&self) -> bool {
        self.domains.iter().any(|domain| domain.max - domain.min > 1 << 16)
    }

    pub(super) fn magnitude(&self, x: Int) -> i128 {
        Limits(&self.domains).magnitude(x)
    }

    pub(super) fn validate(&self, constraint: &Constraint) -> Result<(), Invalid> {
        constraint.validate(Limits(&self.domains))
    }
}
