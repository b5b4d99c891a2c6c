//! Vehicles that visit customers, with a cost for each arc, and with loads and times.

mod dimensions;
mod giant_tour;
mod indexing;
mod positions;
mod prices;
mod rules;
mod totals;
mod vehicles;

use std::cmp::Reverse;

use super::Root;
use crate::cp::constraints::{Constraint, ConstraintKind, Edge, Routing};
use crate::cp::presolve::row::Row;
use crate::cp::variables::Int;
use indexing::{add_indexed_steps, count_lookups};
use positions::Positions;
use prices::{price_arcs, price_successors, scaled};
use rules::{Rules, arc_of};

pub use dimensions::Levels;

const MOST_NODES: usize = 1 << 12;
/// The cost of an arc that must not be taken.
pub const FORBIDDEN: i64 = 1 << 48;

/// What a variable says of a plan.
#[derive(Clone, Copy)]
pub enum Role {
    None,
    /// Unless each vehicle has a circuit of its own, there is only the circuit 0.
    Arc {
        circuit: u32,
        arc: Edge,
    },
    Successor {
        node: u32,
        x: Int,
    },
    Position(u32),
    Level {
        dimension: u32,
        node: u32,
        x: Int,
    },
}

/// A vehicle routing problem. A single circuit is one vehicle, whose depot is one of its nodes.
pub struct Fleet {
    pub nodes: usize,
    /// The depot of each vehicle. Either all have the same one, or each has its own.
    pub depots: Vec<u32>,
    pub customers: Vec<u32>,
    /// A row for each tail. A customer's loop leaves it out, and a depot's leaves a vehicle idle.
    pub costs: Vec<i64>,
    pub dimensions: Vec<Levels>,
    /// Pairs of customers, such as a pickup and its delivery, that one vehicle visits in that order.
    pub precedences: Vec<[u32; 2]>,
    /// By variable.
    pub roles: Vec<Role>,
    statement: Statement,
}

/// How the model states the routes.
enum Statement {
    Circuit(Constraint),
    /// One circuit through all depots, and for each vehicle the node at which it arrives last.
    GiantTour(Constraint, Vec<u32>),
    /// A circuit for each vehicle, over the same nodes. All begin at the first vehicle's depot.
    Vehicles(Vec<Constraint>),
    Positions(Positions),
}

impl Fleet {
    /// The problem of the model's largest circuits.
    pub(super) fn of(root: &Root, room: usize) -> Option<Self> {
        let stated = || root.constraints().filter_map(|(_, all)| Some((all.routing()?.nodes, all)));
        let nodes = stated().map(|circuit| circuit.0).max()?;
        can_hold(nodes, room).then_some(())?;
        let largest = stated().filter(|circuit| circuit.0 == nodes);
        let circuits: Vec<_> = largest.map(|circuit| circuit.1.mapped(&|x| root.view(x))).collect();
        let mut fleet = Self::of_vehicles(root, &circuits, room).or_else(|| {
            // Of a circuit of successors and one of predecessors, the arrays go by the main one.
            let lookups = count_lookups(root, &circuits);
            let main = lookups.into_iter().zip(&circuits).min_by_key(|pair| Reverse(pair.0))?;
            Self::of_circuit(root, main.1, room)
        })?;
        fleet.guess_costs(root);
        (!fleet.customers.is_empty()).then_some(fleet)
    }

    fn of_circuit(root: &Root, constraint: &Constraint, room: usize) -> Option<Self> {
        let (routing, mut roles) = (constraint.routing()?, vec![Role::None; root.domains.len()]);
        let (nodes, has_arcs) = (routing.nodes, routing.successors.is_empty());
        let prices = if has_arcs {
            price_arcs(root, routing, 0, &mut roles)
        } else {
            price_successors(root, routing, &mut roles)
        };
        let must_be_visited = |&node: &usize| prices[node * nodes + node].is_none();
        let first = (0..nodes).find(must_be_visited).unwrap_or(0) as u32;
        let depots = match (routing.depots, has_arcs) {
            (0, true) => vec![first],
            (1, true) => vec![0; nodes - 1],
            // A plain circuit of successors has none until its dimensions show them.
            (count, _) => (0..count as u32).collect(),
        };
        let mut fleet = Self::new(&prices, depots, roles, Statement::Circuit(constraint.clone()));
        let pairs = fleet.read_rows(root, routing, room);
        for dimension in routing.dimensions {
            fleet.add_stated_dimension(root, dimension)?;
        }
        if fleet.depots.is_empty() && fleet.split_giant_tour(constraint).is_none() {
            fleet.drop_dimensions();
            fleet.depots = vec![first];
            fleet.customers.remove(first as usize);
        }
        fleet.add_precedences(root, &pairs);
        if matches!(fleet.statement, Statement::Circuit(_)) && (has_arcs || routing.depots == 0) {
            fleet.costs[fleet.depots[0] as usize * (nodes + 1)] = 0;
        }
        Some(fleet)
    }

    /// The problem of a tour that is stated as the node at each position.
    pub(super) fn of_positions(root: &Root, room: usize) -> Option<Self> {
        let (positions, prices) = Positions::find(root, room)?;
        let mut roles = vec![Role::None; root.domains.len()];
        for (position, x) in (0..).zip(&positions.of).filter(|entry| entry.1.variable() != 0) {
            roles[x.variable() as usize] = Role::Position(position);
        }
        let mut fleet = Self::new(&prices, vec![0], roles, Statement::Positions(positions));
        fleet.costs[0] = 0;
        Some(fleet)
    }

    /// Every node that is no depot is a customer.
    fn new(
        prices: &[Option<f64>],
        depots: Vec<u32>,
        roles: Vec<Role>,
        statement: Statement,
    ) -> Self {
        let (nodes, costs) = (prices.len().isqrt(), scaled(prices));
        let customers = (0..nodes as u32).filter(|node| depots.binary_search(node).is_err());
        let (customers, dimensions, precedences) = (customers.collect(), Vec::new(), Vec::new());
        Self { nodes, depots, customers, costs, dimensions, precedences, roles, statement }
    }

    pub fn positions(&self) -> Option<&Positions> {
        if let Statement::Positions(positions) = &self.statement { Some(positions) } else { None }
    }

    /// The node that the model has after a vehicle's last customer.
    pub fn arrival(&self, vehicle: usize) -> u32 {
        match &self.statement {
            Statement::GiantTour(_, arrivals) => arrivals[vehicle],
            _ => self.depots[vehicle],
        }
    }

    #[inline]
    pub fn cost(&self, tail: u32, head: u32) -> i64 {
        self.costs[tail as usize * self.nodes + head as usize]
    }

    /// The head of the only arc that may leave this tail, if there is no other.
    pub fn certain_head(&self, tail: u32) -> Option<u32> {
        let mut heads = (0..self.nodes as u32).filter(|&head| self.cost(tail, head) < FORBIDDEN);
        heads.next().filter(|_| heads.next().is_none())
    }

    pub fn shares_depot(&self) -> bool {
        self.depots.first() == self.depots.last()
    }

    /// The nodes of each route in a solution.
    pub fn routes(&self, values: &[i64]) -> Vec<Vec<usize>> {
        let routes = |circuit: &Constraint| circuit.routes(&|x| x.value(values));
        match &self.statement {
            Statement::Circuit(circuit) => routes(circuit),
            Statement::GiantTour(circuit, _) => self.cut_at_depots(routes(circuit).concat()),
            Statement::Vehicles(all) => {
                self.with_own_depots(all.iter().map(|one| routes(one).concat()))
            }
            Statement::Positions(positions) => vec![positions.route(values)],
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.costs) * (1 + self.dimensions.len()) + 2 * size_of_val(&*self.roles)
    }

    /// Finds the dimensions and the number of vehicles among the model's rows. Gives the rows of two
    /// variables that always hold.
    fn read_rows(&mut self, root: &Root, routing: Routing<'_>, room: usize) -> Vec<Row> {
        let mut vehicles = self.depots.len();
        let (mut all, pairs) = Rules::of(root, &self.roles, (1, self.nodes), |row| {
            vehicles = vehicles.min(self.most_routes(row, routing).unwrap_or(usize::MAX));
        });
        self.depots.truncate(vehicles.max(1));
        let mut rules = all.remove(0);
        if !routing.successors.is_empty() {
            add_indexed_steps(root, self, &mut rules.steps, room / 2);
        }
        self.add_rules(root, rules, &pairs);
        pairs
    }

    /// The most routes that the row allows, if it counts the arcs that leave the depot, or those
    /// that enter it.
    fn most_routes(&self, row: &Row, routing: Routing<'_>) -> Option<usize> {
        let sign = row.terms.first()?.1;
        let bound = if sign > 0 { row.upper } else { -row.lower };
        let counts = |is_at_depot: fn(Edge) -> bool, cost: fn(&Self, u32) -> i64| {
            let is_counted = |&(x, coefficient): &(u32, i64)| {
                coefficient == sign
                    && arc_of(&self.roles, Int::of(x)).is_some_and(|arc| is_at_depot(arc.1))
            };
            let allowed = self.customers.iter().filter(|&&node| cost(self, node) < FORBIDDEN);
            // The arcs that are taken for certain have left the row.
            row.terms
                .iter()
                .all(is_counted)
                .then(|| allowed.count().checked_sub(row.terms.len()))?
        };
        let certain = counts(|arc| arc.tail == 0, |fleet, node| fleet.cost(0, node))
            .or_else(|| counts(|arc| arc.head == 0, |fleet, node| fleet.cost(node, 0)))?;
        let taken = routing.arcs.iter().filter(|arc| arc.literal == Int::TRUE);
        (certain <= taken.count()).then_some(())?;
        usize::try_from(bound / i128::from(sign.abs()) + certain as i128).ok()
    }
}

/// Whether a fleet of so many nodes is searched, with `room` bytes to spare.
fn can_hold(nodes: usize, room: usize) -> bool {
    (3..=MOST_NODES).contains(&nodes) && 32 * nodes * nodes <= room
}
