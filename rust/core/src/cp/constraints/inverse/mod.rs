//! A permutation and its inverse.

mod bounds;
mod channel;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::element::item;
use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, ConstraintKind, Definitions, Export, Gauge, Global, Narrowed, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned, Role};
use crate::cp::variables::{Int, Interval};
use channel::Channel;

/// `forward[i] = j` exactly if `backward[j] = i`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Inverse {
    pub forward: Vec<Int>,
    pub backward: Vec<Int>,
}

impl WireForm for Inverse {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.forward).put(&self.backward);
    }
}

impl ConstraintKind for Inverse {
    fn scope(&self) -> Vec<Int> {
        [&self.forward[..], &self.backward].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self {
            forward: self.forward.iter().copied().map(view).collect(),
            backward: self.backward.iter().copied().map(view).collect(),
        }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.forward.len() == self.backward.len() && self.returning(value) == self.forward.len()
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        if self.forward.len() != self.backward.len() {
            return Some(Int::FALSE);
        }
        definitions.afford(self.forward.len().pow(2))?;
        let (backward, mut parts) = (self.backward.as_slice().into(), Vec::new());
        for (&x, place) in self.forward.iter().zip(0..) {
            let (is_within, back) = definitions.item(&backward, x);
            parts.extend([is_within, definitions.equal(back, Int::constant(place))]);
        }
        Some(definitions.all(parts))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        let length = self.forward.len();
        export.required_global(literal, length).filter(|()| length == self.backward.len())?;
        export.push(Global::Inverse([self.forward.clone(), self.backward.clone()]));
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        if self.forward.len() != self.backward.len() {
            return builder.store.set_max(guard, 0);
        }
        let channel = Channel::new([self.forward, self.backward], &mut builder.store);
        builder.install_if(guard, channel);
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        self.scope().into_iter().for_each(|x| cast(x, Role::Central));
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let sides = [&self.forward, &self.backward];
        let count = sides[0].len();
        if sides[1].len() != count {
            return encoder.add([!guard]);
        }
        let [Some(forward), Some(backward)] = sides.map(|side| encoder.arcs(side, guard)) else {
            return encoder.propagate(&self, guard, self.clone());
        };
        for (tail, head, arc) in forward {
            let reverse = encoder.equals(self.backward[head as usize], tail.into());
            encoder.add([!guard, !arc, reverse]);
            encoder.linearise_count(&[arc], &[reverse], (0, 0), guard);
        }
        for (head, tail, reverse) in backward {
            let arc = encoder.equals(self.forward[tail as usize], head.into());
            encoder.add([!guard, arc, !reverse]);
        }
    }

    fn violation(&self, _: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        if self.forward.len() == self.backward.len() {
            (self.forward.len() - self.returning(value)) as f64
        } else {
            1.0
        }
    }

    fn violation_cost(&self) -> usize {
        2 * self.forward.len()
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        bounds.narrow_all(&self.forward, Interval::indices(self.backward.len()))?;
        bounds.narrow_all(&self.backward, Interval::indices(self.forward.len()))
    }
}

impl Inverse {
    /// How many places `backward` leads back to.
    fn returning(&self, value: &impl Fn(Int) -> i64) -> usize {
        let returns =
            |&(&x, place): &(&Int, i64)| item(&self.backward, value(x)).map(value) == Some(place);
        self.forward.iter().zip(0..).filter(returns).count()
    }
}
