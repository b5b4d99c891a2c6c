//! Routes as linked lists, with what it takes to judge an insertion in constant time.

use crate::cp::presolve::structure::fleet::{Fleet, Role};

/// The vehicle of a customer that is on no route.
pub const ABSENT: u32 = u32::MAX;

/// A customer, or the depot of one vehicle.
#[derive(Clone, Copy)]
pub struct Stop {
    pub node: u32,
    pub previous: u32,
    pub next: u32,
    pub vehicle: u32,
    /// That of the arc to the next stop.
    pub cost: i64,
}

/// The stops are the nodes, and then one for each vehicle, with which its route begins and ends.
#[derive(Default)]
pub struct Plan {
    pub stops: Vec<Stop>,
    /// For each stop and dimension, the lowest level there, and the highest from which the rest of
    /// its route keeps its limits.
    levels: Vec<[i64; 2]>,
    /// The node at each position, if the model states those.
    order: Vec<u32>,
    pub absent: Vec<u32>,
    /// The vehicles from this one on have never been used.
    pub used: u32,
    pub cost: i64,
}

impl Clone for Plan {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.stops.clone_from(&source.stops);
        self.levels.clone_from(&source.levels);
        self.order.clone_from(&source.order);
        self.absent.clone_from(&source.absent);
        (self.used, self.cost) = (source.used, source.cost);
    }
}

impl Plan {
    /// A plan in which no customer is visited.
    pub fn empty(fleet: &Fleet) -> Self {
        let stop = |stop, node, vehicle| Stop {
            node,
            previous: stop,
            next: stop,
            vehicle,
            cost: fleet.cost(node, node),
        };
        let mut plan = Self { absent: fleet.customers.clone(), ..Self::default() };
        (0..fleet.nodes as u32).for_each(|node| plan.push(fleet, stop(node, node, ABSENT)));
        plan.cost = fleet.customers.iter().map(|&node| fleet.cost(node, node)).sum();
        for _ in 0..if fleet.shares_depot() { 1 } else { fleet.depots.len() } {
            plan.add_vehicle(fleet);
        }
        plan
    }

    /// The plan with these routes, unless they do not fit the fleet.
    pub fn with_routes(fleet: &Fleet, routes: Vec<Vec<usize>>) -> Option<Self> {
        let mut plan = Self::empty(fleet);
        for (number, mut route) in routes.into_iter().enumerate() {
            let own = || fleet.depots.binary_search(&(route[0] as u32)).ok();
            let vehicle = if fleet.shares_depot() { number } else { own()? };
            let depot = *fleet.depots.get(vehicle)? as usize;
            let first = route.iter().position(|&node| node == depot)?;
            route.rotate_left(first);
            for &node in route[1..].iter().rev() {
                (plan.stops[node].vehicle == ABSENT).then_some(())?;
                plan.insert(fleet, node as u32, (fleet.nodes + vehicle) as u32);
            }
            plan.refresh(fleet, vehicle as u32);
        }
        plan.absent.retain(|&node| plan.stops[node as usize].vehicle == ABSENT);
        plan.refresh_order(fleet);
        Some(plan)
    }

    /// Works out the node at each position, if the model states those.
    pub fn refresh_order(&mut self, fleet: &Fleet) {
        if fleet.positions().is_some() {
            let mut order = std::mem::take(&mut self.order);
            order.clear();
            order.extend(fleet.depots.iter().copied().chain(self.route(fleet, 0)));
            self.order = order;
        }
    }

    fn push(&mut self, fleet: &Fleet, stop: Stop) {
        let limits = fleet
            .dimensions
            .iter()
            .map(|all| [all.least[stop.node as usize], all.most[stop.node as usize]]);
        self.levels.extend(limits);
        self.stops.push(stop);
    }

    fn add_vehicle(&mut self, fleet: &Fleet) {
        if let Some(&node) = fleet.depots.get(self.used as usize) {
            let (stop, cost) = (self.stops.len() as u32, fleet.cost(node, node));
            self.push(fleet, Stop { node, previous: stop, next: stop, vehicle: self.used, cost });
            (self.used, self.cost) = (self.used + 1, self.cost + cost);
        }
    }

    fn link(&mut self, fleet: &Fleet, tail: u32, head: u32) {
        let cost = fleet.cost(self.stops[tail as usize].node, self.stops[head as usize].node);
        self.cost += cost - std::mem::replace(&mut self.stops[tail as usize].cost, cost);
        (self.stops[tail as usize].next, self.stops[head as usize].previous) = (head, tail);
    }

    /// It leaves the levels and the list of absent customers as they are.
    pub fn insert(&mut self, fleet: &Fleet, customer: u32, after: u32) {
        let Stop { next, vehicle, .. } = self.stops[after as usize];
        self.link(fleet, after, customer);
        self.link(fleet, customer, next);
        self.stops[customer as usize].vehicle = vehicle;
        // A shared depot always has an idle vehicle in the plan, as long as there is one.
        if vehicle + 1 == self.used {
            self.add_vehicle(fleet);
        }
    }

    /// As `insert`, it leaves those as they are.
    pub fn remove(&mut self, fleet: &Fleet, customer: u32) {
        let Stop { previous, next, .. } = self.stops[customer as usize];
        self.link(fleet, previous, next);
        self.link(fleet, customer, customer);
        self.stops[customer as usize].vehicle = ABSENT;
    }

    /// The customers of a vehicle, in their order.
    pub fn route(&self, fleet: &Fleet, vehicle: u32) -> impl Iterator<Item = u32> {
        let (depot, next) =
            (fleet.nodes as u32 + vehicle, |&stop: &u32| Some(self.stops[stop as usize].next));
        std::iter::successors(next(&depot), next).take_while(move |&stop| stop != depot)
    }

    /// Works out the levels of a route. Gives its number of steps, or nothing if it breaks a limit.
    pub fn refresh(&mut self, fleet: &Fleet, vehicle: u32) -> Option<u64> {
        let (depot, count, mut steps, mut is_kept) =
            (fleet.nodes + vehicle as usize, fleet.dimensions.len(), 0, true);
        let home = self.stops[depot];
        for (dimension, limits) in fleet.dimensions.iter().enumerate() {
            let step = |tail: usize, head: usize| limits.steps[tail * fleet.nodes + head];
            let [mut lowest, mut highest] = self.levels[depot * count + dimension];
            let (mut tail, mut forward) = (home.node as usize, home.next as usize);
            let (mut head, mut backward) = (home.node as usize, home.previous as usize);
            while forward != depot {
                lowest = (lowest + step(tail, forward)).max(limits.least[forward]);
                highest = (highest - step(backward, head)).min(limits.most[backward]);
                is_kept &= lowest <= limits.most[forward];
                self.levels[forward * count + dimension][0] = lowest;
                self.levels[backward * count + dimension][1] = highest;
                (tail, forward) = (forward, self.stops[forward].next as usize);
                (head, backward) = (backward, self.stops[backward].previous as usize);
                steps += 1;
            }
            is_kept &= lowest + step(tail, home.node as usize) <= limits.most[home.node as usize];
        }
        is_kept.then_some(steps)
    }

    /// Whether the route keeps its limits with these customers after this stop.
    #[inline]
    pub fn fits(&self, fleet: &Fleet, customers: &[u32], after: u32) -> bool {
        let (stop, count) = (self.stops[after as usize], fleet.dimensions.len());
        let head = self.stops[stop.next as usize].node as usize;
        fleet.dimensions.iter().enumerate().all(|(dimension, limits)| {
            let (mut tail, mut level) =
                (stop.node as usize, self.levels[after as usize * count + dimension][0]);
            for node in customers.iter().map(|&node| node as usize) {
                level = (level + limits.steps[tail * fleet.nodes + node]).max(limits.least[node]);
                if level > limits.most[node] {
                    return false;
                }
                tail = node;
            }
            level + limits.steps[tail * fleet.nodes + head]
                <= self.levels[stop.next as usize * count + dimension][1]
        })
    }

    pub fn value(&self, fleet: &Fleet, variable: u32) -> Option<i64> {
        // The node that comes after this one, which is not a depot that vehicles share.
        let successor = |node: u32| {
            let stop = fleet
                .depots
                .binary_search(&node)
                .map_or(node as usize, |vehicle| fleet.nodes + vehicle);
            let next = self.stops[stop].next;
            (next as usize).checked_sub(fleet.nodes).map_or(next, |vehicle| fleet.arrival(vehicle))
        };
        match fleet.roles[variable as usize] {
            Role::None => None,
            Role::Arc { circuit, arc } if !fleet.shares_depot() => {
                let [tail, head] = [arc.tail, arc.head].map(|node| {
                    if node == fleet.depots[0] { fleet.nodes as u32 + circuit } else { node }
                });
                let stop = self.stops[tail as usize];
                let next = if stop.vehicle == circuit { stop.next } else { tail };
                Some(arc.literal.inverse((next == head).into()))
            }
            Role::Arc { arc, .. } if arc.tail == fleet.depots[0] && arc.head != arc.tail => {
                let previous = self.stops[arc.head as usize].previous;
                Some(arc.literal.inverse((self.stops[previous as usize].node == arc.tail).into()))
            }
            Role::Arc { arc, .. } if arc.tail == fleet.depots[0] => {
                Some(arc.literal.inverse((self.absent.len() == fleet.customers.len()).into()))
            }
            Role::Arc { arc, .. } => {
                let next = self.stops[arc.tail as usize].next;
                Some(arc.literal.inverse((self.stops[next as usize].node == arc.head).into()))
            }
            Role::Successor { node, x } => Some(x.inverse(successor(node).into())),
            Role::Position(position) => {
                let (positions, node) = (fleet.positions()?, self.order.get(position as usize)?);
                Some(positions.of[position as usize].inverse(positions.labels[*node as usize]))
            }
            Role::Level { dimension, node, x } => Some(x.inverse(
                self.levels[node as usize * fleet.dimensions.len() + dimension as usize][0],
            )),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.stops) + size_of_val(&*self.levels) + size_of_val(&*self.order)
    }
}
