//! The *partners* of a customer are those that its vehicle must visit before it or after it.

use super::plan::{ABSENT, Plan};
use crate::cp::presolve::structure::fleet::Fleet;
use crate::lists::Lists;

/// For each node, its earlier partners and its later ones.
pub struct Partners([Lists<u32>; 2]);

impl Partners {
    pub fn new(fleet: &Fleet) -> Self {
        Self([(1, 0), (0, 1)].map(|(own, other)| {
            let entries: Vec<_> =
                fleet.precedences.iter().map(|pair| (pair[own], pair[other])).collect();
            Lists::new(fleet.nodes, &entries)
        }))
    }

    pub fn of(&self, customer: u32) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(move |side| side.of(customer)).copied()
    }

    /// Has each customer follow its earlier partners at once, so that a load that is picked up is
    /// delivered before the next is placed.
    pub fn bring_together(&self, customers: &mut Vec<u32>) {
        if self.0[0].items().is_empty() {
            return;
        }
        let mut is_pending = vec![false; self.0[0].keys().len()];
        customers.iter().for_each(|&customer| is_pending[customer as usize] = true);
        // Each customer, and whether its earlier partners have been seen to.
        let mut stack: Vec<_> =
            customers.drain(..).rev().map(|customer| (customer, false)).collect();
        while let Some((customer, is_ready)) = stack.pop() {
            let partners = self.0[usize::from(is_ready)].of(customer).iter();
            if is_ready {
                customers.push(customer);
            } else if std::mem::take(&mut is_pending[customer as usize]) {
                stack.push((customer, true));
            } else {
                continue;
            }
            stack.extend(partners.map(|&partner| (partner, false)));
        }
    }

    /// The stops after which the customer may go, unless none of its partners is on a route.
    #[inline]
    pub fn places(&self, fleet: &Fleet, plan: &Plan, customer: u32) -> Option<Vec<u32>> {
        let vehicles = self.of(customer).map(|partner| plan.stops[partner as usize].vehicle);
        let vehicle = vehicles.min().filter(|&vehicle| vehicle != ABSENT)?;
        let [earlier, later] = self.0.each_ref().map(|side| side.of(customer));
        let mut places = vec![fleet.nodes as u32 + vehicle];
        for stop in plan.route(fleet, vehicle).take_while(|stop| !later.contains(stop)) {
            places.truncate(if earlier.contains(&stop) { 0 } else { places.len() });
            places.push(stop);
        }
        Some(places)
    }
}
