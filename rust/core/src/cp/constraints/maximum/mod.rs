//! The greatest of several integers. The least is that of their negations.

#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::hull::{Candidate, Hull};
use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Change, Constraint, ConstraintKind, Definitions, Export, Form, Function, Gaps, Gauge,
    Narrowed, Relaxation, Relaxed, Repair, Unordered, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, Pruned, TRUE};
use crate::cp::variables::{Int, Invalid, Limits, Term};

/// A maximum becomes clauses if they have no more literals.
const MOST_LITERALS: i64 = 512;

/// The result equals the greatest of the integers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Maximum {
    pub result: Int,
    pub of: Vec<Int>,
}

impl WireForm for Maximum {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.result).put(&self.of);
    }
}

impl ConstraintKind for Maximum {
    fn scope(&self) -> Vec<Int> {
        [&[self.result], &self.of[..]].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { result: view(self.result), of: self.of.iter().copied().map(view).collect() }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.of.iter().map(|&x| value(x)).max() == Some(value(self.result))
    }

    fn validate(&self, _: Limits<'_>) -> Result<(), Invalid> {
        Invalid::unless(!self.of.is_empty(), "it needs at least one value")
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        let greatest = definitions
            .define(definitions.hull(&self.of), |result| Self { result, of: self.of.clone() });
        Some(definitions.equal(greatest, self.result))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required(literal)?;
        export.push(Form::Maximum { result: self.result, of: self.of.clone() });
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        self.of.iter().try_for_each(|&x| builder.limit(&[x, -self.result], 0, guard))?;
        builder.install_if(guard, self.hull());
        Ok(())
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let Self { result, ref of } = self;
        of.iter().for_each(|&x| encoder.limit(&[x, -result], 0, guard));
        if encoder.linearises(of.len()) {
            // The result exceeds the least of all values by no more than all together do.
            let least = of.iter().map(|&x| encoder.store.min(x)).min().unwrap_or(0);
            let mut terms: Vec<_> =
                of.iter().map(|&x| Term { coefficient: 1, x: x - least }).collect();
            terms.push(Term { coefficient: -1, x: result - least });
            encoder.linearise(&terms, (0, i64::MAX), guard);
        }
        let literals = encoder.store.size(result).saturating_mul(of.len() as i64);
        if literals > MOST_LITERALS || !of.iter().chain([&result]).all(|&x| encoder.is_narrow(x)) {
            return encoder.propagate(&self, guard, self.hull());
        }
        for value in encoder.values(result) {
            let mut clause: Vec<_> = of.iter().map(|&x| encoder.at_least(x, value)).collect();
            clause.extend([!guard, !encoder.at_least(result, value)]);
            encoder.add(clause);
        }
    }

    fn results(&self) -> Vec<Int> {
        vec![self.result]
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        gauge.define(self.result, self.of.iter().map(|&x| value(x)).max())
    }

    fn violation_cost(&self) -> usize {
        self.of.len() / 4
    }

    fn repair(&self, repair: &mut Repair<'_>) -> Option<Change> {
        // The result falls only if the highest input does.
        let wish = Some(repair.wish_for(repair.view(self.result))).filter(|&wish| wish < 0)?;
        Some((repair.rotated_inputs().max_by_key(|&x| repair.value(x))?, wish))
    }

    fn implied_sums(&self) -> Vec<Constraint> {
        self.of.iter().map(|&x| Constraint::at_most(x, self.result)).collect()
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        self.of.iter().try_for_each(|&x| bounds.order(x, self.result))?;
        bounds.equal_to_one(self.result, &self.of)
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.scope(), &[])
    }

    fn relax(&self, relaxation: &mut Relaxation, literal: Int) -> Relaxed {
        relaxation.function(self.result, &self.of, 1, literal)
    }

    fn unordered(&self) -> Option<Unordered> {
        Some(Unordered::of(Self { of: Vec::new(), ..*self }, &self.of))
    }
}

impl Function for Maximum {
    fn extremes(&self, limits: Limits<'_>) -> impl IntoIterator<Item = i128> {
        let ends = self.of.iter().map(|&x| limits.bounds(x));
        let (min, max) = ends.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))).unwrap_or_default();
        [min, max].map(i128::from)
    }
}

impl Maximum {
    /// The propagator that keeps the result at most the greatest integer. That it is no less than
    /// each is a difference.
    fn hull(&self) -> Hull {
        Hull {
            result: -self.result,
            candidates: (0..)
                .zip(&self.of)
                .map(|(place, &x)| Candidate { place, x: -x, is_chosen: TRUE })
                .collect(),
            index: None,
        }
    }
}
