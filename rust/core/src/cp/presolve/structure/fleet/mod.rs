//! Vehicles that visit customers, with a cost for each arc, and with loads and times.

mod dimensions;
mod positions;

use super::Root;
use super::arcs::visit_arc_rows;
use super::costs::Costs;
use crate::cp::constraints::{Constraint, ConstraintKind, Edge, Gauge, Routing};
use crate::cp::presolve::row::Row;
use crate::cp::variables::Int;
use dimensions::Steps;
use positions::Positions;

pub use dimensions::Levels;

const MOST_NODES: usize = 1 << 12;
/// Costs are scaled to at most this, so that a plan without a forbidden arc is the cheaper.
const DEAREST: f64 = (1_u64 << 34) as f64;
/// The cost of an arc that must not be taken.
pub const FORBIDDEN: i64 = 1 << 48;

/// What a variable says of a plan.
#[derive(Clone, Copy)]
pub enum Role {
    None,
    Arc(Edge),
    Successor { node: u32, x: Int },
    Position(u32),
    Level { dimension: u32, node: u32, x: Int },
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
    Positions(Positions),
}

impl Fleet {
    /// The problem of the model's largest circuit.
    pub(super) fn of(root: &Root, room: usize) -> Option<Self> {
        let circuits = root.constraints().filter_map(|(_, all)| Some((all.routing()?.nodes, all)));
        let (nodes, stated) = circuits.max_by_key(|circuit| circuit.0)?;
        can_hold(nodes, room).then_some(())?;
        let constraint = stated.mapped(&|x| root.view(x));
        let (routing, mut roles) = (constraint.routing()?, vec![Role::None; root.domains.len()]);
        let prices = if routing.successors.is_empty() {
            price_arcs(root, routing, &mut roles)
        } else {
            price_successors(root, routing, &mut roles)
        };
        roles[0] = Role::None;
        let must_be_visited = |&node: &usize| prices[node * nodes + node].is_none();
        let depots = match routing.depots {
            0 => vec![(0..nodes).find(must_be_visited).unwrap_or(0) as u32],
            1 if routing.successors.is_empty() => vec![0; nodes - 1],
            count => (0..count as u32).collect(),
        };
        let customers: Vec<_> =
            (0..nodes as u32).filter(|node| depots.binary_search(node).is_err()).collect();
        let (costs, dimensions) = (scaled(&prices), Vec::new());
        let mut fleet = Self {
            nodes,
            depots,
            customers,
            costs,
            dimensions,
            precedences: Vec::new(),
            roles,
            statement: Statement::Circuit(constraint.clone()),
        };
        let differences = fleet.read_rows(root, routing);
        for dimension in routing.dimensions {
            fleet.add_stated_dimension(root, dimension)?;
        }
        fleet.precedences = differences.iter().filter_map(|row| fleet.precedence_of(row)).collect();
        if routing.successors.is_empty() || routing.depots == 0 {
            let depot = fleet.depots[0] as usize;
            fleet.costs[depot * nodes + depot] = 0;
        }
        fleet.guess_costs();
        (!fleet.customers.is_empty()).then_some(fleet)
    }

    /// The problem of a tour that is stated as the node at each position.
    pub(super) fn of_positions(root: &Root, room: usize) -> Option<Self> {
        let (positions, prices) = Positions::find(root, room)?;
        let (nodes, mut roles) = (positions.of.len(), vec![Role::None; root.domains.len()]);
        for (position, x) in (0..).zip(&positions.of).filter(|entry| entry.1.variable() != 0) {
            roles[x.variable() as usize] = Role::Position(position);
        }
        let mut costs = scaled(&prices);
        costs[0] = 0;
        Some(Self {
            nodes,
            depots: vec![0],
            customers: (1..nodes as u32).collect(),
            costs,
            dimensions: Vec::new(),
            precedences: Vec::new(),
            roles,
            statement: Statement::Positions(positions),
        })
    }

    pub fn positions(&self) -> Option<&Positions> {
        match &self.statement {
            Statement::Circuit(_) => None,
            Statement::Positions(positions) => Some(positions),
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
        match &self.statement {
            Statement::Circuit(constraint) => constraint.routes(&|x| x.value(values)),
            Statement::Positions(positions) => vec![positions.route(values)],
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.costs) * (1 + self.dimensions.len()) + 2 * size_of_val(&*self.roles)
    }

    fn arc_of(&self, literal: Int) -> Option<Edge> {
        match self.roles[literal.variable() as usize] {
            Role::Arc(arc) if arc.literal == literal => Some(arc),
            _ => None,
        }
    }

    /// Finds the dimensions and the number of vehicles among the model's rows. Gives the rows of two
    /// variables that always hold.
    fn read_rows(&mut self, root: &Root, routing: Routing<'_>) -> Vec<Row> {
        let (mut steps, mut others, mut vehicles) =
            (Steps::default(), Vec::<Row>::new(), self.depots.len());
        visit_arc_rows(
            root,
            |literal| self.arc_of(literal),
            &mut |arc: Edge, row| steps.add((arc.tail, arc.head), &row),
            &mut |row| {
                vehicles = vehicles.min(self.most_routes(&row, routing).unwrap_or(usize::MAX));
                others.extend(
                    (row.terms.len() == 2 && !root.is_switch(row.terms[0].0)).then_some(row),
                );
            },
        );
        self.depots.truncate(vehicles.max(1));
        self.add_dimensions(root, steps, &others);
        others
    }

    /// The most routes that the row allows, if it counts the arcs that leave the depot, or those
    /// that enter it.
    fn most_routes(&self, row: &Row, routing: Routing<'_>) -> Option<usize> {
        let sign = row.terms.first()?.1;
        let bound = if sign > 0 { row.upper } else { -row.lower };
        let counts = |is_at_depot: fn(Edge) -> bool, cost: fn(&Self, u32) -> i64| {
            let is_counted = |&(x, coefficient): &(u32, i64)| {
                coefficient == sign && self.arc_of(Int::of(x)).is_some_and(is_at_depot)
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

    /// If no arc costs anything, the objective is about something else, and short steps serve it.
    fn guess_costs(&mut self) {
        let is_free = self.costs.iter().all(|&cost| cost == 0 || cost == FORBIDDEN);
        if let Some(levels) = self.dimensions.last().filter(|_| is_free) {
            for (cost, &step) in self.costs.iter_mut().zip(&levels.steps) {
                *cost = step.clamp(0, DEAREST as i64).max(*cost);
            }
        }
    }
}

/// Whether a fleet of so many nodes is searched, with `room` bytes to spare.
fn can_hold(nodes: usize, room: usize) -> bool {
    (3..=MOST_NODES).contains(&nodes) && 32 * nodes * nodes <= room
}

/// The cost of each arc that may be taken. Of parallel arcs the cheapest counts.
fn price_arcs(root: &Root, routing: Routing<'_>, roles: &mut [Role]) -> Vec<Option<f64>> {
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
        roles[arc.literal.variable() as usize] = Role::Arc(arc);
    }
    chosen.into_iter().map(|best| Some(best?.0)).collect()
}

/// The same from the costs of the successors, and of the functions of one successor.
fn price_successors(root: &Root, routing: Routing<'_>, roles: &mut [Role]) -> Vec<Option<f64>> {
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
    prices
}

fn scaled(prices: &[Option<f64>]) -> Vec<i64> {
    let dearest = prices.iter().flatten().fold(1.0, |most, price| price.abs().max(most));
    let factor = (DEAREST / dearest).min(16.0);
    prices.iter().map(|price| price.map_or(FORBIDDEN, |price| (price * factor) as i64)).collect()
}
