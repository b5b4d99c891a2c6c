//! A sum as a file has it: over plain variables, and as a clause if it is one.

use super::{Linear, Relation};
use crate::cp::constraints::{Export, Form};
use crate::cp::variables::{Int, Limits, Term, within_limit};

impl Linear {
    /// The same over plain variables that are not fixed, each of them once. Gives `None` if those
    /// are too large for it, although their views were not.
    pub(in crate::cp::constraints) fn over_variables(&self, export: &Export<'_>) -> Option<Self> {
        let (mut parts, mut bound) = (Vec::with_capacity(self.terms.len()), i128::from(self.bound));
        for &Term { coefficient, x } in &self.terms {
            let (coefficient, value) = (i128::from(coefficient), export.value(x));
            bound -= coefficient * i128::from(value.unwrap_or(x.offset));
            parts.extend(
                value.is_none().then(|| (x.variable(), coefficient * i128::from(x.sign()))),
            );
        }
        parts.sort_by_key(|part| part.0);
        let mut terms = Vec::with_capacity(parts.len());
        for alike in parts.chunk_by(|a, b| a.0 == b.0) {
            let coefficient = within_limit(alike.iter().map(|part| part.1).sum()).ok()?;
            terms.extend((coefficient != 0).then(|| Term { coefficient, x: Int::of(alike[0].0) }));
        }
        let size =
            |term: &Term| i128::from(term.coefficient) * i128::from(export.magnitude(term.x));
        Limits::check_total(terms.iter().map(|term| size(term).abs())).ok()?;
        // A bound beyond all values of the sum may as well lie just beyond them.
        let (min, max) = extremes(&terms, export);
        let bound = bound.clamp(i128::from(min) - 1, i128::from(max) + 1) as i64;
        Some(Self { terms, bound, ..*self })
    }

    /// States that the literal is true exactly if it holds. It must be `over_variables`.
    pub(super) fn state(mut self, export: &mut Export<'_>, mut literal: Int) {
        if self.relation == Relation::NotEqual {
            (self, literal) = (self.negation(), !literal);
        }
        if self.relation == Relation::Equal && self.bound >= extremes(&self.terms, export).1 {
            self = self.mirrored();
        }
        let (min, max) = extremes(&self.terms, export);
        if self.bound <= min {
            self.relation = Relation::AtMost;
        }
        if !(min..max).contains(&self.bound) {
            return export.fix(if self.bound < min { !literal } else { literal });
        }
        let is_count = self.relation == Relation::AtMost
            && self.terms.iter().all(|t| t.coefficient.abs() == 1 && export.bounds(t.x) == (0, 1));
        let lows = self.terms.iter().map(|t| if t.coefficient < 0 { t.x } else { !t.x });
        if is_count && self.bound == max - 1 {
            export.clause(lows.collect(), literal);
        } else if is_count && self.bound == min {
            export.clause(lows.map(|low| !low).collect(), !literal);
        } else if export.value(literal).map_or(literal.is_negated(), |value| value == 0) {
            export.push(Form::Sum { sum: self.negation(), literal: !literal });
        } else {
            export.push(Form::Sum { sum: self, literal });
        }
    }

    fn negation(self) -> Self {
        match self.relation {
            Relation::AtMost => Self { bound: self.bound + 1, ..self }.mirrored(),
            Relation::Equal => Self { relation: Relation::NotEqual, ..self },
            Relation::NotEqual => Self { relation: Relation::Equal, ..self },
        }
    }

    /// With both sides negated, and the same relation.
    fn mirrored(mut self) -> Self {
        self.terms.iter_mut().for_each(|term| term.coefficient = -term.coefficient);
        Self { bound: -self.bound, ..self }
    }
}

/// The least and the greatest value of the sum.
fn extremes(terms: &[Term], export: &Export<'_>) -> (i64, i64) {
    terms.iter().fold((0, 0), |(min, max), term| {
        let [a, b] = <[i64; 2]>::from(export.bounds(term.x)).map(|end| term.coefficient * end);
        (min + a.min(b), max + a.max(b))
    })
}
