//! The normal form of a weighted sum, which both engines propagate by its slack.

use std::ops::AddAssign;

use crate::cp::kernel::{Context, Store};
use crate::cp::variables::{Int, Term};

/// Terms over distinct open variables. Each has a positive coefficient and the least value 0.
#[derive(Clone)]
pub struct Normal {
    pub terms: Vec<Term>,
    pub bound: i64,
    /// Whether the bound was not rounded down when the coefficients were divided.
    pub is_exact: bool,
}

impl Normal {
    pub fn new(mut terms: Vec<Term>, bound: i64, store: &Store) -> Self {
        terms.sort_unstable_by_key(|term| term.x.variable());
        let (mut bound, mut kept, mut next) = (i128::from(bound), 0, 0);
        while let Some(first) = terms.get(next) {
            let (x, mut coefficient) = (Int::of(first.x.variable()), 0);
            while let Some(term) = terms.get(next).filter(|t| t.x.variable() == x.variable()) {
                coefficient += i128::from(term.coefficient) * i128::from(term.x.sign());
                bound -= i128::from(term.coefficient) * i128::from(term.x.offset);
                next += 1;
            }
            let (x, coefficient) = (if coefficient < 0 { -x } else { x }, coefficient.abs());
            bound -= coefficient * i128::from(store.min(x));
            if coefficient != 0 && !store.is_fixed(x) {
                terms[kept] = Term { coefficient: coefficient as i64, x: x - store.min(x) };
                kept += 1;
            }
        }
        terms.truncate(kept);
        let (bound, divisor) = (bound as i64, terms.iter().map(|t| t.coefficient).reduce(gcd));
        let Some(divisor @ 2..) = divisor else { return Self { terms, bound, is_exact: true } };
        terms.iter_mut().for_each(|term| term.coefficient /= divisor);
        Self { terms, bound: bound.div_euclid(divisor), is_exact: bound % divisor == 0 }
    }

    /// The opposite sum, at most the opposite of `least`.
    pub fn at_least(&self, least: i64, store: &Store) -> Self {
        let opposite = self.terms.iter().map(|&term| Term { x: -term.x, ..term });
        Self::new(opposite.collect(), -least, store)
    }
}

/// Sorts the terms by their variables, adds up those of each, and drops those that come to 0.
pub fn merge_terms<C: Copy + Default + PartialEq + AddAssign>(terms: &mut Vec<(u32, C)>) {
    terms.sort_unstable_by_key(|term| term.0);
    terms.dedup_by(|later, kept| {
        let is_same = later.0 == kept.0;
        if is_same {
            kept.1 += later.1;
        }
        is_same
    });
    terms.retain(|term| term.1 != C::default());
}

pub fn gcd(a: i64, b: i64) -> i64 {
    if a == 1 || b == 0 { a } else { gcd(b, a % b) }
}

/// A term of a sum, with a positive coefficient.
#[derive(Clone, Copy)]
pub struct Summand {
    pub coefficient: i64,
    pub x: Int,
    /// The most that the summand can rise from its least value at the root.
    pub reach: i64,
}

impl Summand {
    /// The summands by falling reach, so that pruning can end at the first that fits into the
    /// slack.
    pub fn largest_first(terms: &[Term], store: &Store) -> Box<[Self]> {
        let summand = |&Term { coefficient, x }| Self {
            coefficient,
            x,
            reach: coefficient * (store.span(x) - 1),
        };
        let mut summands: Box<[_]> = terms.iter().map(summand).collect();
        summands.sort_by_key(|summand| -summand.reach);
        summands
    }
}
