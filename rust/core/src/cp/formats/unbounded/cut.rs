//! The widest domains that the engines can take.

use crate::cp::constraints::{Bounds, Constraint, ConstraintKind, Resource};
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int, Interval, LIMIT, Term};

/// The search orders tasks by sums of their times, which must keep within the limit too.
const LATEST: i64 = LIMIT / 32;

/// The values whose magnitude is at most `reach` more than the least.
pub fn within_reach(interval: Interval, reach: i64) -> Domain {
    let most = (interval.magnitudes().min as i64 + reach).max(0);
    interval.clamped(-most, most)
}

/// Gives each unbounded variable its bounds, cut back until no constraint passes the limit. Up to a
/// reach of `assured`, which every constraint is known to allow, all variables are treated alike.
pub fn set_domains(model: &mut Model, unbounded: &[u32], bounds: &Bounds, assured: i64) {
    let mut is_unbounded = vec![false; model.domains.len()];
    for &variable in unbounded {
        model.domains[variable as usize] = bounds.of(Int::of(variable)).clamped(-LIMIT, LIMIT);
        is_unbounded[variable as usize] = true;
    }
    for constraint in model.constraints.clone() {
        let mut free = terms(&constraint);
        free.retain(|term| is_unbounded[term.x.variable() as usize]);
        fit(model, &constraint, &free, assured);
    }
}

/// Outside a sum, each operand counts once.
fn terms(constraint: &Constraint) -> Vec<Term> {
    if let Some(sum) = constraint.as_linear() {
        return sum.terms.clone();
    }
    if let Some(reified) = constraint.as_reified() {
        return terms(&reified.constraint);
    }
    constraint.scope().into_iter().map(|x| Term { coefficient: 1, x }).collect()
}

/// Lets each of the terms go equally far past its least magnitude, and as far as the constraint
/// allows. If those magnitudes are too large already, all fall short of them by as much.
fn fit(model: &mut Model, constraint: &Constraint, free: &[Term], assured: i64) {
    let interval = |term: &Term| {
        let domain = &model.domains[term.x.variable() as usize];
        Interval::new(domain.min, domain.max)
    };
    let intervals: Vec<_> = free.iter().map(interval).collect();
    let mut fits = |share: i64| {
        for (term, &interval) in free.iter().zip(&intervals) {
            let reach = (share / term.coefficient.abs().max(1)).max(assured).min(share);
            model.domains[term.x.variable() as usize] = within_reach(interval, reach);
        }
        free.iter().all(|term| model.magnitude(term.x) <= LIMIT.into())
            && model.validate(constraint).is_ok()
    };
    let mut high =
        if constraint.resource().is_some_and(Resource::is_machine) { LATEST } else { LIMIT };
    if fits(high) {
        return;
    }
    // With this share all variables are 0, which fits since the constraint was accepted with wider
    // domains.
    let mut low = -LIMIT;
    while high - low > 1 {
        let middle = low.midpoint(high);
        (low, high) = if fits(middle) { (middle, high) } else { (low, middle) };
    }
    fits(low);
}
