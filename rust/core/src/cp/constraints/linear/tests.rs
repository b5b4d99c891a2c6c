//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::{Linear, Relation, Strength};
use crate::cp::variables::Term;
use crate::tests::cp::{Consistency, Sample, Sampler};

impl Sample for Linear {
    fn consistency(&self) -> Consistency {
        if self.relation == Relation::Equal { Consistency::Check } else { Consistency::Domain }
    }

    fn sample(sampler: &mut Sampler) -> Self {
        let (count, relation) = (
            sampler.below(5),
            sampler.pick(&[Relation::AtMost, Relation::Equal, Relation::NotEqual]),
        );
        let ints = sampler.ints(count);
        let terms = ints
            .into_iter()
            .map(|x| Term { coefficient: sampler.pick(&[1, 1, -1, -1, 2, -3, 0]), x })
            .collect();
        Self {
            terms,
            relation,
            bound: sampler.value(),
            strength: sampler.pick(&[Strength::Bounds, Strength::Domain]),
        }
    }
}
