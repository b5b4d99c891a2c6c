//! A power as a chain of products, since neither CP-SAT nor every FlatZinc solver has one.

use super::Power;
use crate::cp::constraints::{Constraint, Element, Export, Member, Product, Relation};
use crate::cp::variables::{Domain, Int};

impl Power {
    pub(super) fn state_by_products(&self, export: &mut Export<'_>) {
        let reach = export.magnitude(self.result).max(1);
        // An even exponent at which only the bases -1, 0 and 1 stay within reach.
        let steps = i64::from(reach.ilog2() / 2 + 1) * 2;
        let (least, most) = export.bounds(self.exponent);
        let (base, exponent) = if least < 0 || most > steps {
            self.with_small_exponent(export, steps)
        } else {
            (self.base, self.exponent)
        };
        let (mut power, (least, most)) = (Int::constant(1), export.bounds(exponent));
        for step in 1..=most {
            let factor = if step <= least {
                base
            } else {
                let is_needed = export.at_most(&[-exponent], -step);
                export.or_else(base, is_needed, 1)
            };
            let size = export.magnitude(power).saturating_mul(export.magnitude(factor)).min(reach);
            let product = |result| Product { result, factors: [power, factor] };
            power = if step == 1 { factor } else { export.define((-size, size), product) };
        }
        export.require(Constraint::linear([(1, power), (-1, self.result)], Relation::Equal, 0));
    }

    /// A base, and an exponent from 0 to `steps + 1`, with the same power. Outside `0..=steps` only
    /// the exponent's parity matters.
    fn with_small_exponent(&self, export: &mut Export<'_>, steps: i64) -> (Int, Int) {
        let Self { base, exponent, .. } = *self;
        let reach = export.magnitude(exponent) / 2 + 1;
        let [half, parity] = [(-reach, reach), (0, 1)].map(|bounds| export.variable(bounds));
        let terms = [(2, half), (1, parity), (-1, exponent)];
        export.require(Constraint::linear(terms, Relation::Equal, 0));
        let index = export.truth(Member { x: exponent, set: Domain::range(0, steps) });
        let array = [parity + steps, exponent].into();
        let small = export.define((0, steps + 1), |result| Element { result, index, array });

        let is_natural = export.at_most(&[-exponent], 0);
        let is_zero = export.equal(base, Int::constant(0));
        export.require(Constraint::at_least(1, [is_natural, !is_zero]));
        let is_unit = export.truth(Member { x: base, set: Domain::of(vec![-1, 1]) });
        let is_kept = export.any([is_natural, is_unit]);
        (export.or_else(base, is_kept, 0), small)
    }
}
