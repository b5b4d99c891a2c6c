//! Membership in a constant set.

mod membership;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Constraint, ConstraintKind, Definitions, Export, Form, Gaps, Narrowed, Relaxation,
    Relaxed, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, FALSE, Pruned, TRUE};
use crate::cp::variables::{Domain, Int, Interval, Invalid, Limits};
use membership::Membership;

/// The integer is in the set.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Member {
    pub x: Int,
    pub set: Domain,
}

impl WireForm for Member {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.x).put(&self.set);
    }
}

impl ConstraintKind for Member {
    fn scope(&self) -> Vec<Int> {
        vec![self.x]
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { x: view(self.x), set: self.set.clone() }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.set.contains(value(self.x))
    }

    fn validate(&self, _: Limits<'_>) -> Result<(), Invalid> {
        Limits::check_values(&[self.set.min, self.set.max])
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        Some(definitions.truth(self.clone()))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        let x = export.plain(self.x);
        let (min, max) = export.bounds(x);
        let ranges = self.set.ranges().map(|(first, last)| (first.max(min), last.min(max)));
        let ranges: Vec<_> = ranges.filter(|(first, last)| first <= last).collect();
        let set = Domain::union(&ranges);
        if ranges.is_empty() || ranges == [(min, max)] {
            export.fix(if ranges.is_empty() { !literal } else { literal });
        } else if export.can_list(&set) {
            export.push(Form::Member { x, set, literal });
        } else {
            let within = |(first, last)| export.truth(Self { x, set: Domain::range(first, last) });
            let matches: Vec<_> = ranges.into_iter().map(within).collect();
            export.require(Constraint::at_least(1, matches).reified(literal));
        }
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        builder.post_by_truth(self, guard)
    }

    fn post_reified(self, builder: &mut Builder, literal: Int) -> Pruned {
        let Self { x, set } = self;
        if !builder.store.is_true(literal) {
            builder.install(Membership { x, set, literal });
            return Ok(());
        }
        if !set.gaps.is_empty() {
            builder.store.prefer_bits(x);
        }
        builder.store.restrict(x, &set)
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        encoder.confine(self.x, &self.set, guard);
    }

    fn encode_reified(self, encoder: &mut Encoder, literal: Int) {
        let lit = encoder.literal(literal);
        if lit != FALSE {
            encoder.confine(self.x, &self.set, lit);
        }
        if lit != TRUE {
            encoder.avoid(self.x, &self.set, !lit);
        }
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        bounds.narrow(self.x, Interval::new(self.set.min, self.set.max))
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&[self.x], &[self.set.min, self.set.max])
    }

    fn relax(&self, relaxation: &mut Relaxation, literal: Int) -> Relaxed {
        // A set that stops short of each cut end cannot tell that end from what lies beyond it.
        let is_short = |x: Int, top| relaxation.end(x).is_none() || top < relaxation.max(x);
        if is_short(self.x, self.set.max) && is_short(-self.x, -self.set.min) {
            relaxation.add(Constraint::from(self.clone()).reified(literal))?;
        }
        Ok(())
    }
}

impl Encoder {
    /// If the guard is true, `x` lies in the set.
    pub(in crate::cp) fn confine(&mut self, x: Int, set: &Domain, guard: Lit) {
        let ends = [self.at_least(x, set.min), self.at_most(x, set.max)];
        ends.into_iter().for_each(|end| self.add([!guard, end]));
        set.gaps.iter().for_each(|&(first, last)| self.skip(x, first, last, guard));
    }

    /// If the guard is true, `x` lies outside the set.
    fn avoid(&mut self, x: Int, set: &Domain, guard: Lit) {
        set.ranges().for_each(|(first, last)| self.skip(x, first, last, guard));
    }

    fn skip(&mut self, x: Int, first: i64, last: i64, guard: Lit) {
        let is_met = |value| self.store.next_value(x, value).is_some_and(|next| next <= last);
        if !is_met(first) {
            return;
        }
        let outside = [!self.at_least(x, first), !self.at_most(x, last)];
        self.add(outside.into_iter().chain([!guard]));
        if self.is_narrow(x) && self.store.size(x) <= 64 {
            for value in self.values(x).into_iter().filter(|value| (first..=last).contains(value)) {
                let lit = self.equals(x, value);
                self.add([!guard, !lit]);
            }
        }
    }
}
