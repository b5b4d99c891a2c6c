//! A model that has a solution if the file has one beyond the cut.
//!
//! Move each value of such a solution to the nearest in its variable's domain. A variable at a cut
//! end of its domain then stands for that value or any further one. The model here asks only what
//! stays true after that move, and that some variable is at a cut end.

use std::sync::Arc;

use crate::cp::constraints::{Bounds, Constraint, ConstraintKind, Relation, Relaxation};
use crate::cp::model::Model;
use crate::cp::variables::{Int, Invalid};

/// The relaxed model for the solutions that cost less than `below`, whose `bounds` these are.
pub fn relaxation(
    searched: &Model,
    bounds: &Bounds,
    cut: &[Int],
    below: Option<i64>,
) -> Result<Model, Invalid> {
    let mut relaxation = Relaxation::new(&searched.domains, bounds, cut)?;
    let cheaper =
        |(x, below): (Int, i64)| Constraint::linear([(-1, -x)], Relation::AtMost, below - 1).into();
    let better = searched.objective.zip(below).map(cheaper);
    for constraint in searched.constraints.iter().chain(&better) {
        if constraint.scope().iter().any(|&x| bounds.is_cut(&searched.domains, x)) {
            constraint.relax(&mut relaxation, Int::TRUE)?;
        } else {
            relaxation.constraints.push(Arc::clone(constraint));
        }
    }
    Ok(Model {
        domains: relaxation.domains,
        constraints: relaxation.constraints,
        primaries: searched.primaries.clone(),
        secondaries: searched.secondaries.clone(),
        ..Model::default()
    })
}
