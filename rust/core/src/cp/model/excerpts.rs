//! Parts of a model, by which a conflict is narrowed down.

use crate::cp::constraints::ConstraintKind;
use crate::cp::model::Model;
use crate::cp::variables::Domain;

impl Model {
    /// A copy of the model with its variables alone.
    #[must_use]
    pub fn without_constraints(&self) -> Self {
        Self { domains: self.domains.clone(), primaries: self.primaries.clone(), ..Self::default() }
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
