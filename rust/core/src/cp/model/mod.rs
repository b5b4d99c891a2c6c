//! A problem as it was stated. Every solution is checked against it.

mod check;
mod constraint;
mod excerpts;
mod functions;
mod strategy;
mod travel;

use std::sync::Arc;

pub(super) use check::power;
pub use constraint::{Automaton, Constraint, Relation, Rounding, Strength, Task, Term};
pub(super) use strategy::Pair;
pub use strategy::{Choice, Phase, Pick, Restarts, pairs_in};

use serde::{Deserialize, Serialize};

use super::{Domain, Int, LIMIT};

const MOST_VARIABLES: usize = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Invalid {
    #[error("its values could pass the limit of 10^18 in magnitude")]
    TooLarge,
    #[error("{0}")]
    Malformed(&'static str),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Model {
    pub(super) domains: Vec<Domain>,
    pub(super) constraints: Vec<Arc<Constraint>>,
    /// Those that tell solutions apart. The others need only have some value.
    pub primaries: Vec<Int>,
    /// With the primaries, those that a search with no phases decides first.
    pub secondaries: Vec<Int>,
    /// To be minimised.
    pub objective: Option<Int>,
    pub phases: Vec<Phase>,
    /// `None` leaves it to the search.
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
        let &Domain { min, max, .. } = &self.domains[x.variable() as usize];
        if x.is_negated() {
            (x.offset - max, x.offset - min)
        } else {
            (x.offset + min, x.offset + max)
        }
    }

    pub fn is_satisfied_by(&self, values: &[i64]) -> bool {
        self.domains.iter().zip(values).all(|(domain, &value)| domain.contains(value))
            && self.constraints.iter().all(|constraint| constraint.holds(&|x| x.value(values)))
    }

    /// Whether bounds that creep could take long.
    pub(super) fn is_wide(&self) -> bool {
        self.domains.iter().any(|own| own.max - own.min > 1 << 16)
    }

    pub(super) fn magnitude(&self, x: Int) -> i128 {
        let (min, max) = self.bounds(x);
        min.abs().max(max.abs()).into()
    }

    fn check_total(parts: impl IntoIterator<Item = i128>) -> Result<(), Invalid> {
        let mut parts = parts.into_iter();
        parts.try_fold(0, |total, part| within_limit(i128::from(total) + part)).map(drop)
    }

    pub(super) fn validate(&self, constraint: &Constraint) -> Result<(), Invalid> {
        let require = |holds, what| if holds { Ok(()) } else { Err(Invalid::Malformed(what)) };
        let total_of = |ints: &mut dyn Iterator<Item = Int>| {
            Self::check_total(ints.map(|x| self.magnitude(x)))
        };
        let check_values =
            |values: &[i64]| values.iter().try_for_each(|&value| Self::constant(value).map(drop));
        match constraint {
            Constraint::Linear { terms, bound, .. } => {
                let size =
                    |term: &Term| i128::from(term.coefficient).abs() * self.magnitude(term.x);
                check_values(&[*bound]).and(Self::check_total(terms.iter().map(size)))
            }
            Constraint::Member { set, .. } => check_values(&[set.min, set.max]),
            Constraint::Division { dividend, divisor, .. } => {
                total_of(&mut [*dividend, *divisor].into_iter())
            }
            Constraint::Maximum { of, .. } => {
                require(!of.is_empty(), "it needs at least one value")
            }
            Constraint::Table { of, rows } => {
                require(!of.is_empty(), "it needs at least one variable")?;
                require(rows.len() % of.len() == 0, "each row needs a value for each variable")?;
                check_values(rows)
            }
            Constraint::Regular { automaton, .. } => automaton.validate(),
            Constraint::Cardinality { values, counts, .. } => {
                require(values.len() == counts.len(), "it needs a count for each value")?;
                check_values(values)
            }
            Constraint::NoOverlap { tasks } => {
                total_of(&mut tasks.iter().map(|task| task.duration))
            }
            Constraint::Cumulative { tasks, demands, .. } => {
                require(tasks.len() == demands.len(), "it needs a demand for each task")?;
                total_of(&mut tasks.iter().map(|task| task.duration))?;
                total_of(&mut demands.iter().copied())
            }
            Constraint::Reified { constraint, .. } => self.validate(constraint),
            _ => Ok(()),
        }
    }
}

fn within_limit(value: i128) -> Result<i64, Invalid> {
    if value.abs() <= LIMIT.into() { Ok(value as i64) } else { Err(Invalid::TooLarge) }
}
