//! Functions other than sums.

use super::Encoder;
use crate::cnf::Lit;
use crate::cp::learning::encoded_model::{FALSE, TRUE};
use crate::cp::learning::rules::{Cost, Hull, NaturalProduct, Plain};
use crate::cp::model::power;
use crate::cp::propagators::{Power, Product};
use crate::cp::store::Bounds;
use crate::cp::{Domain, Int, LIMIT, Rounding};

/// A function with no more arguments than this to tell apart becomes a table.
const MOST_ROWS: i64 = 64;
/// A maximum becomes clauses if they have no more literals.
const MOST_LITERALS: i64 = 512;

impl Encoder {
    pub(super) fn parity(&mut self, literals: &[Int], guard: Lit) {
        let mut is_odd = FALSE;
        for &literal in literals {
            let (a, b) = (is_odd, self.literal(literal));
            is_odd = match (a, b) {
                (TRUE | FALSE, _) => b.negated_if(a == TRUE),
                (_, TRUE | FALSE) => a.negated_if(b == TRUE),
                _ => {
                    let c = self.fresh();
                    [[a, b, !c], [!a, !b, !c], [!a, b, c], [a, !b, c]]
                        .into_iter()
                        .for_each(|own| self.add(own));
                    c
                }
            };
        }
        self.add([!guard, is_odd]);
    }

    pub(super) fn maximum(&mut self, result: Int, of: &[Int], guard: Lit) {
        of.iter().for_each(|&x| self.limit(&[x, -result], 0, guard));
        let literals = self.store.size(result).saturating_mul(of.len() as i64);
        if literals > MOST_LITERALS || !of.iter().chain([&result]).all(|&x| self.is_narrow(x)) {
            let candidates = of.iter().map(|&x| (TRUE, -x)).collect();
            return self.install(
                guard,
                Cost::Cheap,
                Hull { result: -result, candidates, binds_the_last: true },
            );
        }
        for value in self.values(result) {
            let mut clause: Vec<_> = of.iter().map(|&x| self.at_least(x, value)).collect();
            clause.extend([!guard, !self.at_least(result, value)]);
            self.add(clause);
        }
    }

    pub(super) fn absolute(&mut self, result: Int, of: Int, guard: Lit) {
        if !self.tabulate([of], [result], 2 * MOST_ROWS, guard, |[x]| Some([x.abs()])) {
            self.limit(&[-result], 0, guard);
            self.maximum(result, &[of, -of], guard);
        }
    }

    pub(super) fn product(&mut self, [result, x, y]: [Int; 3], guard: Lit) {
        for (x, y) in [(x, y), (y, x)] {
            if (self.store.min(x), self.store.max(x)) == (0, 1) {
                return self.element(result, x, &[Int::constant(0), y], guard);
            }
        }
        if x == y {
            return self.power([result, x, Int::constant(2)], guard);
        }
        let times = |[a, b]: [i64; 2]| {
            a.checked_mul(b).filter(|own| own.abs() <= 2 * LIMIT).map(|own| [own])
        };
        if self.tabulate([x, y], [result], MOST_ROWS, guard, times) {
            return;
        }
        let flips = [x, y].map(|x| self.store.min(x) < 0);
        let flipped = |x: Int, flips: bool| if flips { -x } else { x };
        let natural =
            [flipped(result, flips[0] != flips[1]), flipped(x, flips[0]), flipped(y, flips[1])];
        if natural[1..].iter().all(|&x| self.store.min(x) >= 0) {
            self.install(guard, Cost::Cheap, NaturalProduct(natural));
        } else {
            let product = Product { result: Int::of(1), x: Int::of(2), y: Int::of(3) };
            self.install(guard, Cost::Cheap, Plain(vec![result, x, y], product));
        }
    }

    pub(super) fn power(&mut self, parts @ [result, base, exponent]: [Int; 3], guard: Lit) {
        let raised = |[base, exponent]: [i64; 2]| power(base, exponent).map(|own| [own]);
        if !self.tabulate([base, exponent], [result], 4 * MOST_ROWS, guard, raised) {
            let power = Power { result: Int::of(1), base: Int::of(2), exponent: Int::of(3) };
            self.install(guard, Cost::Cheap, Plain(parts.into(), power));
        }
    }

    pub(super) fn division(&mut self, parts: [Int; 4], rounding: Rounding, guard: Lit) {
        let [dividend, divisor, quotient, remainder] = parts;
        let divided = |[a, b]: [i64; 2]| rounding.divide(a, b);
        if self.tabulate([dividend, divisor], [quotient, remainder], 4 * MOST_ROWS, guard, divided)
        {
            return;
        }
        let is_zero = self.equals(divisor, 0);
        self.add([!guard, !is_zero]);
        let signed_like = if rounding == Rounding::Down { divisor } else { dividend };
        for sign in [|x| x, |x: Int| -x] {
            let [is_positive, leads, follows] = [(divisor, 1), (signed_like, 0), (remainder, 0)]
                .map(|(x, least)| self.at_least(sign(x), least));
            let is_positive = self.and([guard, is_positive]);
            self.limit(&[remainder, -sign(divisor)], -1, is_positive);
            self.limit(&[-remainder, -sign(divisor)], -1, is_positive);
            self.add([!guard, !leads, follows]);
        }
        let reach: i64 =
            [dividend, divisor].map(|x| self.store.max(x).max(-self.store.min(x))).iter().sum();
        let multiple = self.integer(-reach, reach);
        self.product([multiple, divisor, quotient], guard);
        self.balance(&[multiple, remainder, -dividend], guard);
    }

    pub(super) fn element(&mut self, result: Int, index: Int, array: &[Int], guard: Lit) {
        let possible: Vec<_> =
            (0..).zip(array).filter(|own| self.store.contains(index, own.0)).collect();
        if possible.iter().all(|own| self.store.is_fixed(*own.1)) {
            let rows: Vec<_> =
                possible.iter().flat_map(|&(place, &x)| [place, self.store.min(x)]).collect();
            return self.table(&[index, result], &rows, guard);
        }
        self.confine(index, &Domain::range(0, array.len() as i64 - 1), guard);
        let candidates: Vec<_> =
            possible.iter().map(|&(place, &x)| (self.equals(index, place), x)).collect();
        for &(is_chosen, x) in &candidates {
            let is_chosen = self.and([guard, is_chosen]);
            self.balance(&[result, -x], is_chosen);
        }
        for sign in [|x| x, |x: Int| -x] {
            let candidates = candidates.iter().map(|&(lit, x)| (lit, sign(x))).collect();
            self.install(
                guard,
                Cost::Cheap,
                Hull { result: sign(result), candidates, binds_the_last: false },
            );
        }
    }
}
