//! A step of a path: what it says, its name in a checkpoint, and how it is applied.

use crate::cp::kernel::{Context, Network, Pruned, Store};
use crate::cp::variables::{Domain, Int};
use crate::run::distributed::Name;

/// What a decision says of its variable. Checkpoints hold these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal = 0,
    NotEqual = 1,
    AtMost = 2,
    AtLeast = 3,
}

/// About a variable of the model, so that it means the same in any space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decision {
    pub variable: u32,
    pub comparison: Comparison,
    pub value: i64,
}

impl Decision {
    pub fn new(x: Int, comparison: Comparison, value: i64) -> Self {
        let comparison = match comparison {
            Comparison::AtMost if x.is_negated() => Comparison::AtLeast,
            Comparison::AtLeast if x.is_negated() => Comparison::AtMost,
            same => same,
        };
        Self { variable: x.variable(), comparison, value: x.inverse(value) }
    }

    #[must_use]
    pub fn opposite(self) -> Self {
        let (comparison, value) = match self.comparison {
            Comparison::Equal => (Comparison::NotEqual, self.value),
            Comparison::NotEqual => (Comparison::Equal, self.value),
            Comparison::AtMost => (Comparison::AtLeast, self.value + 1),
            Comparison::AtLeast => (Comparison::AtMost, self.value - 1),
        };
        Self { comparison, value, ..self }
    }

    pub(in crate::cp) fn name(self) -> Name {
        Name::from(self.value) << 34 | Name::from(self.variable) << 2 | self.comparison as Name
    }

    /// The decision with this name, or `None` unless it is about a variable of the model and a
    /// value that a search could name.
    pub(in crate::cp) fn named(name: Name, domains: &[Domain]) -> Option<Self> {
        use Comparison::{AtLeast, AtMost, Equal, NotEqual};
        let (variable, value) = ((name >> 2) as u32, i64::try_from(name >> 34).ok()?);
        let comparison = [Equal, NotEqual, AtMost, AtLeast][(name & 3) as usize];
        let &Domain { min, max, .. } = domains.get(variable as usize)?;
        (min - 1..=max + 1).contains(&value).then_some(Self { variable, comparison, value })
    }

    /// The literal that says the same, if it is a bound.
    pub(in crate::cp) fn as_literal(self) -> Option<Int> {
        match self.comparison {
            Comparison::AtMost => Some(Int::of(self.variable).at_most(self.value)),
            Comparison::AtLeast => Some(Int::of(self.variable).at_least(self.value)),
            Comparison::Equal | Comparison::NotEqual => None,
        }
    }

    /// Roughly the fraction of its variable's domain that the decision keeps.
    pub(in crate::cp) fn share(self, network: &Network, store: &Store) -> f64 {
        let x = network.views[self.variable as usize];
        let (kept, all) = match self.comparison {
            Comparison::Equal => (1, store.size(x)),
            Comparison::NotEqual => (store.size(x) - 1, store.size(x)),
            Comparison::AtMost => (self.value - store.min(x) + 1, store.span(x)),
            Comparison::AtLeast => (store.max(x) - self.value + 1, store.span(x)),
        };
        (kept as f64 / all as f64).clamp(0.0, 1.0)
    }

    #[inline]
    pub(in crate::cp) fn apply(self, network: &Network, store: &mut Store) -> Pruned {
        let x = network.views[self.variable as usize];
        match self.comparison {
            Comparison::Equal => store.assign(x, self.value),
            Comparison::NotEqual => store.remove(x, self.value),
            Comparison::AtMost => store.set_max(x, self.value),
            Comparison::AtLeast => store.set_min(x, self.value),
        }
    }
}
