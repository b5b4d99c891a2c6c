//! Clauses for a bound on a weighted sum of literals.
//!
//! The encoding is chosen by the constraint. All but the adder let unit propagation find every
//! value that the bound forces; the adder serves where the others would be too large. The auxiliary
//! variables are not functions of the inputs, so models are counted on the inputs alone.

mod adder;
mod cardinality;
mod diagram;

use rustc_hash::FxHashMap;

use super::{Formula, MAX_VARIABLE};
use crate::run::out_of_memory;

/// `lower <= the sum of the weights of the true literals <= upper`, if the condition is true.
#[derive(Clone, Debug)]
pub struct Sum {
    pub literals: Vec<i32>,
    pub weights: Vec<i64>,
    pub lower: i128,
    pub upper: i128,
    pub condition: Option<i32>,
}

/// A positive weight, and its literal.
type Term = (i128, i32);

struct Encoder {
    formula: Formula,
    highest: u32,
    condition: Option<i32>,
    /// The most bytes of clauses.
    room: usize,
}

/// The auxiliary variables follow `highest`, up to the formula's `num_vars`. `None` if they would
/// pass the limit. Clauses of more than `room` bytes count as running out of memory.
pub fn encode(sum: &Sum, highest: u32, room: usize) -> Option<Formula> {
    let (terms, constant) = positive_terms(sum);
    let mut encoder =
        Encoder { formula: Formula::default(), highest, condition: sum.condition, room };
    encoder.between(terms, sum.lower.saturating_sub(constant), sum.upper.saturating_sub(constant));
    (encoder.highest <= MAX_VARIABLE).then(|| {
        encoder.formula.declare(encoder.highest);
        encoder.formula
    })
}

/// The same sum with each variable once, and what has to be added to it.
fn positive_terms(sum: &Sum) -> (Vec<Term>, i128) {
    assert_eq!(sum.literals.len(), sum.weights.len());
    let (mut terms, mut places, mut constant) = (Vec::new(), FxHashMap::default(), 0);
    for (&literal, weight) in sum.literals.iter().zip(sum.weights.iter().map(|&w| i128::from(w))) {
        let place = *places.entry(literal.abs()).or_insert_with(|| {
            terms.push((0, literal.abs()));
            terms.len() - 1
        });
        terms[place].0 += i128::from(literal.signum()) * weight;
        constant += if literal < 0 { weight } else { 0 };
    }
    terms.retain(|&(weight, _)| weight != 0);
    for term in terms.iter_mut().filter(|term| term.0 < 0) {
        constant += term.0;
        *term = (-term.0, -term.1);
    }
    (terms, constant)
}

fn total(terms: &[Term]) -> i128 {
    terms.iter().map(|term| term.0).sum()
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Encoder {
    fn fresh(&mut self) -> i32 {
        self.highest += 1;
        self.highest as i32
    }

    /// A clause that only ties auxiliary variables to the inputs, and so may always hold.
    fn define(&mut self, clause: &[i32]) {
        self.formula.push(clause.iter().copied());
        if self.formula.bytes() > self.room {
            out_of_memory();
        }
    }

    /// A clause that holds under the condition.
    fn require(&mut self, clause: &[i32]) {
        let unless = self.condition.map(|condition| -condition);
        self.define(&[clause, unless.as_slice()].concat());
    }

    fn between(&mut self, mut terms: Vec<Term>, lower: i128, upper: i128) {
        let (mut lower, mut upper) = (lower.max(0), upper.min(total(&terms)));
        // A term that breaks a bound alone is settled, which may leave equal weights.
        let slack = total(&terms).saturating_sub(lower);
        let (mut forced, is_possible) = (0, lower <= upper);
        terms.retain(|&(weight, literal)| {
            if is_possible && weight > upper {
                self.require(&[-literal]);
            } else if is_possible && weight > slack {
                self.require(&[literal]);
                forced += weight;
            } else {
                return true;
            }
            false
        });
        (lower, upper) = ((lower - forced).max(0), upper.saturating_sub(forced).min(total(&terms)));
        if lower > upper {
            return self.require(&[]);
        }
        let divisor = terms.iter().fold(0, |divisor, term| gcd(term.0, divisor)).max(1);
        terms.iter_mut().for_each(|term| term.0 /= divisor);
        (lower, upper) = ((lower + divisor - 1) / divisor, upper / divisor);

        let negated = || terms.iter().map(|&(weight, literal)| (weight, -literal)).collect();
        if lower > upper {
            self.require(&[]);
        } else if terms.iter().all(|term| term.0 == 1) {
            let literals: Vec<_> = terms.iter().map(|term| term.1).collect();
            self.count_between(&literals, lower as usize, upper as usize);
        } else {
            self.weighted_at_most(negated(), total(&terms) - lower);
            self.weighted_at_most(terms, upper);
        }
    }

    fn weighted_at_most(&mut self, mut terms: Vec<Term>, bound: i128) {
        let excess = total(&terms) - bound;
        if excess <= 0 {
            return;
        }
        // Any one term that sheds the excess does as well as a heavier one.
        terms.iter_mut().for_each(|term| term.0 = term.0.min(excess));
        let bound = total(&terms) - excess;
        if terms.iter().all(|term| term.0 == terms[0].0) {
            let literals: Vec<_> = terms.iter().map(|term| term.1).collect();
            return self.count_between(&literals, 0, (bound / terms[0].0) as usize);
        }
        terms.sort_by_key(|term| -term.0);
        if !self.try_diagram(&terms, bound) {
            self.add_up(&terms, bound);
        }
    }
}

#[cfg(test)]
mod tests;
