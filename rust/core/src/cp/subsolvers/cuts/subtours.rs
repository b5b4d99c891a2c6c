//! Subtour and capacity cuts. Some arc leaves a set of nodes that has no depot, and as many do as
//! it takes routes to carry the set's load.
//!
//! The sets that are tried are those that form as the heaviest arcs are contracted, and those that
//! grow from each node by the neighbour that is most strongly tied to them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Separation;
use crate::cp::kernel::trail::IntegerTrail;
use crate::cp::kernel::{Graph, LinearModel};
use crate::cp::variables::{Int, Term};
use crate::lists::Lists;
use crate::run::mixed;

/// An amount that grows along a route by at least each node's demand, and by no more than the
/// capacity from one node to any later one, both included.
struct Load {
    demands: Vec<i64>,
    capacity: i64,
}

/// A graph, with the loads that the model's rows put on its routes.
pub struct Routing {
    nodes: usize,
    depots: usize,
    /// The head and the literal of each arc, by its tail.
    leaving: Lists<(u32, Int)>,
    loads: Vec<Load>,
}

/// If its arc is taken, `to` is at least `from` plus the step.
#[derive(Clone, Copy)]
struct Leg {
    from: u32,
    to: u32,
    step: i64,
}

impl Routing {
    /// One for each graph of the model.
    pub fn all(model: &LinearModel, trail: &IntegerTrail) -> Vec<Self> {
        let mut legs: FxHashMap<Int, Vec<Leg>> = FxHashMap::default();
        for row in
            model.rows.iter().filter(|row| !model.graphs.is_empty() && row.guard.variable() != 0)
        {
            let (a, b) = match row.terms[..] {
                [Term { coefficient: 1, x }] => (x, Int::FALSE),
                [Term { coefficient: 1, x }, Term { coefficient: 1, x: y }] => (x, y),
                _ => continue,
            };
            let sides = [
                (a, b, Some(row.upper).filter(|&x| x < i64::MAX)),
                (-a, -b, row.lower.checked_neg()),
            ];
            for (a, b, most) in sides {
                let Some(step) = most.and_then(|most| (a.offset + b.offset).checked_sub(most))
                else {
                    continue;
                };
                // Either integer may be the earlier level, since a load may also be counted down.
                let both = [(a, b), (b, a)].map(|(from, to)| Leg {
                    from: from.signed_view,
                    to: to.signed_view ^ 1,
                    step,
                });
                legs.entry(row.guard).or_default().extend(both);
            }
        }
        model.graphs.iter().map(|graph| Self::new(graph, &legs, trail)).collect()
    }

    fn new(graph: &Graph, legs: &FxHashMap<Int, Vec<Leg>>, trail: &IntegerTrail) -> Self {
        let arcs = graph.arcs.iter().filter(|arc| trail.root_bounds(arc.2).1 > 0);
        let entries: Vec<_> = arcs.map(|&(tail, head, literal)| (tail, (head, literal))).collect();
        let leaving = Lists::new(graph.nodes, &entries);
        let mut routing =
            Self { nodes: graph.nodes, depots: graph.depots, leaving, loads: Vec::new() };
        let legs_of = |literal: Int| legs.get(&literal).map_or(&[][..], Vec::as_slice);
        let inner = |node: u32| node as usize >= graph.depots;
        let first = entries
            .iter()
            .find(|(tail, (head, x))| inner(*tail) && inner(*head) && !legs_of(*x).is_empty());
        for &(tail, (_, literal)) in first.into_iter().filter(|_| graph.depots > 0) {
            for leg in legs_of(literal).iter().filter(|leg| leg.from > 1) {
                routing.loads.extend(routing.load_from((tail, leg.from), &legs_of, trail));
            }
        }
        routing
    }

    /// The load whose level at this node is this signed view. The levels at the others follow from
    /// the legs.
    fn load_from<'l>(
        &self,
        (first, level): (u32, u32),
        legs_of: &impl Fn(Int) -> &'l [Leg],
        trail: &IntegerTrail,
    ) -> Option<Load> {
        let (mut levels, mut pending) = (vec![None; self.nodes], vec![first]);
        levels[first as usize] = Some(level);
        while let Some(tail) = pending.pop() {
            for &(head, literal) in
                self.leaving.of(tail).iter().filter(|arc| arc.0 as usize >= self.depots)
            {
                let leg = legs_of(literal)
                    .iter()
                    .find(|leg| Some(leg.from) == levels[tail as usize] && leg.to > 1);
                if let (Some(leg), None) = (leg, levels[head as usize]) {
                    levels[head as usize] = Some(leg.to);
                    pending.push(head);
                }
            }
        }
        // A node without a level has the constant, for which the bounds alone give the steps.
        let level = |node: usize| levels[node].unwrap_or(0);
        let bounds = |signed_view: u32| trail.root_bounds(Int { signed_view, offset: 0 });
        let (mut demands, mut arrivals) = (vec![i64::MAX; self.nodes], vec![i64::MAX; self.nodes]);
        for tail in 0..self.nodes {
            for &(head, literal) in self.leaving.of(tail as u32) {
                let head = head as usize;
                if head == tail || head < self.depots {
                    continue;
                }
                let (mut step, mut arrival) =
                    (bounds(level(head)).0 - bounds(level(tail)).1, bounds(level(head)).0);
                for leg in legs_of(literal).iter().filter(|leg| leg.to == level(head)) {
                    arrival = arrival.max(bounds(leg.from).0.saturating_add(leg.step));
                    step = if leg.from == level(tail) { step.max(leg.step) } else { step };
                }
                arrivals[head] = arrivals[head].min(arrival);
                demands[head] =
                    if tail < self.depots { demands[head] } else { demands[head].min(step) };
            }
        }
        let inner = self.depots..self.nodes;
        demands
            .iter_mut()
            .for_each(|demand| *demand = if *demand == i64::MAX { 0 } else { *demand });
        let highest = inner.clone().map(|node| bounds(level(node)).1).max()?;
        let lowest =
            inner.clone().map(|node| arrivals[node].saturating_sub(demands[node])).min()?;
        let capacity = highest.checked_sub(lowest).filter(|&capacity| capacity > 0)?;
        let total: i128 = demands.iter().map(|&demand| i128::from(demand.max(0))).sum();
        (total > capacity.into()).then_some(Load { demands, capacity })
    }
}

/// A set of nodes without a depot, with what its cuts depend on.
#[derive(Clone)]
struct Subset {
    members: Vec<u32>,
    /// The value of the arcs within it, loops included.
    inside: f64,
    /// Whether it has a node that must be visited, and the demands of those for each load.
    is_visited: bool,
    demands: Vec<i128>,
    /// The same for all subsets with these members.
    hash: u64,
}

impl Subset {
    fn absorb(&mut self, other: &Self, between: f64) {
        self.members.extend(&other.members);
        self.demands.iter_mut().zip(&other.demands).for_each(|(sum, more)| *sum += more);
        (self.inside, self.hash) = (self.inside + other.inside + between, self.hash ^ other.hash);
        self.is_visited |= other.is_visited;
    }

    /// The fewest arcs that leave it.
    fn needed(&self, routing: &Routing) -> i128 {
        let routes =
            |(&demand, load): (&i128, &Load)| (demand - 1).div_euclid(load.capacity.into()) + 1;
        self.demands.iter().zip(&routing.loads).map(routes).fold(self.is_visited.into(), i128::max)
    }
}

impl Separation<'_> {
    pub fn subtours(&mut self, routing: &Routing) {
        let (mut singles, mut ties) = (Vec::new(), vec![Vec::new(); routing.nodes]);
        for tail in 0..routing.nodes as u32 {
            let arcs = routing.leaving.of(tail);
            let is_visited = arcs.iter().all(|arc| arc.0 != tail);
            // A node that may be left out counts only if its demand is negative.
            let demand = |load: &Load| {
                load.demands[tail as usize].min(if is_visited { i64::MAX } else { 0 }).into()
            };
            let mut single = Subset {
                members: vec![tail],
                inside: 0.0,
                is_visited,
                demands: routing.loads.iter().map(demand).collect(),
                hash: mixed(tail.into()),
            };
            for &(head, literal) in arcs {
                let value = self.value(literal).unwrap_or(0.0);
                if head == tail {
                    single.inside += value;
                } else if value > 1e-6 && head.min(tail) as usize >= routing.depots {
                    ties[tail as usize].push((head, value));
                    ties[head as usize].push((tail, value));
                }
            }
            self.spend(5 * arcs.len());
            singles.push(single);
        }
        let mut broken = Vec::new();
        let mut seen = FxHashSet::default();
        // Without a depot, one node that must be visited stays outside.
        let visited = singles.iter().filter(|single| single.is_visited).count();
        let mut judge = |subset: &Subset| {
            let leaving = subset.members.len() as f64 - subset.inside;
            let violation = subset.needed(routing) as f64 - leaving;
            let is_inside = |&node: &u32| singles[node as usize].is_visited;
            let is_proper = || {
                routing.depots > 0
                    || subset.members.iter().filter(|x| is_inside(x)).count() < visited
            };
            if violation > 0.02 && is_proper() && seen.insert(subset.hash) {
                broken.push((violation / (subset.members.len() as f64).sqrt(), subset.clone()));
            }
        };
        contract(&singles, &ties, &mut judge);
        for seed in routing.depots..routing.nodes {
            if !self.spend(grow(seed, &singles, &ties, &mut judge)) {
                break;
            }
        }
        broken.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, subset) in broken.into_iter().take(2 * routing.nodes.min(200)) {
            self.offer_subset(routing, &subset);
        }
    }

    /// States the cut by the arcs within the subset, or by those that leave it if they are fewer.
    fn offer_subset(&mut self, routing: &Routing, subset: &Subset) {
        let mut is_member = vec![false; routing.nodes];
        subset.members.iter().for_each(|&node| is_member[node as usize] = true);
        let arcs = subset.members.iter().flat_map(|&tail| routing.leaving.of(tail));
        let (within, leaving): (Vec<&(u32, Int)>, Vec<_>) =
            arcs.partition(|arc| is_member[arc.0 as usize]);
        let needed = subset.needed(routing);
        self.spend(3 * (within.len() + leaving.len()));
        if within.len() <= leaving.len() {
            self.offer_over(
                within.iter().map(|arc| (1, arc.1)),
                subset.members.len() as i128 - needed,
            );
        } else {
            self.offer_over(leaving.iter().map(|arc| (-1, arc.1)), -needed);
        }
    }
}

/// Joins the nodes by their ties, heaviest first, and shows each set that forms.
fn contract(singles: &[Subset], ties: &[Vec<(u32, f64)>], judge: &mut impl FnMut(&Subset)) {
    let edges = (0..)
        .zip(ties)
        .flat_map(|(tail, ties)| ties.iter().map(move |&(head, value)| (tail, head, value)));
    let mut edges: Vec<(u32, u32, f64)> = edges.filter(|edge| edge.0 < edge.1).collect();
    edges.sort_by(|a, b| b.2.total_cmp(&a.2));
    let (mut sets, mut owners) = (singles.to_vec(), (0..singles.len()).collect::<Vec<_>>());
    for (tail, head, _) in edges {
        let mut pair = [owners[tail as usize], owners[head as usize]];
        pair.sort_by_key(|&set| sets[set].members.len());
        let Ok([small, large]) = sets.get_disjoint_mut(pair) else { continue };
        let near = small.members.iter().flat_map(|&node| &ties[node as usize]);
        large.absorb(
            small,
            near.filter(|tie| owners[tie.0 as usize] == pair[1]).map(|tie| tie.1).sum(),
        );
        small.members.drain(..).for_each(|node| owners[node as usize] = pair[1]);
        judge(large);
    }
}

/// Shows each set that grows from the seed, and gives the work.
fn grow(
    seed: usize,
    singles: &[Subset],
    ties: &[Vec<(u32, f64)>],
    judge: &mut impl FnMut(&Subset),
) -> usize {
    let (mut subset, mut pulls, mut near) =
        (singles[seed].clone(), vec![0.0; singles.len()], Vec::new());
    let (mut last, mut work) = (seed, singles.len());
    loop {
        pulls[last] = f64::NEG_INFINITY;
        for &(other, value) in &ties[last] {
            near.extend((pulls[other as usize] == 0.0).then_some(other as usize));
            pulls[other as usize] += value;
        }
        work += 50 + 2 * near.len();
        let strongest = (0..near.len()).max_by(|&a, &b| pulls[near[a]].total_cmp(&pulls[near[b]]));
        let Some(place) = strongest else { return work };
        last = near.swap_remove(place);
        subset.absorb(&singles[last], pulls[last]);
        judge(&subset);
    }
}
