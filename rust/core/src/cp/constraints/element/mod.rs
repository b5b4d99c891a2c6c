//! Indexing an array by a variable.

mod supports;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::hull::{Candidate, Hull};
use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Change, ConstraintKind, Definitions, Export, Form, Function, Gaps, Gauge, Indexing,
    Narrowed, Relaxation, Relaxed, Repair, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, Pruned, Role};
use crate::cp::variables::{Domain, Int, Interval, Limits, Term};
use supports::Lookup;

/// The result is the array's item at the index.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Element {
    pub result: Int,
    pub index: Int,
    pub array: Arc<[Int]>,
}

impl WireForm for Element {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.result).put(&self.index).put(&self.array);
    }
}

impl ConstraintKind for Element {
    fn scope(&self) -> Vec<Int> {
        [&[self.result, self.index], &self.array[..]].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        let array = if self.is_constant() {
            Arc::clone(&self.array)
        } else {
            self.array.iter().copied().map(view).collect()
        };
        Self { result: view(self.result), index: view(self.index), array }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        item(&self.array, value(self.index)).map(value) == Some(value(self.result))
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        if self.array.is_empty() {
            return Some(Int::FALSE);
        }
        let (is_within, chosen) = definitions.item(&self.array, self.index);
        let is_right = definitions.equal(chosen, self.result);
        Some(definitions.all([is_within, is_right]))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required(literal).filter(|()| !self.array.is_empty())?;
        let Self { result, index, array } = self.clone();
        export.push(Form::Element { result, index, array });
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        if self.is_constant() {
            builder.install_if(
                guard,
                Lookup { result: self.result, index: self.index, constants: self.array },
            );
        } else {
            builder.install_if(guard, self);
        }
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        cast(self.index, Role::Central);
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let Self { result, index, ref array } = self;
        let possible: Vec<_> = (0..)
            .zip(array.iter().copied())
            .filter(|entry| encoder.store.contains(index, entry.0))
            .collect();
        if possible.iter().all(|entry| encoder.store.is_fixed(entry.1)) {
            let rows: Vec<_> =
                possible.iter().flat_map(|&(place, x)| [place, encoder.store.min(x)]).collect();
            return encoder.table(&[index, result], &rows, guard);
        }
        encoder.confine(index, &Domain::range(0, array.len() as i64 - 1), guard);
        let choices: Vec<_> =
            possible.iter().map(|&(place, _)| encoder.equals(index, place)).collect();
        for (&(_, x), &is_chosen) in possible.iter().zip(&choices) {
            let is_chosen = encoder.and([guard, is_chosen]);
            encoder.balance(&[result, -x], is_chosen);
        }
        encoder.spelled.insert(index.variable());
        for sign in [|x| x, |x: Int| -x] {
            if encoder.linearises(possible.len()) {
                let least: Vec<_> =
                    possible.iter().map(|entry| encoder.store.min(sign(entry.1))).collect();
                let mut terms = encoder.weighted(least.into_iter().zip(choices.iter().copied()));
                terms.push(Term { coefficient: -1, x: sign(result) });
                encoder.linearise(&terms, (i64::MIN, 0), guard);
            }
            let candidates = possible
                .iter()
                .zip(&choices)
                .map(|(&(place, x), &is_chosen)| Candidate { place, x: sign(x), is_chosen })
                .collect();
            encoder.propagate(
                &self,
                guard,
                Hull { result: sign(result), candidates, index: Some(index) },
            );
        }
    }

    fn results(&self) -> Vec<Int> {
        vec![self.result]
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        gauge.define(self.result, item(&self.array, value(self.index)).map(value))
    }

    fn repair(&self, repair: &mut Repair<'_>) -> Option<Change> {
        let index = repair.view(self.index);
        let chosen = item(&self.array, repair.value(index)).map(|x| repair.view(x));
        match chosen.filter(|&x| repair.is_open(x) && repair.random.random_bool(0.5)) {
            Some(x) => Some((x, repair.wish_for(repair.view(self.result)))),
            None => repair.is_open(index).then_some((index, 0)),
        }
    }

    fn indexing(&self) -> Option<Indexing<'_>> {
        Some(Indexing { result: self.result, index: self.index, array: &self.array })
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        bounds.narrow(self.index, Interval::indices(self.array.len()))?;
        let Interval { min, max } = bounds.of(self.index);
        bounds.equal_to_one(self.result, &self.array[min as usize..=max as usize])
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.scope(), &[self.array.len() as i64])
    }

    fn relax(&self, relaxation: &mut Relaxation, literal: Int) -> Relaxed {
        relaxation.function(self.result, &self.array, 1, literal)
    }
}

impl Function for Element {
    fn extremes(&self, limits: Limits<'_>) -> impl IntoIterator<Item = i128> {
        self.array.iter().flat_map(move |&x| <[i64; 2]>::from(limits.bounds(x))).map(i128::from)
    }
}

impl Element {
    /// Many constraints may share such an array, which then needs no copy.
    fn is_constant(&self) -> bool {
        self.array.iter().all(|x| x.variable() == 0)
    }
}

pub(super) fn item(array: &[Int], index: i64) -> Option<Int> {
    array.get(usize::try_from(index).ok()?).copied()
}
