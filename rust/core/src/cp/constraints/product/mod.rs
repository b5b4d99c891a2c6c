//! The product of two integers.

mod natural;
mod signed;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::table::MOST_TABULATED;
use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Constraint, ConstraintKind, Definitions, Element, Export, Form, Function, Gauge,
    Narrowed, Power, Relation, Relaxation, Relaxed, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, Pruned};
use crate::cp::variables::{Int, LIMIT, Limits, Term};
use natural::NaturalProduct;

/// Stands for any product too large to be a value.
const BEYOND: i64 = 2 * LIMIT + 1;

/// The result is the product of the factors.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Product {
    pub result: Int,
    pub factors: [Int; 2],
}

impl WireForm for Product {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.result).put(&self.factors[0]).put(&self.factors[1]);
    }
}

impl ConstraintKind for Product {
    fn scope(&self) -> Vec<Int> {
        vec![self.result, self.factors[0], self.factors[1]]
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { result: view(self.result), factors: self.factors.map(view) }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let [a, b] = self.factors.map(|x| i128::from(value(x)));
        a * b == value(self.result).into()
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        let [a, b] = self.factors.map(|x| definitions.magnitude(x));
        let reach = a.checked_mul(b).filter(|&reach| reach <= LIMIT / 2)?;
        let product =
            definitions.define((-reach, reach), |result| Self { result, factors: self.factors });
        Some(definitions.equal(product, self.result))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required(literal)?;
        let Self { result, factors: [a, b] } = *self;
        let scaled = |[factor, x]: [Int; 2]| Some((export.value(factor)?, x));
        match scaled([a, b]).or(scaled([b, a])) {
            Some(term) => {
                export.require(Constraint::linear([term, (-1, result)], Relation::Equal, 0));
            }
            None => export.push(Form::Product { result, factors: [a, b] }),
        }
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        if let Some(square) = self.as_square() {
            return square.post(builder, guard);
        }
        builder.install_if(guard, self);
        Ok(())
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let Self { result, factors: [x, y] } = self;
        // McCormick's rows: the distances of two factors from their bounds have no negative
        // product.
        for (x, y, result) in [(x, y, result), (-x, -y, result), (x, -y, -result), (-x, y, -result)]
        {
            let (a, b) = (encoder.store.min(x), encoder.store.min(y));
            let terms =
                [(b, x), (a, y), (-1, result)].map(|(coefficient, x)| Term { coefficient, x });
            a.checked_mul(b)
                .into_iter()
                .for_each(|most| encoder.linearise(&terms, (i64::MIN, most), guard));
        }
        for (x, y) in [(x, y), (y, x)] {
            if (encoder.store.min(x), encoder.store.max(x)) == (0, 1) {
                return Element { result, index: x, array: [Int::constant(0), y].into() }
                    .encode(encoder, guard);
            }
        }
        if let Some(square) = self.as_square() {
            return square.encode(encoder, guard);
        }
        let times = |[a, b]: [i64; 2]| {
            a.checked_mul(b).filter(|product| product.abs() < BEYOND).map(|product| [product])
        };
        if encoder.tabulate([x, y], [result], MOST_TABULATED, guard, times) {
            return;
        }
        let flips = [x, y].map(|x| encoder.store.min(x) < 0);
        let flipped = |x: Int, flips: bool| if flips { -x } else { x };
        let natural =
            [flipped(result, flips[0] != flips[1]), flipped(x, flips[0]), flipped(y, flips[1])];
        if natural[1..].iter().all(|&x| encoder.store.min(x) >= 0) {
            encoder.propagate(&self, guard, NaturalProduct(natural));
        } else {
            encoder.propagate(&self, guard, self.clone());
        }
    }

    fn results(&self) -> Vec<Int> {
        vec![self.result]
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        let [a, b] = self.factors.map(value);
        gauge.define(self.result, Some(a.saturating_mul(b).clamp(-LIMIT - 1, LIMIT + 1)))
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        if let Some(square) = self.as_square() {
            return square.infer_bounds(bounds);
        }
        let Self { result, factors: [a, b] } = *self;
        bounds.narrow(result, bounds.of(a) * bounds.of(b))?;
        for (factor, other) in [(a, b), (b, a)] {
            if !(bounds.of(result).contains(0) && bounds.of(other).contains(0)) {
                bounds.narrow(factor, bounds.of(result).quotients(bounds.of(other)))?;
            }
        }
        Ok(())
    }

    fn relax(&self, relaxation: &mut Relaxation, literal: Int) -> Relaxed {
        relaxation.function(self.result, &self.factors, 2, literal)
    }
}

impl Function for Product {
    fn extremes(&self, limits: Limits<'_>) -> impl IntoIterator<Item = i128> {
        let [(a0, a1), (b0, b1)] = self.factors.map(|x| limits.bounds(x));
        [(a0, b0), (a0, b1), (a1, b0), (a1, b1)].map(|(a, b)| i128::from(a) * i128::from(b))
    }
}

impl Product {
    fn as_square(&self) -> Option<Power> {
        let Self { result, factors: [base, other] } = *self;
        (base == other).then_some(Power { result, base, exponent: Int::constant(2) })
    }
}
