//! Finds the bounds that hold in every solution, by propagation from infinite ranges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::cp::constraints::{Bounds, ConstraintKind, Contradiction, Narrowed};
use crate::cp::model::Model;
use crate::cp::variables::Interval;

/// The bounds of the solutions that cost less than `below`. The domains of `unbounded` are ignored.
pub fn derive_bounds(
    model: &Model,
    unbounded: &[u32],
    below: Option<i64>,
) -> Result<Bounds, Contradiction> {
    let mut bounds = Bounds::new(&model.domains, unbounded)?;
    if let Some((objective, below)) = model.objective.zip(below) {
        bounds.narrow(objective, Interval::at_most(i128::from(below) - 1))?;
    }
    propagate(&mut bounds, model)?;
    Ok(bounds)
}

/// Runs the shortest constraint first, so that a long sum waits until a chain of short
/// constraints has bounded all its terms, instead of being run again for each.
fn propagate(bounds: &mut Bounds, model: &Model) -> Narrowed {
    let (mut watchers, mut lengths) = (vec![Vec::new(); model.domains.len()], Vec::new());
    for (index, constraint) in model.constraints.iter().enumerate() {
        let scope = constraint.scope();
        for x in scope.iter().filter(|&&x| bounds.of(x).value().is_none()) {
            watchers[x.variable() as usize].push(index);
        }
        lengths.push(scope.len());
    }
    let (mut arrivals, mut is_queued) = (0_u64.., vec![true; lengths.len()]);
    let mut entry = |index: usize| Reverse((lengths[index], arrivals.next(), index));
    let mut queue: BinaryHeap<_> = (0..lengths.len()).map(&mut entry).collect();
    while let Some(Reverse((.., index))) = queue.pop() {
        is_queued[index] = false;
        model.constraints[index].infer_bounds(bounds)?;
        for &woken in bounds.changed.drain(..).flat_map(|variable| &watchers[variable as usize]) {
            if !std::mem::replace(&mut is_queued[woken], true) {
                queue.push(entry(woken));
            }
        }
    }
    Ok(())
}
