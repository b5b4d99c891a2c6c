//! Puts customers where they cost least.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::partners::Partners;
use super::plan::{ABSENT, Plan};
use crate::cp::presolve::structure::fleet::{FORBIDDEN, Fleet};
use crate::cp::subsolvers::proposals::Effort;
use crate::lists::Lists;
use crate::run::{Random, below};

/// The nearest customers that are kept for each.
const NEIGHBOURS: usize = 128;
/// Beyond so many nodes, a customer is first tried beside so many of its neighbours.
const FEW_NODES: usize = 200;
const TRIED_NEIGHBOURS: usize = 24;
/// One in so many better places is overlooked.
const BLINK: usize = 100;

/// What insertion needs to know of a fleet's problem.
pub struct Inserter {
    /// For each node the nearest customers, itself first.
    neighbours: Lists<u32>,
    /// For each customer the first of its chain, and for that one the whole chain. A *chain* is a
    /// row of customers with certain arcs between them, and is mostly a single one.
    firsts: Vec<u32>,
    chains: Lists<u32>,
    pub partners: Partners,
    /// A row for each head, with the cost from each tail.
    incoming: Vec<i64>,
    /// The orders in which customers are inserted, each as a key for every node.
    orders: Vec<Vec<i64>>,
}

impl Inserter {
    pub fn new(fleet: &Fleet) -> Self {
        let nodes = 0..fleet.nodes as u32;
        let incoming: Vec<_> = nodes
            .clone()
            .flat_map(|head| nodes.clone().map(move |tail| fleet.cost(tail, head)))
            .collect();
        let distance =
            |a: u32, b: u32| fleet.cost(a, b).min(incoming[a as usize * fleet.nodes + b as usize]);
        let mut neighbours = Lists::default();
        for node in nodes.clone() {
            let key = |&other: &u32| {
                (if other == node { i64::MIN } else { distance(node, other) }, other)
            };
            let mut nearest: Vec<_> = fleet.customers.iter().map(key).collect();
            if nearest.len() > NEIGHBOURS {
                nearest.select_nth_unstable(NEIGHBOURS);
                nearest.truncate(NEIGHBOURS);
            }
            nearest.sort_unstable();
            neighbours.push(nearest.into_iter().map(|entry| entry.1));
        }
        let by = |key: &dyn Fn(usize) -> i64| (0..fleet.nodes).map(key).collect::<Vec<_>>();
        let from_depot = |node: usize| distance(fleet.depots[0], node as u32);
        let mut orders =
            vec![by(&|node| -from_depot(node)), by(&|node| -from_depot(node)), by(&from_depot)];
        for levels in &fleet.dimensions {
            orders.extend([
                by(&|node| -levels.least[node]),
                by(&|node| levels.most[node] - levels.least[node]),
            ]);
        }
        let (firsts, chains) = find_chains(fleet);
        Self { neighbours, firsts, chains, partners: Partners::new(fleet), incoming, orders }
    }

    /// The chain that a customer is in.
    fn chain(&self, customer: u32) -> &[u32] {
        self.chains.of(self.firsts[customer as usize])
    }

    /// Takes the customer's chain out of the plan, and gives the first of it.
    pub fn take_out(&self, fleet: &Fleet, plan: &mut Plan, customer: u32) -> u32 {
        self.chain(customer).iter().for_each(|&member| plan.remove(fleet, member));
        self.firsts[customer as usize]
    }

    pub fn neighbours(&self, node: u32) -> &[u32] {
        self.neighbours.of(node)
    }

    pub fn bytes(&self) -> usize {
        self.neighbours.bytes() + size_of_val(&*self.incoming)
    }

    /// By how much the arcs of the plan cost more than the cheapest of all, on average.
    pub fn usual_cost(&self, fleet: &Fleet, plan: &Plan) -> f64 {
        let nearest = fleet
            .customers
            .iter()
            .filter_map(|&node| Some(fleet.cost(node, *self.neighbours(node).get(1)?)));
        let least = nearest.min().unwrap_or(0);
        let taken =
            plan.stops.iter().filter(|stop| stop.next != stop.previous && stop.cost < FORBIDDEN);
        let costs: Vec<_> = taken.map(|stop| (stop.cost - least).abs() as f64).collect();
        (costs.iter().sum::<f64>() / costs.len().max(1) as f64).max(1.0)
    }

    /// Inserts the chains that begin with these customers, or else notes those as absent.
    pub fn recreate(
        &self,
        fleet: &Fleet,
        plan: &mut Plan,
        customers: &mut Vec<u32>,
        effort: &mut Effort<'_>,
    ) {
        customers.shuffle(effort.random);
        if let Some(keys) = self.orders.get(below(effort.random, 3 * self.orders.len() / 2 + 1)) {
            customers.sort_by_key(|&node| keys[node as usize]);
        }
        self.partners.bring_together(customers);
        // A customer that may be left out can be worth its while only together with others.
        let is_eager = effort.random.random_bool(0.3);
        for customer in customers.drain(..).filter(|&node| self.firsts[node as usize] == node) {
            let limit = fleet.cost(customer, customer);
            let (limit, random) = (if is_eager { FORBIDDEN } else { limit }, &mut *effort.random);
            let everywhere = (0..plan.stops.len() as u32)
                .filter(|&stop| plan.stops[stop as usize].vehicle != ABSENT);
            let (mut place, allowed) = (None, self.partners.places(fleet, plan, customer));
            if let Some(allowed) = &allowed {
                place =
                    self.cheapest(fleet, plan, (customer, limit), allowed.iter().copied(), random);
                effort.spent += 100 + 8 * allowed.len() as u64;
            } else if fleet.nodes > FEW_NODES {
                let near = self.neighbours(customer).iter().take(TRIED_NEIGHBOURS).copied();
                let stops = near
                    .filter(|&stop| plan.stops[stop as usize].vehicle != ABSENT)
                    .chain(fleet.nodes as u32..plan.stops.len() as u32);
                let beside = stops.flat_map(|stop| [stop, plan.stops[stop as usize].previous]);
                place = self.cheapest(fleet, plan, (customer, limit), beside, random);
                effort.spent += 8 * (TRIED_NEIGHBOURS as u64 + u64::from(plan.used));
            }
            if place.is_none() && allowed.is_none() {
                place = self.cheapest(fleet, plan, (customer, limit), everywhere, random);
                effort.spent += 3 * plan.stops.len() as u64;
            }
            let Some(after) = place else {
                plan.absent.push(customer);
                continue;
            };
            self.chain(customer).iter().rev().for_each(|&node| plan.insert(fleet, node, after));
            effort.spent +=
                40 + 4 * plan.refresh(fleet, plan.stops[after as usize].vehicle).unwrap_or(0);
        }
        plan.refresh_order(fleet);
    }

    /// The stop after which the customer's chain fits and adds least, if that is less than the limit.
    #[inline]
    fn cheapest(
        &self,
        fleet: &Fleet,
        plan: &Plan,
        (customer, limit): (u32, i64),
        stops: impl Iterator<Item = u32>,
        random: &mut Random,
    ) -> Option<u32> {
        let chain = self.chain(customer);
        let entering = &self.incoming[customer as usize * fleet.nodes..][..fleet.nodes];
        let leaving = &fleet.costs[chain[chain.len() - 1] as usize * fleet.nodes..][..fleet.nodes];
        let (mut best, mut least) = (None, limit + limit / FORBIDDEN * FORBIDDEN / 2);
        stops.for_each(|after| {
            let stop = &plan.stops[after as usize];
            let added = entering[stop.node as usize]
                + leaving[plan.stops[stop.next as usize].node as usize]
                - stop.cost;
            if added < least && plan.fits(fleet, chain, after) && below(random, BLINK) != 0 {
                (best, least) = (Some(after), added);
            }
        });
        best
    }
}

/// The first customer of each one's chain, and the chain that begins with each.
fn find_chains(fleet: &Fleet) -> (Vec<u32>, Lists<u32>) {
    let is_customer = |node: &u32| fleet.customers.binary_search(node).is_ok();
    let successor = |node: u32| {
        fleet
            .certain_head(node)
            .filter(|head| *head != node && is_customer(&node) && is_customer(head))
    };
    let mut successors: Vec<_> = (0..fleet.nodes as u32).map(successor).collect();
    let mut is_first = vec![true; fleet.nodes];
    // Where the circuits of several vehicles are merged, two arcs into one node may seem certain.
    for successor in &mut successors {
        successor.take_if(|head| !std::mem::take(&mut is_first[*head as usize]));
    }
    let (mut firsts, mut chains): (Vec<_>, _) =
        ((0..fleet.nodes as u32).collect(), Lists::default());
    for node in 0..fleet.nodes as u32 {
        let next = |&last: &u32| successors[last as usize].filter(|_| is_first[node as usize]);
        let chain: Vec<_> = std::iter::successors(Some(node), next).take(fleet.nodes).collect();
        chain[1..].iter().for_each(|&member| firsts[member as usize] = node);
        chains.push(chain);
    }
    (firsts, chains)
}
