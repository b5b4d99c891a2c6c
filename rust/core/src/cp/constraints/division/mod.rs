//! Integer division, with its remainder.

#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::table::MOST_TABULATED;
use crate::cnf::Lit;
use crate::cp::constraints::{
    Absolute, Bounds, Constraint, ConstraintKind, Definitions, Export, Gauge, Narrowed, Product,
    Relation, Relaxation, Relaxed, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, Pruned};
use crate::cp::variables::{Int, Interval, Invalid, Limits, Term};

/// Which way a quotient that is not whole goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rounding {
    Down,
    TowardsZero,
}

impl Rounding {
    /// The quotient and the remainder, unless the divisor is 0.
    fn divide(self, dividend: i64, divisor: i64) -> Option<[i64; 2]> {
        let (quotient, remainder) = (dividend.checked_div(divisor)?, dividend % divisor);
        let is_high = self == Self::Down && remainder != 0 && (remainder < 0) != (divisor < 0);
        Some(if is_high { [quotient - 1, remainder + divisor] } else { [quotient, remainder] })
    }
}

/// The dividend is the divisor times the quotient, plus a remainder that is smaller than the
/// divisor.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Division {
    pub dividend: Int,
    pub divisor: Int,
    pub quotient: Int,
    pub remainder: Int,
    pub rounding: Rounding,
}

impl WireForm for Division {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.dividend).put(&self.divisor).put(&self.quotient).put(&self.remainder).code(
            match self.rounding {
                Rounding::Down => 0,
                Rounding::TowardsZero => 1,
            },
        );
    }
}

impl ConstraintKind for Division {
    fn scope(&self) -> Vec<Int> {
        self.parts().into()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self {
            dividend: view(self.dividend),
            divisor: view(self.divisor),
            quotient: view(self.quotient),
            remainder: view(self.remainder),
            rounding: self.rounding,
        }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let [a, b, q, r] = self.parts().map(|x| i128::from(value(x)));
        let signed_like = if self.rounding == Rounding::Down { b } else { a };
        a == b * q + r && r.abs() < b.abs() && r * signed_like >= 0
    }

    fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
        limits.check_sum([self.dividend, self.divisor])
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        let is_defined = !definitions.equal(self.divisor, Int::constant(0));
        let divisor = definitions.or_else(self.divisor, is_defined, 1);
        let reaches = [self.dividend, divisor].map(|x| definitions.magnitude(x));
        let [quotient, remainder] = reaches.map(|reach| definitions.variable((-reach, reach)));
        definitions.require(Self { divisor, quotient, remainder, ..*self });
        let parts = [
            definitions.equal(quotient, self.quotient),
            definitions.equal(remainder, self.remainder),
            is_defined,
        ];
        Some(definitions.all(parts))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        // The formats round only towards zero, and CP-SAT takes a remainder only by a positive
        // divisor. So this states the definition, which is linear if the divisor is constant.
        export.required(literal)?;
        let Self { dividend, divisor, quotient, remainder, rounding } = *self;
        let reach = export.magnitude(dividend) + export.magnitude(divisor);
        let factors = [divisor, quotient];
        let multiple = export.define((-reach, reach), |result| Product { result, factors });
        let terms = [(1, multiple), (1, remainder), (-1, dividend)];
        export.require(Constraint::linear(terms, Relation::Equal, 0));
        let size = match export.bounds(divisor) {
            (0.., _) => divisor,
            (_, ..=0) => -divisor,
            (min, max) => {
                export.define((1, max.max(-min)), |result| Absolute { result, of: divisor })
            }
        };
        let signed_like = if rounding == Rounding::Down { divisor } else { dividend };
        for (rest, like) in [(remainder, signed_like), (-remainder, -signed_like)] {
            export.require(Constraint::linear([(1, rest), (-1, size)], Relation::AtMost, -1));
            let is_negative = match export.bounds(like) {
                (0.., _) => Int::FALSE,
                (_, ..0) => Int::TRUE,
                _ => export.at_most(&[like], -1),
            };
            let is_not_positive = Constraint::linear([(1, rest)], Relation::AtMost, 0);
            export.require(is_not_positive.only_if(vec![is_negative]));
        }
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        if !builder.store.is_true(guard) {
            return builder.post_decomposed(self, guard);
        }
        let Self { dividend, divisor, quotient, remainder, rounding } = self;
        let store = &mut builder.store;
        let [most, widest] = [dividend, divisor].map(|x| store.max(x).max(-store.min(x)));
        store.remove(divisor, 0)?;
        store.set_bounds(remainder, -widest, widest)?;
        for sign in [|x| x, |x: Int| -x] {
            builder.limit(&[remainder, -sign(divisor)], -1, sign(divisor))?;
            builder.limit(&[-remainder, -sign(divisor)], -1, sign(divisor))?;
            let signed_like = if rounding == Rounding::Down { divisor } else { dividend };
            builder.imply(sign(signed_like).at_least(0), sign(remainder).at_least(0))?;
        }
        let multiple = builder.store.variable(-most - widest, most + widest);
        Product { result: multiple, factors: [divisor, quotient] }.post(builder, guard)?;
        Constraint::linear([(1, multiple), (1, remainder), (-1, dividend)], Relation::Equal, 0)
            .post(builder, guard)
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let Self { dividend, divisor, quotient, remainder, rounding } = self;
        if let Some(value) = encoder.store.value(divisor) {
            let terms = [(value, quotient), (1, remainder), (-1, dividend)];
            encoder.linearise(
                &terms.map(|(coefficient, x)| Term { coefficient, x }),
                (0, 0),
                guard,
            );
        }
        let divided = |[a, b]: [i64; 2]| rounding.divide(a, b);
        if encoder.tabulate(
            [dividend, divisor],
            [quotient, remainder],
            4 * MOST_TABULATED,
            guard,
            divided,
        ) {
            return;
        }
        let is_zero = encoder.equals(divisor, 0);
        encoder.add([!guard, !is_zero]);
        let signed_like = if rounding == Rounding::Down { divisor } else { dividend };
        for sign in [|x| x, |x: Int| -x] {
            let [is_positive, leads, follows] = [(divisor, 1), (signed_like, 0), (remainder, 0)]
                .map(|(x, least)| encoder.at_least(sign(x), least));
            let is_positive = encoder.and([guard, is_positive]);
            encoder.limit(&[remainder, -sign(divisor)], -1, is_positive);
            encoder.limit(&[-remainder, -sign(divisor)], -1, is_positive);
            encoder.add([!guard, !leads, follows]);
        }
        let reach: i64 = [dividend, divisor]
            .map(|x| encoder.store.max(x).max(-encoder.store.min(x)))
            .iter()
            .sum();
        let multiple = encoder.integer(-reach, reach);
        Product { result: multiple, factors: [divisor, quotient] }.encode(encoder, guard);
        encoder.balance(&[multiple, remainder, -dividend], guard);
    }

    fn results(&self) -> Vec<Int> {
        vec![self.quotient, self.remainder]
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        let parts = self.rounding.divide(value(self.dividend), value(self.divisor));
        gauge.define(self.remainder, parts.map(|[_, remainder]| remainder));
        gauge.define(self.quotient, parts.map(|[quotient, _]| quotient))
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        let Self { dividend, divisor, quotient, remainder, rounding } = *self;
        let below_divisor = bounds.of(divisor).magnitudes() - Interval::point(1);
        bounds.narrow(remainder, Interval::within(below_divisor.max))?;
        // The remainder lies between 0 and the operand whose sign it takes.
        let signed_like = if rounding == Rounding::Down { divisor } else { dividend };
        bounds.narrow(remainder, Interval::hull([bounds.of(signed_like), Interval::point(0)]))?;
        bounds.narrow(quotient, Interval::within(bounds.of(dividend).magnitudes().max))?;
        // Rounded towards zero, so does the multiple of the divisor.
        let mut multiple = bounds.of(dividend) - bounds.of(remainder);
        if rounding == Rounding::TowardsZero {
            multiple =
                multiple.intersection(Interval::hull([bounds.of(dividend), Interval::point(0)]));
        }
        bounds.narrow(quotient, multiple.quotients(bounds.of(divisor)))?;
        if !bounds.of(quotient).contains(0) {
            bounds.narrow(divisor, multiple.quotients(bounds.of(quotient)))?;
        }
        bounds.narrow(dividend, bounds.of(quotient) * bounds.of(divisor) + bounds.of(remainder))
    }

    fn relax(&self, relaxation: &mut Relaxation, literal: Int) -> Relaxed {
        relaxation.function(self.quotient, &[self.dividend], 1, literal)?;
        relaxation.function(self.remainder, &[self.divisor], 1, literal)
    }
}

impl Division {
    /// The least and the greatest value that the quotient may need, and those of the remainder.
    pub(in crate::cp) fn extremes(
        dividend: Int,
        divisor: Int,
        limits: Limits<'_>,
    ) -> [[i128; 2]; 2] {
        let (least, most) = limits.bounds(divisor);
        let smallest = i128::from(least.max(-most).max(1));
        let reaches = [limits.magnitude(dividend) / smallest + 1, limits.magnitude(divisor)];
        let is_natural = least >= 0 && limits.bounds(dividend).0 >= 0;
        reaches.map(|reach| [if is_natural { 0 } else { -reach }, reach])
    }

    fn parts(&self) -> [Int; 4] {
        [self.dividend, self.divisor, self.quotient, self.remainder]
    }
}
