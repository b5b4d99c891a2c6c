//! Parts of a model, to show them or to narrow a conflict down.

use crate::cp::constraints::{ConstraintKind, Linear};
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int, Term};

impl Model {
    /// The values of an integer, as ascending ranges with their ends included.
    pub fn ranges(&self, x: Int) -> Vec<(i64, i64)> {
        let ends = |(first, last)| (x.given(first), x.given(last));
        let ranges = self.domains[x.variable() as usize].ranges().map(ends);
        let mut ranges: Vec<_> = ranges.map(|(a, b)| (a.min(b), a.max(b))).collect();
        ranges.sort_unstable();
        ranges
    }

    /// A constraint that is a plain sum, with its signs and constants taken out of its integers.
    pub fn sum_at(&self, constraint: usize) -> Option<Linear> {
        let mut sum = self.constraints[constraint].as_linear()?.clone();
        for term in &mut sum.terms {
            let Term { coefficient, x } = *term;
            sum.bound = sum.bound.checked_sub(coefficient.checked_mul(x.offset)?)?;
            *term = Term { coefficient: coefficient * x.sign(), x: Int::of(x.variable()) };
        }
        sum.terms.retain(|term| term.x.variable() != 0);
        Some(sum)
    }

    /// A copy of the model with its variables alone.
    #[must_use]
    pub fn without_constraints(&self) -> Self {
        Self { domains: self.domains.clone(), primaries: self.primaries.clone(), ..Self::default() }
    }

    /// Adds a range of the constraints of a model whose variables this one has.
    pub fn add_from(&mut self, from: &Self, (start, end): (usize, usize)) {
        self.constraints.extend_from_slice(&from.constraints[start..end]);
    }

    /// A copy of the model with only the constraints in these ranges. The variables that they are
    /// not about are fixed.
    #[must_use]
    pub fn with_only(&self, groups: &[(usize, usize)]) -> Self {
        let chosen = groups.iter().flat_map(|&(start, end)| &self.constraints[start..end]);
        let constraints: Vec<_> = chosen.cloned().collect();
        let mut is_used = vec![false; self.domains.len()];
        constraints
            .iter()
            .flat_map(|constraint| constraint.scope())
            .for_each(|x| is_used[x.variable() as usize] = true);
        let domain = |(original, &is_used): (&Domain, _)| {
            if is_used { original.clone() } else { Domain::range(original.min, original.min) }
        };
        let primaries =
            self.primaries.iter().copied().filter(|x| is_used[x.variable() as usize]).collect();
        Self {
            domains: self.domains.iter().zip(&is_used).map(domain).collect(),
            constraints,
            primaries,
            ..Self::default()
        }
    }
}
