//! Merges the circuits of a fleet in which each vehicle has its own, and leaves out by loops the
//! customers of the others.
//!
//! Each vehicle gets a depot of its own, which keeps what the vehicles differ in: the arcs to the
//! depot and from it, and the limits at it. Between customers the most lenient vehicle counts.

use rustc_hash::FxHashMap;

use super::prices::{Prices, price_arcs};
use super::rules::Rules;
use super::{FORBIDDEN, Fleet, Levels, Role, Statement, can_hold};
use crate::cp::constraints::{Constraint, ConstraintKind, Routing};
use crate::cp::presolve::structure::{FAR, NO_LAG, Root};
use crate::cp::variables::Int;

/// How a node takes part.
#[derive(Clone, Copy, PartialEq)]
enum Node {
    Depot,
    /// At most one vehicle visits it. If none need, it has a price for being left out.
    Customer(Option<f64>),
}

impl Fleet {
    pub(super) fn of_vehicles(root: &Root, circuits: &[Constraint], room: usize) -> Option<Self> {
        let routings: Vec<_> = circuits.iter().filter_map(Constraint::routing).collect();
        let is_plain = |routing: &Routing<'_>| routing.depots == 0 && !routing.arcs.is_empty();
        let (count, own_nodes) = (routings.len(), routings.first()?.nodes);
        let nodes = own_nodes + count - 1;
        let room = room.checked_sub(count * own_nodes.pow(2) * size_of::<Option<f64>>())?;
        (count > 1 && routings.iter().all(is_plain) && can_hold(nodes, room)).then_some(())?;
        let kinds = kinds_of_nodes(root, &routings);
        let mut depots = (0..).zip(&kinds).filter(|pair| *pair.1 == Node::Depot);
        let home: u32 = depots.next().filter(|_| depots.next().is_none())?.0;
        let depots: Vec<_> = [home].into_iter().chain(own_nodes as u32..nodes as u32).collect();

        let mut roles = vec![Role::None; root.domains.len()];
        let goes_on = || !root.stop.should_stop();
        let own_prices = (0..).zip(&routings).map(|(circuit, &routing)| {
            goes_on().then(|| price_arcs(root, routing, circuit, &mut roles))
        });
        let own_prices: Vec<_> = own_prices.collect::<Option<_>>()?;
        let (rules, pairs) = Rules::of(root, &roles, (count, own_nodes), |_| {});
        let (mut prices, mut dimensions) = (vec![None; nodes * nodes], None::<Vec<Levels>>);
        for (((own, rules), &depot), circuit) in
            own_prices.iter().zip(rules).zip(&depots).zip(circuits)
        {
            goes_on().then_some(())?;
            let place = |node: usize| if node == home as usize { depot as usize } else { node };
            let mut one = Self::new(own, vec![home], roles, Statement::Circuit(circuit.clone()));
            one.add_rules(root, rules, &pairs);
            merge_prices(&mut prices, own, home as usize, place);
            let blank = || one.dimensions.iter().map(|_| Levels::strictest(nodes)).collect();
            let merged = dimensions.get_or_insert_with(blank);
            merged.truncate(one.dimensions.len());
            merged
                .iter_mut()
                .zip(&one.dimensions)
                .for_each(|(all, own)| all.admit(&one, own, place));
            roles = one.roles;
        }
        for (node, kind) in kinds.into_iter().enumerate() {
            if let Node::Customer(omission) = kind {
                prices[node * nodes + node] = omission;
            }
        }
        let (mut dimensions, statement) = (dimensions?, Statement::Vehicles(circuits.to_vec()));
        let steps = dimensions.iter_mut().flat_map(|levels| &mut levels.steps);
        steps.filter(|step| **step == FAR).for_each(|forbidden| *forbidden = NO_LAG);
        for role in &mut roles {
            if matches!(*role, Role::Level { dimension, .. } if dimension as usize >= dimensions.len())
            {
                *role = Role::None;
            }
        }
        let mut fleet = Self { dimensions, ..Self::new(&prices, depots, roles, statement) };
        fleet.add_precedences(root, &pairs);
        Some(fleet)
    }

    /// The routes of these cycles, of which each vehicle has one.
    pub(super) fn with_own_depots(
        &self,
        cycles: impl Iterator<Item = Vec<usize>>,
    ) -> Vec<Vec<usize>> {
        let route = |(mut cycle, &depot): (Vec<usize>, &u32)| {
            let home = cycle.iter().position(|&node| node == self.depots[0] as usize)?;
            cycle.rotate_left(home);
            cycle[0] = depot as usize;
            Some(cycle)
        };
        cycles.zip(&self.depots).filter_map(route).collect()
    }
}

impl Levels {
    /// The steps of arcs that no vehicle has stay at `FAR`.
    fn strictest(nodes: usize) -> Self {
        Self { least: vec![FAR; nodes], most: vec![-FAR; nodes], steps: vec![FAR; nodes * nodes] }
    }

    /// Allows whatever one vehicle's levels do. `place` gives what its nodes are here.
    fn admit(&mut self, vehicle: &Fleet, own: &Self, place: impl Fn(usize) -> usize) {
        let nodes = self.least.len();
        for tail in 0..vehicle.nodes {
            self.least[place(tail)] = self.least[place(tail)].min(own.least[tail]);
            self.most[place(tail)] = self.most[place(tail)].max(own.most[tail]);
            for head in 0..vehicle.nodes {
                let (arc, step) = (tail * vehicle.nodes + head, place(tail) * nodes + place(head));
                if tail == head {
                    self.steps[step] = NO_LAG;
                } else if vehicle.costs[arc] < FORBIDDEN {
                    self.steps[step] = self.steps[step].min(own.steps[arc]);
                }
            }
        }
    }
}

/// An arc into a customer saves what the vehicle's loop there costs.
fn merge_prices(all: &mut Prices, own: &Prices, home: usize, place: impl Fn(usize) -> usize) {
    let (nodes, own_nodes) = (all.len().isqrt(), own.len().isqrt());
    for (arc, price) in own.iter().enumerate() {
        let (tail, head) = (arc / own_nodes, arc % own_nodes);
        let Some(price) = price else { continue };
        let saved = own[head * own_nodes + head].filter(|_| head != home).unwrap_or(0.0);
        let merged = &mut all[place(tail) * nodes + place(head)];
        *merged = Some(merged.unwrap_or(f64::INFINITY).min(price - saved));
    }
}

/// A node is a customer if the model lets no two vehicles visit it.
fn kinds_of_nodes(root: &Root, routings: &[Routing<'_>]) -> Vec<Node> {
    let mut visits = vec![Vec::new(); routings[0].nodes];
    for routing in routings {
        let mut own = vec![Int::TRUE; routing.nodes];
        let loops = routing.arcs.iter().filter(|arc| arc.tail == arc.head);
        loops.for_each(|arc| own[arc.head as usize] = !arc.literal);
        let possible = visits.iter_mut().zip(own).filter(|pair| pair.1 != Int::FALSE);
        possible.for_each(|(all, visit)| all.push(visit));
    }
    let price = |literal: Int| {
        root.costs().by_variable[literal.variable() as usize] * literal.sign() as f64
    };
    let at_first = |visits: &Vec<Int>| match visits[..] {
        [Int::TRUE] => Node::Customer(None),
        [] | [_] => Node::Customer(Some(0.0)),
        [a, b] if a == !b => Node::Customer(None),
        _ => Node::Depot,
    };
    let mut kinds: Vec<_> = visits.iter().map(at_first).collect();
    let node_of: FxHashMap<Int, usize> =
        visits.iter().enumerate().filter_map(|(node, all)| Some((*all.first()?, node))).collect();
    let is_short = |stated: &&Constraint| {
        stated.as_linear().is_some_and(|sum| sum.terms.len() <= routings.len() + 1)
    };
    for constraint in root.constraints().map(|entry| entry.1).filter(is_short) {
        root.rows(constraint, &mut |row| {
            let Some(literals) = row.at_most_one(&root.domains) else { return };
            let nodes = literals.iter().filter_map(|literal| node_of.get(literal));
            let counted =
                |node: usize| literals.iter().filter(|x| visits[node].contains(x)).count();
            for &node in nodes.filter(|&&node| counted(node) == visits[node].len()) {
                let other = literals.iter().find(|literal| !visits[node].contains(literal));
                let omission = if row.is_equation() { other.map(|&x| price(x)) } else { Some(0.0) };
                if kinds[node] != Node::Customer(None) {
                    kinds[node] = Node::Customer(omission);
                }
            }
        });
    }
    kinds
}
