//! Variables that are only compared with each other need no large values.
//!
//! Say that the constraints tell the difference of two cut variables, or of one and 0, only as far
//! as some *gap*. Sort a solution's values of those variables together with 0, and shrink each wider
//! step between neighbours to the gap. Every difference either stays as it was, or keeps its sign
//! and is still at least the gap. So that is a solution too, and none of its `n` cut variables is
//! further than `n` gaps from 0. This is the horizon of a schedule whose times have no bounds.

use super::bounds::Bounds;
use crate::cp::constraints::{
    AllDifferentExcept, Cardinality, Constraint, ConstraintKind, Cumulative, Element, Enforced,
    Linear, Member, NValue, NoOverlap, Reified,
};
use crate::cp::model::Model;
use crate::cp::variables::{Int, Term};

/// The magnitude within which the `cut` variables have a solution, if they have any. If the
/// objective is one of them, that solution's cost is on the same side of `threshold`, and is the
/// same if it lay between the threshold and 0. Nothing if a constraint does more than compare them.
pub fn horizon(
    model: &Model,
    bounds: &Bounds,
    cut: &[Int],
    threshold: Option<i128>,
) -> Option<i128> {
    let reader = Gaps { model, bounds };
    let objective = model.objective.filter(|&x| bounds.is_cut(model, x)).zip(threshold);
    let mut gap = objective.map_or(0, |(x, threshold)| threshold.abs() + offset(x) + 1);
    for constraint in &model.constraints {
        if constraint.scope().iter().any(|&x| bounds.is_cut(model, x)) {
            gap = gap.max(reader.of(constraint)?);
        }
    }
    (gap + 1).checked_mul(cut.len() as i128)
}

fn offset(x: Int) -> i128 {
    x.offset.abs().into()
}

/// Finds the largest difference that a constraint can tell from larger ones.
struct Gaps<'a> {
    model: &'a Model,
    bounds: &'a Bounds,
}

impl Gaps<'_> {
    fn of(&self, constraint: &Constraint) -> Option<i128> {
        let compared = |constants: &[i64]| self.comparisons(&constraint.scope(), constants);
        match constraint {
            Constraint::Linear(Linear { terms, bound, .. }) => self.linear(terms, *bound),
            Constraint::Member(Member { set, .. })
            | Constraint::AllDifferentExcept(AllDifferentExcept { exceptions: set, .. }) => {
                compared(&[set.min, set.max])
            }
            Constraint::Maximum(_) | Constraint::AllDifferent(_) | Constraint::Lexicographic(_) => {
                compared(&[])
            }
            Constraint::Element(Element { array, .. }) => compared(&[array.len() as i64]),
            Constraint::NValue(NValue { of, .. }) => compared(&[of.len() as i64]),
            Constraint::Cardinality(Cardinality { of, values, .. }) => {
                compared(&[&values[..], &[of.len() as i64]].concat())
            }
            Constraint::NoOverlap(NoOverlap { tasks }) => {
                compared(&[]).filter(|_| !tasks.iter().any(|task| self.is_cut(task.duration)))
            }
            Constraint::Cumulative(Cumulative { tasks, demands, capacity }) => {
                let durations = tasks.iter().map(|task| &task.duration);
                let mut amounts = durations.chain(demands).chain([capacity]);
                compared(&[]).filter(|_| !amounts.any(|&x| self.is_cut(x)))
            }
            Constraint::Reified(Reified { constraint, .. })
            | Constraint::Enforced(Enforced { constraint, .. }) => self.of(constraint),
            Constraint::Parity(_)
            | Constraint::Absolute(_)
            | Constraint::Product(_)
            | Constraint::Division(_)
            | Constraint::Power(_)
            | Constraint::Table(_)
            | Constraint::Regular(_)
            | Constraint::Circuit(_)
            | Constraint::Inverse(_) => None,
        }
    }

    fn is_cut(&self, x: Int) -> bool {
        self.bounds.is_cut(self.model, x)
    }

    /// The magnitude of all but a cut variable.
    fn rest(&self, x: Int) -> i128 {
        if self.is_cut(x) { offset(x) } else { self.bounds.of(x).magnitudes().max }
    }

    fn linear(&self, terms: &[Term], bound: i64) -> Option<i128> {
        let signed = terms.iter().filter(|term| self.is_cut(term.x));
        let signed: Vec<_> = signed.map(|term| term.coefficient * term.x.sign()).collect();
        let is_difference = signed.len() < 2 || signed == [signed[0], -signed[0]];
        let rest = |term: &Term| i128::from(term.coefficient).abs() * self.rest(term.x);
        is_difference.then(|| i128::from(bound).abs() + terms.iter().map(rest).sum::<i128>())
    }

    /// For a constraint that compares two operands or constants, one perhaps with a duration added.
    fn comparisons(&self, operands: &[Int], constants: &[i64]) -> Option<i128> {
        let mut signs = operands.iter().filter(|&&x| self.is_cut(x)).map(|x| x.sign());
        let first = signs.next();
        let constants = constants.iter().map(|&constant| i128::from(constant).abs());
        let largest = operands.iter().map(|&x| self.rest(x)).chain(constants).max();
        signs.all(|sign| Some(sign) == first).then(|| 3 * largest.unwrap_or(0))
    }
}
