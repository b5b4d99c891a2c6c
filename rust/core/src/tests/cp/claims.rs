//! Compares what a kind claims about itself with its plain check. Proofs rest on these claims.

use std::collections::HashSet;

use super::{Sampler, root};
use crate::cp::constraints::{Bounds, Constraint, ConstraintKind, Gaps, Relaxation, Routing};
use crate::cp::{Domain, Int, Model};

const GAP_TRIALS: usize = 40;

/// `solutions` are all those of the sampler's model, in which the constraint is stated.
pub fn check_unbounded(stated: &Constraint, solutions: &[Vec<i64>], sampler: &mut Sampler) {
    let domains = sampler.model.domains.clone();
    // A Boolean always has bounds, and so has the constant.
    let is_integer = |&x: &u32| domains[x as usize].min < 0 || domains[x as usize].max > 1;
    let integers = (0..domains.len() as u32).filter(is_integer);
    let unbounded: Vec<_> = integers.filter(|_| sampler.below(2) == 0).collect();
    check_bounds(stated, &domains, &unbounded, solutions);
    check_gap(stated, &domains, &unbounded, sampler);
    check_relaxation(stated, &domains, &unbounded, solutions, sampler);
}

pub fn check_structure(stated: &Constraint, values: &[i64]) {
    let value = &|x: Int| x.value(values);
    let holds = stated.holds(value);
    if let Some(distinct) = stated.distinct() {
        let mut seen = HashSet::new();
        let differ = distinct.of.iter().all(|&x| seen.insert(value(x)));
        assert!(differ == holds || (differ && !distinct.is_equivalent), "distinct at {values:?}");
    }
    for sum in stated.implied_sums().iter().filter(|_| holds && stated.presumes(value)) {
        assert!(sum.holds(value), "{sum:?} at {values:?}");
    }
    if let Some(Routing { successors, .. }) = stated.routing().filter(|_| holds) {
        let nodes = 0..successors.len() as i64;
        assert!(successors.iter().all(|&x| nodes.contains(&value(x))), "route at {values:?}");
    }
    if let Some(resource) = stated.resource() {
        let restated = Constraint::sharing(resource.loads().collect(), resource.capacity);
        let is_kept = restated.holds(value);
        assert!(
            is_kept == holds || (is_kept && resource.setups.is_some()),
            "resource at {values:?}"
        );
    }
}

fn bounds_without(domains: &[Domain], unbounded: &[u32]) -> Bounds {
    Bounds::new(domains, unbounded).ok().expect("no domain is empty")
}

fn check_bounds(
    stated: &Constraint,
    domains: &[Domain],
    unbounded: &[u32],
    solutions: &[Vec<i64>],
) {
    let mut bounds = bounds_without(domains, unbounded);
    let is_possible = (0..3).all(|_| stated.infer_bounds(&mut bounds).is_ok());
    for values in solutions {
        let is_within = |(x, &value): (u32, &i64)| bounds.of(Int::of(x)).contains(value.into());
        let is_kept = is_possible && (0..).zip(values).all(is_within);
        assert!(is_kept, "the bounds of {unbounded:?} lose {values:?}");
    }
}

/// Its truth stays the same when each wider step between the unbounded variables and 0 shrinks to
/// just over the gap.
fn check_gap(stated: &Constraint, domains: &[Domain], unbounded: &[u32], sampler: &mut Sampler) {
    let bounds = &bounds_without(domains, unbounded);
    let Some(gap) = stated.gap(&Gaps { domains, bounds }) else { return };
    let widest = gap as i64 + 1;
    for _ in 0..GAP_TRIALS {
        let mut wide: Vec<_> = domains.iter().map(|d| sampler.pick(&[d.min, d.max])).collect();
        let (mut narrow, mut sides) = (wide.clone(), [(0, 0); 2]);
        for x in sampler.shuffled(unbounded) {
            let side = sampler.below(2);
            let step = sampler.pick(&[0, 1, 2, widest + 1, widest + 2, 3 * widest]);
            let (sign, (far, near)) = ([1, -1][side], &mut sides[side]);
            (*far, *near) = (*far + sign * step, *near + sign * step.min(widest));
            (wide[x as usize], narrow[x as usize]) = (*far, *near);
        }
        let [before, after] = [&wide, &narrow].map(|values| stated.holds(&|x| x.value(values)));
        assert_eq!(before, after, "the gap {gap} lets {wide:?} shrink to {narrow:?}");
    }
}

/// A solution beyond the cut, moved to the nearest values within it, solves the relaxation.
fn check_relaxation(
    stated: &Constraint,
    domains: &[Domain],
    unbounded: &[u32],
    solutions: &[Vec<i64>],
    sampler: &mut Sampler,
) {
    let (bounds, mut within) = (bounds_without(domains, unbounded), domains.to_vec());
    for &x in unbounded {
        within[x as usize] = Domain::range(sampler.pick(&[-2, -1, 0]), sampler.pick(&[0, 1, 2, 2]));
    }
    let cut: Vec<_> = unbounded.iter().map(|&x| Int::of(x)).collect();
    let mut relaxation = Relaxation::new(&within, &bounds, &cut).unwrap();
    stated.relax(&mut relaxation, Int::TRUE).unwrap();
    let Relaxation { domains, constraints, .. } = relaxation;
    let relaxed = Model { domains, constraints, ..Model::default() };
    for values in sampler.shuffled(solutions).into_iter().take(8) {
        let nearest = |(&value, domain): (&i64, &Domain)| value.clamp(domain.min, domain.max);
        let moved: Vec<_> = values.iter().zip(&within).map(nearest).collect();
        let fixed = moved.iter().map(|&value| Domain::range(value, value));
        let domains: Vec<_> = fixed.chain(relaxed.domains[moved.len()..].iter().cloned()).collect();
        assert!(
            moved == values || root(&relaxed, &domains).is_some(),
            "{values:?} is lost at {moved:?}"
        );
    }
}
