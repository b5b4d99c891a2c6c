//! Variables that are only compared with each other need no large values.
//!
//! Say that the constraints tell the difference of two cut variables, or of one and 0, only as far
//! as some *gap*. Sort a solution's values of those variables together with 0, and shrink each
//! wider step between neighbours to the gap. Every difference either stays as it was, or keeps its
//! sign and is still at least the gap. So that is a solution too, and none of its `n` cut variables
//! is further than `n` gaps from 0. This is the horizon of a schedule whose times have no bounds.

use crate::cp::constraints::{Bounds, ConstraintKind, Gaps};
use crate::cp::model::Model;
use crate::cp::variables::Int;

/// The magnitude within which the `cut` variables have a solution, if they have any. If the
/// objective is one of them, that solution's cost is on the same side of `threshold`, and is the
/// same if it lay between the threshold and 0. Nothing if a constraint does more than compare them.
pub fn horizon(
    model: &Model,
    bounds: &Bounds,
    cut: &[Int],
    threshold: Option<i128>,
) -> Option<i128> {
    let gaps = Gaps { domains: &model.domains, bounds };
    let objective = model.objective.filter(|&x| gaps.is_cut(x)).zip(threshold);
    let mut gap = objective.map_or(0, |(x, threshold)| threshold.abs() + gaps.rest(x) + 1);
    for constraint in &model.constraints {
        if constraint.scope().iter().any(|&x| gaps.is_cut(x)) {
            gap = gap.max(constraint.gap(&gaps)?);
        }
    }
    (gap + 1).checked_mul(cut.len() as i128)
}
