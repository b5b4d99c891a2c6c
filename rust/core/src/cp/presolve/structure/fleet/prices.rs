//! What the objective charges for each arc.

use super::{FORBIDDEN, Fleet, Role};
use crate::cp::constraints::{ConstraintKind, Gauge, Routing};
use crate::cp::presolve::structure::Root;
use crate::cp::presolve::structure::costs::Costs;
use crate::cp::variables::Int;

/// Costs are scaled to at most this, so that a plan without a forbidden arc is the cheaper.
const DEAREST: f64 = (1_u64 << 34) as f64;

/// A row for each tail, with the cost of each arc that may be taken.
pub type Prices = Vec<Option<f64>>;

/// The prices of one of the circuits. Of parallel arcs the cheapest counts.
pub fn price_arcs(root: &Root, routing: Routing<'_>, circuit: u32, roles: &mut [Role]) -> Prices {
    let mut costs = root.costs().by_variable.to_vec();
    let mut chosen: Vec<Option<(f64, u32)>> = vec![None; routing.nodes.pow(2)];
    for (number, arc) in (0..).zip(routing.arcs).filter(|(_, arc)| arc.literal != Int::FALSE) {
        // A variable that serves two arcs is paid for once.
        let cost =
            std::mem::take(&mut costs[arc.literal.variable() as usize]) * arc.literal.sign() as f64;
        let best = &mut chosen[arc.tail as usize * routing.nodes + arc.head as usize];
        if best.is_none_or(|best| cost < best.0) {
            *best = Some((cost, number));
        }
    }
    for arc in chosen.iter().flatten().map(|best| routing.arcs[best.1 as usize]) {
        roles[arc.literal.variable() as usize] = Role::Arc { circuit, arc };
    }
    roles[0] = Role::None;
    chosen.into_iter().map(|best| Some(best?.0)).collect()
}

/// The same from the costs of the successors, and of the functions of one successor.
pub fn price_successors(root: &Root, routing: Routing<'_>, roles: &mut [Role]) -> Prices {
    let (nodes, mut prices) = (routing.nodes, Vec::new());
    for (node, &x) in (0..).zip(routing.successors) {
        roles[x.variable() as usize] = Role::Successor { node, x };
    }
    let costs =
        Costs::of(root, |x| matches!(roles[x as usize], Role::Successor { .. })).by_variable;
    for &x in routing.successors {
        let (domain, cost) = (&root.domains[x.variable() as usize], costs[x.variable() as usize]);
        let values = (0..nodes as i64).map(|head| x.inverse(head));
        prices.extend(values.map(|value| domain.contains(value).then_some(cost * value as f64)));
    }
    let mut gauge = Gauge::default();
    for (_, constraint) in root.constraints() {
        let [result] = constraint.results()[..] else { continue };
        let result = root.view(result);
        let cost = costs[result.variable() as usize];
        let mut inputs = if cost == 0.0 { continue } else { root.variables(constraint) };
        inputs.retain(|&x| x != result.variable());
        let [input] = inputs[..] else { continue };
        let Role::Successor { node, x } = roles[input as usize] else { continue };
        for (head, price) in (0..).zip(&mut prices[node as usize * nodes..][..nodes]) {
            let Some(price) = price else { continue };
            let value = |y: Int| match root.view(y) {
                y if y.variable() == input => y.given(x.inverse(head)),
                y => root.bounds(y).0,
            };
            constraint.violation(&mut gauge, &value);
            *price +=
                gauge.results.pop().map_or(0.0, |wanted| cost * result.inverse(wanted.1) as f64);
        }
    }
    roles[0] = Role::None;
    prices
}

pub fn scaled(prices: &[Option<f64>]) -> Vec<i64> {
    let dearest = prices.iter().flatten().fold(1.0, |most, price| price.abs().max(most));
    let factor = (DEAREST / dearest).min(16.0);
    prices.iter().map(|price| price.map_or(FORBIDDEN, |price| (price * factor) as i64)).collect()
}

impl Fleet {
    /// If only loops cost anything, short steps serve the objective: those of the dimension that it
    /// is about, or else of the last. They count for far less than the loops.
    pub(super) fn guess_costs(&mut self, root: &Root) {
        let is_loop = |arc: usize| arc.is_multiple_of(self.nodes + 1);
        let allowed = || self.costs.iter().enumerate().filter(|arc| *arc.1 < FORBIDDEN);
        if self.dimensions.is_empty() || allowed().any(|(arc, &cost)| cost != 0 && !is_loop(arc)) {
            return;
        }
        let costed =
            self.roles.iter().zip(&*root.costs().by_variable).find_map(|pair| match pair {
                (&Role::Level { dimension, .. }, &cost) if cost != 0.0 => Some(dimension as usize),
                _ => None,
            });
        let steps = &self.dimensions[costed.unwrap_or(self.dimensions.len() - 1)].steps;
        let length = |arc: usize| steps[arc].clamp(0, DEAREST as i64);
        let (longest, dearest) = allowed()
            .fold((1, 1), |most, (arc, cost)| (length(arc).max(most.0), cost.abs().max(most.1)));
        let factor = longest.min(DEAREST as i64 / dearest).max(1);
        for (arc, cost) in self.costs.iter_mut().enumerate().filter(|arc| *arc.1 < FORBIDDEN) {
            *cost = if is_loop(arc) { *cost * factor } else { length(arc) };
        }
    }
}
