//! A linear constraint in the form in which the rules work on it.

use crate::cp::constraints::{Constraint, Relation, Strength};
use crate::cp::variables::{Domain, Int};

/// A side that is missing.
pub const UNBOUNDED: i128 = 1 << 100;

/// If all guards are true, the terms add up to between the two sides.
#[derive(Clone, Default)]
pub struct Row {
    /// Variables with their coefficients. Once it is normalised they ascend, and none is fixed.
    pub terms: Vec<(u32, i64)>,
    pub lower: i128,
    pub upper: i128,
    pub guards: Vec<Int>,
}

impl Row {
    /// The sum of these multiples of integers, between two sides.
    pub fn new(terms: impl IntoIterator<Item = (i64, Int)>, lower: i128, upper: i128) -> Self {
        let mut row = Self { lower, upper, ..Self::default() };
        for (coefficient, x) in terms {
            row.terms.push((x.variable(), coefficient * x.sign()));
            row.shift(i128::from(coefficient) * i128::from(x.offset));
        }
        row
    }

    /// The row that a constraint is, unless it is no sum, or one whose holes matter.
    pub fn of(constraint: &Constraint) -> Option<Self> {
        let (guards, constraint) = constraint.as_enforced();
        let sum = constraint.as_linear().filter(|sum| sum.strength != Strength::Domain)?;
        let lower = match sum.relation {
            Relation::AtMost => -UNBOUNDED,
            Relation::Equal => sum.bound.into(),
            Relation::NotEqual => return None,
        };
        sum.terms.iter().all(|term| term.coefficient != i64::MIN).then_some(())?;
        let terms = sum.terms.iter().map(|term| (term.coefficient, term.x));
        Some(Self { guards: guards.to_vec(), ..Self::new(terms, lower, sum.bound.into()) })
    }

    /// At least one of the literals is true.
    pub fn clause(literals: impl IntoIterator<Item = Int>) -> Self {
        Self::new(literals.into_iter().map(|literal| (1, literal)), 1, UNBOUNDED)
    }

    /// Takes a constant out of the sum.
    pub fn shift(&mut self, constant: i128) {
        self.lower -= if self.has_lower() { constant } else { 0 };
        self.upper -= if self.has_upper() { constant } else { 0 };
    }

    pub fn negate(&mut self) {
        self.terms.iter_mut().for_each(|term| term.1 = -term.1);
        (self.lower, self.upper) = (-self.upper, -self.lower);
    }

    pub fn has_lower(&self) -> bool {
        self.lower > -UNBOUNDED
    }

    pub fn has_upper(&self) -> bool {
        self.upper < UNBOUNDED
    }

    /// Whether its sum has one value, if its guards are true.
    pub fn is_fixed_sum(&self) -> bool {
        self.lower == self.upper && !self.terms.is_empty()
    }

    /// Whether it is an equation that always binds.
    pub fn is_equation(&self) -> bool {
        self.is_fixed_sum() && self.guards.is_empty()
    }

    /// Makes it a row that says nothing.
    pub fn clear(&mut self) {
        *self = Self { lower: -UNBOUNDED, upper: UNBOUNDED, ..Self::default() };
    }

    /// The least and the greatest value of the sum.
    pub fn range(&self, domains: &[Domain]) -> (i128, i128) {
        self.terms
            .iter()
            .map(|&term| range_of(term, domains))
            .fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1))
    }

    /// Its literals, if one of its sides says that at most one of them is true.
    pub fn at_most_one(&self, domains: &[Domain]) -> Option<Vec<Int>> {
        let (least, most) = self.count_range(domains)?;
        let sides = [(1, self.upper - least), (-1, most - self.lower)];
        Some(self.literals(sides.into_iter().find(|side| side.1 == 1)?.0, domains))
    }

    /// Its literals, if it is normalised and says only that one of them is true.
    pub fn as_clause(&self, domains: &[Domain]) -> Option<Vec<Int>> {
        let (_, most) = self.count_range(domains)?;
        (!self.has_lower() && self.upper == most - 1).then(|| self.literals(-1, domains))
    }

    /// Its range, if it always binds and counts two literals or more.
    fn count_range(&self, domains: &[Domain]) -> Option<(i128, i128)> {
        let is_unit = |&(x, a): &(u32, i64)| a.abs() == 1 && domains[x as usize].is_switch();
        let is_count =
            self.guards.is_empty() && self.terms.len() > 1 && self.terms.iter().all(is_unit);
        is_count.then(|| self.range(domains))
    }

    /// The literals that raise its count, or with a sign of -1 those that lower it.
    fn literals(&self, sign: i64, domains: &[Domain]) -> Vec<Int> {
        let literal = |&(x, a): &(u32, i64)| {
            let higher = Int::of(x) - domains[x as usize].min;
            if a == sign { higher } else { !higher }
        };
        self.terms.iter().map(literal).collect()
    }

    /// The constraints that state it, unless a side passes 64 bits.
    pub fn constraints(&self) -> Option<Vec<Constraint>> {
        let sides = if self.lower == self.upper {
            vec![(1, Relation::Equal, self.upper)]
        } else {
            vec![(1, Relation::AtMost, self.upper), (-1, Relation::AtMost, -self.lower)]
        };
        let stated = |(sign, relation, bound): (i64, Relation, i128)| {
            let terms = self.terms.iter().map(|&(x, coefficient)| (sign * coefficient, Int::of(x)));
            let sum = Constraint::linear(terms, relation, bound.try_into().ok()?);
            Some(if self.guards.is_empty() { sum } else { sum.only_if(self.guards.clone()) })
        };
        sides.into_iter().filter(|side| side.2 < UNBOUNDED).map(stated).collect()
    }
}

/// The least and the greatest value of a term.
#[inline]
pub fn range_of((x, coefficient): (u32, i64), domains: &[Domain]) -> (i128, i128) {
    let Domain { min, max, .. } = domains[x as usize];
    let [a, b] = [min, max].map(|end| i128::from(coefficient) * i128::from(end));
    (a.min(b), a.max(b))
}
