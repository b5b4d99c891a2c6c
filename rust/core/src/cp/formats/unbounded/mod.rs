//! Integers that are declared without bounds.
//!
//! Each gets the bounds that follow from the constraints. Where none do, or they pass the limit on
//! magnitudes, its domain is *cut*. A solution within the cut is a solution, but a search that has
//! come to its end has proved nothing until it is known that the cut has lost nothing.

mod beyond;
mod cut;
mod differences;
mod probe;
mod propagation;

use crate::cp::constraints::{Bounds, ConstraintKind};
use crate::cp::model::{Model, Solution};
use crate::cp::variables::{Domain, Int, Interval, LIMIT};
use propagation::derive_bounds;

/// The magnitude that a variable without bounds may have until the whole file is read. A checkpoint
/// may know a model by these domains, so they must stay as they are.
pub const PROVISIONAL: i64 = i32::MAX as i64;

/// The variables that a file declares without bounds, and what is known of their domains.
pub struct Unbounded {
    variables: Vec<u32>,
    /// See [`Self::sufficient`] and [`Self::provisional`]. Each has a domain for each of
    /// `variables`.
    sufficient: Option<Vec<Domain>>,
    provisional: Option<Vec<Domain>>,
    least_cost: Option<i64>,
}

impl Unbounded {
    /// Settles the domains of a model whose `declared` variables have provisional ones. So has each
    /// variable that is no primary, and whose first constraint defines it by one of those.
    pub fn widen(model: &mut Model, mut declared: Vec<u32>) -> Self {
        let mut is_unbounded = vec![None; model.domains.len()];
        is_unbounded[0] = Some(false);
        model.primaries.iter().for_each(|x| is_unbounded[x.variable() as usize] = Some(false));
        declared.iter().for_each(|&variable| is_unbounded[variable as usize] = Some(true));
        for scope in model.constraints.iter().map(|constraint| constraint.scope()) {
            let rests = scope.iter().any(|x| is_unbounded[x.variable() as usize] == Some(true));
            for variable in scope.iter().map(|x| x.variable()) {
                if is_unbounded[variable as usize].is_none() {
                    is_unbounded[variable as usize] = Some(rests);
                    declared.extend(rests.then_some(variable));
                }
            }
        }
        declared.sort_unstable();
        Self::settle(model, declared, false).0
    }

    /// Gives the variables the widest domains that are safe, in place of provisional ones, and the
    /// model a small solution as its hint. Also gives the variables whose cut may lose the answer.
    pub(super) fn settle(
        model: &mut Model,
        variables: Vec<u32>,
        keeps_provisional: bool,
    ) -> (Self, Vec<Int>) {
        let domain = |&variable: &u32| model.domains[variable as usize].clone();
        let provisional = keeps_provisional.then(|| variables.iter().map(domain).collect());
        let mut unbounded = Self { variables, sufficient: None, provisional, least_cost: None };
        let Ok(bounds) = derive_bounds(model, &unbounded.variables, None) else {
            unbounded
                .variables
                .iter()
                .for_each(|&x| model.domains[x as usize] = Domain::range(1, 0));
            return (unbounded, Vec::new());
        };
        let assured = if keeps_provisional { PROVISIONAL } else { 0 };
        cut::set_domains(model, &unbounded.variables, &bounds, assured);
        let least_cost = model.objective.and_then(|objective| bounds.least(objective));
        unbounded.least_cost =
            least_cost.filter(|cost| cost.abs() <= LIMIT.into()).map(|cost| cost as i64);
        let mut cut = unbounded.cut(model, &bounds);
        if model.objective.is_none() || least_cost.is_some() {
            unbounded.sufficient = unbounded.within_horizon(model, &bounds, &cut, least_cost);
        }
        if !cut.is_empty() && model.hints.is_empty() {
            let sufficient = unbounded.sufficient(model);
            let small = probe::small_solution(sufficient.as_ref().unwrap_or(model), &cut);
            model.hints = small.iter().flat_map(Solution::pairs).collect();
        }
        cut.retain(|_| unbounded.sufficient.is_none());
        (unbounded, cut)
    }

    /// The model with domains that hold a solution if the file has one, and a best one too.
    pub fn sufficient(&self, model: &Model) -> Option<Model> {
        Some(self.with_domains(model, self.sufficient.as_ref()?))
    }

    /// The model with the 32-bit domains that the reader starts with. Checkpoints were once of
    /// this.
    pub fn provisional(&self, model: &Model) -> Option<Model> {
        Some(self.with_domains(model, self.provisional.as_ref()?))
    }

    /// A lower bound on the cost of any solution, within the cut or beyond it.
    pub fn least_cost(&self) -> Option<i64> {
        self.least_cost
    }

    /// What is left to refute when the search of a model has found nothing that costs less than
    /// `below`, or has listed all its solutions if it `enumerates`. Nothing if its proof stands.
    pub fn beyond(&self, searched: &Model, below: Option<i64>, enumerates: bool) -> Option<Model> {
        let bounds = derive_bounds(searched, &self.variables, below).ok()?;
        let cut = self.cut(searched, &bounds);
        let mut listed = searched.primaries.iter().copied().chain(searched.branched());
        // A solution that is moved within the horizon stays the same in all but the cut variables.
        let may_move = !enumerates || !listed.any(|x| bounds.is_cut(&searched.domains, x));
        if may_move && self.within_horizon(searched, &bounds, &cut, below.map(i128::from)).is_some()
        {
            return None;
        }
        // The empty model is the weakest relaxation.
        Some(beyond::relaxation(searched, &bounds, &cut, below).unwrap_or_default())
    }

    fn cut(&self, model: &Model, bounds: &Bounds) -> Vec<Int> {
        self.variables
            .iter()
            .map(|&x| Int::of(x))
            .filter(|&x| bounds.is_cut(&model.domains, x))
            .collect()
    }

    /// The domains with the cut ones narrowed to their horizon, if there is one within the cut.
    fn within_horizon(
        &self,
        model: &Model,
        bounds: &Bounds,
        cut: &[Int],
        threshold: Option<i128>,
    ) -> Option<Vec<Domain>> {
        let horizon = Interval::within(differences::horizon(model, bounds, cut, threshold)?);
        let domain = |&variable: &u32| {
            let x = Int::of(variable);
            let ((min, max), mut needed) = (model.bounds(x), bounds.of(x));
            if bounds.is_cut(&model.domains, x) {
                needed = needed.intersection(horizon);
            }
            let is_within = Interval::new(min, max).intersection(needed) == needed;
            is_within.then(|| needed.clamped(min, max))
        };
        self.variables.iter().map(domain).collect()
    }

    fn with_domains(&self, model: &Model, domains: &[Domain]) -> Model {
        let mut model = model.clone();
        for (&variable, domain) in self.variables.iter().zip(domains) {
            model.domains[variable as usize] = domain.clone();
        }
        model
    }
}
