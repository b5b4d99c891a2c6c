//! Linear constraints become clauses if those are few, and otherwise differences or sums.

use super::equation::Equation;
use crate::cnf::Lit;
use crate::cp::constraints::{Linear, Relation, Strength};
use crate::cp::kernel::trail::{Edge, Sum};
use crate::cp::kernel::{Context, Encoder, FALSE, Normal, Summand, TRUE};
use crate::cp::variables::{Int, Term};

/// An inequality becomes clauses if there can be no more of them than this.
const MOST_CLAUSES: i64 = 16;
/// Two variables are compared value by value, in clauses, up to this size.
const MOST_COMPARED: i64 = 32;
/// An at-most-one group up to this size gets a clause for each pair of its literals.
const MOST_PAIRED: usize = 6;
/// A sum of three whose holes matter becomes a table with at most so many rows.
const MOST_ROWS: i64 = 1 << 12;

impl Encoder {
    pub(in crate::cp) fn linear(
        &mut self,
        terms: Vec<Term>,
        (relation, bound): (Relation, i64),
        strength: Strength,
        guard: Lit,
    ) {
        let sum = Normal::new(terms, bound, &self.store);
        self.linearise_sum(&sum, relation, guard);
        match relation {
            Relation::AtMost => self.inequality(sum, guard),
            Relation::Equal => self.equation(sum, strength, guard),
            Relation::NotEqual => self.disequation(sum, guard),
        }
    }

    /// If the guard is true, the integers add up to at most the bound.
    pub(in crate::cp) fn limit(&mut self, ints: &[Int], bound: i64, guard: Lit) {
        let terms = ints.iter().map(|&x| Term { coefficient: 1, x }).collect();
        self.linear(terms, (Relation::AtMost, bound), Strength::Bounds, guard);
    }

    /// If the guard is true, the integers add up to 0.
    pub(in crate::cp) fn balance(&mut self, ints: &[Int], guard: Lit) {
        let terms = ints.iter().map(|&x| Term { coefficient: 1, x }).collect();
        self.linear(terms, (Relation::Equal, 0), Strength::Bounds, guard);
    }

    pub(in crate::cp) fn reify_linear(
        &mut self,
        terms: Vec<Term>,
        relation: Relation,
        bound: i64,
        literal: Int,
    ) {
        let sum = Normal::new(terms, bound, &self.store);
        let literal = if relation == Relation::NotEqual { !literal } else { literal };
        if let [Term { x, .. }] = sum.terms[..] {
            let lit = match relation {
                Relation::AtMost => self.at_most(x, sum.bound),
                _ if sum.is_exact => self.equals(x, sum.bound),
                _ => FALSE,
            };
            return self.tie(literal, lit);
        }
        let lit = self.literal(literal);
        if relation == Relation::AtMost {
            let opposite = sum.at_least(sum.bound + 1, &self.store);
            self.linearise_sum(&opposite, relation, !lit);
            self.linearise_sum(&sum, relation, lit);
            self.inequality(opposite, !lit);
            self.inequality(sum, lit);
        } else {
            self.linearise_sum(&sum, Relation::Equal, lit);
            self.disequation(sum.clone(), !lit);
            self.equation(sum, Strength::Bounds, lit);
        }
    }

    fn linearise_sum(&mut self, sum: &Normal, relation: Relation, guard: Lit) {
        match (relation, &sum.terms[..]) {
            _ if !self.linearises(sum.terms.len()) => {}
            (Relation::AtMost, terms) => self.linearise(terms, (i64::MIN, sum.bound), guard),
            (Relation::Equal | Relation::NotEqual, &[Term { x, .. }])
                if sum.is_exact && self.is_narrow(x) =>
            {
                let lit = self.equals(x, sum.bound).negated_if(relation == Relation::NotEqual);
                self.linearise_count(&[guard], &[lit], (i64::MIN, 0), TRUE);
            }
            (Relation::Equal, terms) => self.linearise(terms, (sum.bound, sum.bound), guard),
            (Relation::NotEqual, _) => {}
        }
    }

    fn reach(&self, term: &Term) -> i64 {
        term.coefficient * self.store.max(term.x)
    }

    fn inequality(&mut self, Normal { mut terms, bound, .. }: Normal, guard: Lit) {
        if bound < 0 || guard == FALSE {
            return self.add([!guard]);
        }
        for term in terms.extract_if(.., |term| term.coefficient > bound) {
            let is_zero = self.at_most(term.x, 0);
            self.add([!guard, is_zero]);
        }
        let excess = terms.iter().map(|term| self.reach(term)).sum::<i64>() - bound;
        if excess <= 0 {
            return;
        }
        // A term of two values that is harmless at its lower one is a condition on the rest.
        let is_condition =
            |term: &mut Term| self.store.size(term.x) == 2 && self.reach(term) >= excess;
        let conditions: Vec<_> = terms.extract_if(.., is_condition).collect();
        let bound = bound - conditions.iter().map(|term| self.reach(term)).sum::<i64>();
        let mut unless: Vec<_> = conditions.iter().map(|term| self.at_most(term.x, 0)).collect();
        unless.push(!guard);

        terms.sort_by_key(|term| self.store.size(term.x));
        let sizes = terms.iter().rev().skip(1).map(|term| self.store.size(term.x));
        let most =
            if terms.last().is_none_or(|last| self.is_narrow(last.x)) { MOST_CLAUSES } else { 2 };
        if bound < 0 || sizes.fold(1, i64::saturating_mul) <= if self.is_eager { most } else { 1 } {
            return self.spell_out(&terms, bound, &mut unless);
        }
        let guard = self.and(unless.into_iter().map(|lit| !lit));
        if !conditions.is_empty() {
            return self.inequality(Normal::new(terms, bound, &self.store), guard);
        }
        let is_exclusive = |term: &Term| {
            self.store.size(term.x) == 2
                && 2 * self.reach(term) > bound
                && self.reach(term) <= bound
        };
        match terms[..] {
            [a, b] if a.coefficient == b.coefficient => {
                self.difference(a.x, -b.x + bound / a.coefficient, guard);
            }
            _ if terms.iter().all(is_exclusive)
                && (guard == TRUE || terms.len() <= MOST_PAIRED) =>
            {
                let lits: Vec<_> = terms.iter().map(|term| self.at_least(term.x, 1)).collect();
                self.at_most_one(lits, guard);
            }
            _ => {
                let summands = Summand::largest_first(&terms, &self.store);
                self.claim(3 * size_of_val(&*summands));
                self.parts.sums.push(Sum { summands, bound, guard });
            }
        }
    }

    /// A clause for each way to exceed the bound, each with these literals as well.
    fn spell_out(&mut self, terms: &[Term], bound: i64, unless: &mut Vec<Lit>) {
        match terms {
            _ if bound < 0 => self.add(unless.iter().copied()),
            _ if terms.iter().map(|term| self.reach(term)).sum::<i64>() <= bound => {}
            [] => {}
            [last] => {
                let fits = self.at_most(last.x, bound / last.coefficient);
                self.add(unless.iter().copied().chain([fits]));
            }
            [first, rest @ ..] => {
                for value in self.values(first.x) {
                    let left = bound - first.coefficient * value;
                    unless.push(!self.at_least(first.x, value));
                    self.spell_out(rest, left, unless);
                    unless.pop();
                    if left < 0 {
                        break;
                    }
                }
            }
        }
    }

    fn difference(&mut self, lesser: Int, greater: Int, guard: Lit) {
        let offset = lesser.offset - greater.offset;
        self.claim(96);
        for (source, target) in [
            (lesser.signed_view, greater.signed_view),
            (greater.signed_view ^ 1, lesser.signed_view ^ 1),
        ] {
            self.parts.edges.push((source, Edge { target, guard, offset }));
        }
    }

    pub(in crate::cp) fn at_most_one(&mut self, mut lits: Vec<Lit>, guard: Lit) {
        lits.retain(|&lit| lit != FALSE);
        if lits.len() <= MOST_PAIRED {
            for (index, &lit) in lits.iter().enumerate() {
                lits[..index].iter().for_each(|&other| self.add([!guard, !lit, !other]));
            }
        } else if guard == TRUE {
            self.claim(32 * lits.len());
            self.parts.groups.push(lits);
        } else {
            let ints: Vec<_> = lits.into_iter().map(|lit| self.indicator(lit)).collect();
            self.limit(&ints, 1, guard);
        }
    }

    /// The size of the larger, if both are narrow.
    fn narrow_pair(&self, terms: &[Term]) -> Option<i64> {
        let [a, b] = terms else { return None };
        let size = self.store.size(a.x).max(self.store.size(b.x));
        (self.is_narrow(a.x) && self.is_narrow(b.x)).then_some(size)
    }

    /// Shows for each value of one term its literal, and that of the other's value which completes
    /// it.
    fn match_values(
        &mut self,
        [a, b]: [Term; 2],
        bound: i64,
        mut visit: impl FnMut(&mut Self, Lit, Lit),
    ) {
        for value in self.values(a.x) {
            let left = bound - a.coefficient * value;
            let other = if left % b.coefficient == 0 {
                self.equals(b.x, left / b.coefficient)
            } else {
                FALSE
            };
            let takes_value = self.equals(a.x, value);
            visit(self, takes_value, other);
        }
    }

    fn equation(&mut self, sum: Normal, strength: Strength, guard: Lit) {
        let size = self.narrow_pair(&sum.terms);
        match sum.terms[..] {
            _ if !sum.is_exact || guard == FALSE => return self.add([!guard]),
            [Term { x, .. }] => {
                let lit = self.equals(x, sum.bound);
                return self.add([!guard, lit]);
            }
            [a, b] if size.is_some_and(|size| size <= MOST_COMPARED) => {
                for pair in [[a, b], [b, a]] {
                    self.match_values(pair, sum.bound, |encoder, this, that| {
                        encoder.add([!guard, !this, that]);
                    });
                }
                // With so few values, the two inequalities add nothing to these clauses.
                if size <= Some(MOST_COMPARED / 4) {
                    return;
                }
            }
            [a, b, c] if strength == Strength::Domain && guard == TRUE => {
                let mut three = [a, b, c];
                three.sort_by_key(|term| self.store.size(term.x));
                let [a, b, c] = three;
                let third = |[x, y]: [i64; 2]| {
                    let left = sum.bound - a.coefficient * x - b.coefficient * y;
                    (left % c.coefficient == 0).then_some([left / c.coefficient])
                };
                if self.tabulate([a.x, b.x], [c.x], MOST_ROWS, guard, third) {
                    return;
                }
            }
            _ => {}
        }
        self.inequality(sum.at_least(sum.bound, &self.store), guard);
        self.inequality(sum, guard);
    }

    fn disequation(&mut self, sum: Normal, guard: Lit) {
        let size = self.narrow_pair(&sum.terms).unwrap_or(i64::MAX);
        match sum.terms[..] {
            _ if !sum.is_exact || guard == FALSE => {}
            [] => self.add([!guard, FALSE.negated_if(sum.bound != 0)]),
            [Term { x, .. }] => {
                let lit = self.equals(x, sum.bound);
                self.add([!guard, !lit]);
            }
            [Term { coefficient: 1, x }, Term { coefficient: 1, x: y }]
                if guard == TRUE && (MOST_PAIRED as i64 + 1..i64::MAX).contains(&size) =>
            {
                let y = -y + sum.bound;
                for (x, y) in [(x, y), (y, x)] {
                    self.parts.unequal.push((x.variable(), x.variable_if_equal(y)));
                    self.spelled.insert(x.variable());
                }
                self.claim(64);
            }
            [a, b] if size <= MOST_COMPARED => {
                self.match_values([a, b], sum.bound, |encoder, this, that| {
                    encoder.add([!guard, !this, !that]);
                });
            }
            _ if guard == TRUE
                && sum.terms.iter().all(|term| self.is_narrow(term.x) || !self.is_eager) =>
            {
                self.spelled.extend(sum.terms.iter().map(|term| term.x.variable()));
                let Normal { terms, bound, .. } = sum;
                let stated = Linear {
                    terms: terms.clone(),
                    relation: Relation::NotEqual,
                    bound,
                    strength: Strength::Bounds,
                };
                self.propagate(&stated, guard, Equation { terms, bound, literal: Int::FALSE });
            }
            _ => {
                let [less, more] = self.either(guard);
                self.inequality(sum.at_least(sum.bound + 1, &self.store), more);
                self.inequality(Normal { bound: sum.bound - 1, ..sum }, less);
            }
        }
    }
}
