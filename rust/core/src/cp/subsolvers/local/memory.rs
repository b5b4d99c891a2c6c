//! The values, and each constraint's violation, kept up to date.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::graph::{Graph, Kind, NONE, Node};
use super::reactions::Reaction;
use super::start::first_values;
use crate::ccm::IndexedSet;
use crate::cp::constraints::{ConstraintKind, Gauge, Relation};
use crate::cp::kernel::Context;
use crate::cp::model::Solution;
use crate::cp::variables::{Int, LIMIT};
use crate::run::Random;

/// All weights are halved when one passes this, so that old troubles fade.
const HEAVIEST: f64 = 1e4;

/// The current total, violation and weight of a node.
#[derive(Clone, Copy)]
pub struct Reading {
    /// For a linear node, the sum of its inputs less its bound. For an all-different, how many
    /// inputs repeat a value.
    pub total: i64,
    pub violation: f64,
    weight: f64,
    is_stale: bool,
}

/// The state of local search: a value for each variable, and a reading for each node.
pub struct WorkingMemory {
    pub graph: Graph,
    pub values: Vec<i64>,
    pub readings: Vec<Reading>,
    pub violated: IndexedSet,
    /// The violations added up, without their weights.
    pub disorder: f64,
    pub steps: u64,
    /// How often a value is taken in an all-different.
    takers: FxHashMap<(u32, i64), u32>,
    stale: BinaryHeap<Reverse<u32>>,
    /// What the last reaction has changed.
    old_values: Vec<(u32, i64)>,
    old_violations: Vec<(u32, f64)>,
    /// The costs below this are allowed.
    limit: i64,
    gauge: Gauge,
}

impl WorkingMemory {
    pub fn new(graph: Graph, random: &mut Random) -> Self {
        let values = first_values(&graph, random);
        let (violated, mut takers) = (IndexedSet::new(graph.nodes.len()), FxHashMap::default());
        let (disorder, steps, stale, old_values, old_violations, gauge) = Default::default();
        let reading = |(definition, node): (&Node, u32)| {
            let total = match &definition.kind {
                Kind::Linear { terms, bound, .. } => {
                    let inputs = terms.iter().take(definition.inputs.len());
                    inputs.map(|term| term.coefficient * term.x.value(&values)).sum::<i64>() - bound
                }
                Kind::AllDifferent => {
                    let take = |x: &Int| {
                        *takers
                            .entry((node, x.value(&values)))
                            .and_modify(|count| *count += 1)
                            .or_insert(1)
                    };
                    definition.inputs.iter().map(take).filter(|&count| count > 1).count() as i64
                }
                Kind::Other(_) => 0,
            };
            Reading { total, violation: 0.0, weight: 1.0, is_stale: false }
        };
        let readings = graph.nodes.iter().zip(0..).map(reading).collect();
        let mut memory = Self {
            graph,
            values,
            readings,
            violated,
            disorder,
            steps,
            takers,
            stale,
            old_values,
            old_violations,
            limit: 1,
            gauge,
        };
        (0..memory.readings.len() as u32).for_each(|node| memory.mark(node));
        memory.require_below(LIMIT + 1);
        memory
    }

    /// Whether nothing is violated but perhaps the limit on the cost.
    pub fn is_feasible(&self) -> bool {
        self.violated.members().len()
            == usize::from(self.violated.contains(self.readings.len() - 1))
    }

    pub fn adopt(&mut self, solution: &Solution) {
        for (x, value) in solution.pairs() {
            let x = self.graph.problem.network.view(x);
            if self.graph.definers[x.variable() as usize] == NONE {
                self.write::<true>(x.variable(), x.inverse(value));
            }
        }
        self.settle();
        self.commit();
    }

    pub fn takers(&self, node: u32, value: i64) -> u32 {
        self.takers.get(&(node, value)).copied().unwrap_or(0)
    }

    /// The limit on the cost may be out of reach, so it gains weight only when all else holds.
    pub fn add_weight(&mut self, node: u32) {
        if node as usize + 1 == self.readings.len() && !self.is_feasible() {
            return;
        }
        let weight = &mut self.readings[node as usize].weight;
        *weight += 1.0;
        if *weight > HEAVIEST {
            self.readings
                .iter_mut()
                .for_each(|reading| reading.weight = reading.weight.midpoint(1.0));
        }
    }

    /// By how much the reaction would lower the order.
    pub fn loss_of(&mut self, reaction: Reaction) -> f64 {
        let loss = self.apply(reaction);
        while let Some((variable, old)) = self.old_values.pop() {
            self.write::<false>(variable, old);
        }
        self.old_violations
            .drain(..)
            .for_each(|(node, old)| self.readings[node as usize].violation = old);
        loss
    }

    pub fn react(&mut self, reaction: Reaction) {
        self.apply(reaction);
        self.commit();
    }

    pub fn require_below(&mut self, limit: i64) {
        let last = self.readings.len() - 1;
        self.readings[last].total += std::mem::replace(&mut self.limit, limit) - limit;
        self.mark(last as u32);
        self.settle();
        self.commit();
    }

    fn apply(&mut self, reaction: Reaction) -> f64 {
        reaction.into_iter().for_each(|(variable, value)| self.write::<true>(variable, value));
        self.settle()
    }

    fn commit(&mut self) {
        self.old_values.clear();
        for (node, old) in self.old_violations.drain(..) {
            let violation = self.readings[node as usize].violation;
            self.disorder += violation - old;
            self.violated.set(node as usize, violation > 0.0);
        }
    }

    fn mark(&mut self, node: u32) {
        if !std::mem::replace(&mut self.readings[node as usize].is_stale, true) {
            self.stale.push(Reverse(node));
        }
    }

    /// Sets a variable. Going `FORWARD`, it notes the change and the nodes that it concerns.
    fn write<const FORWARD: bool>(&mut self, variable: u32, value: i64) {
        let old = std::mem::replace(&mut self.values[variable as usize], value);
        if old == value {
            return;
        }
        self.old_values.extend(FORWARD.then_some((variable, old)));
        for usage in self.graph.uses.of(variable) {
            let (node, reading) =
                (&self.graph.nodes[usage.node as usize], &mut self.readings[usage.node as usize]);
            reading.total += usage.coefficient * (value - old);
            if let Kind::AllDifferent = node.kind {
                let x = node.inputs[usage.place as usize];
                let [left, entered] = [old, value].map(|raw| (usage.node, x.given(raw)));
                if let Some(count @ 2..) = self.takers.remove(&left) {
                    self.takers.insert(left, count - 1);
                    reading.total -= 1;
                }
                reading.total += i64::from(
                    *self.takers.entry(entered).and_modify(|count| *count += 1).or_insert(1) > 1,
                );
                self.steps += 3;
            }
            if FORWARD && !std::mem::replace(&mut reading.is_stale, true) {
                self.stale.push(Reverse(usage.node));
            }
            self.steps += 1;
        }
    }

    /// Works out the stale nodes, and gives the weighted rise of their violations.
    fn settle(&mut self) -> f64 {
        let mut loss = 0.0;
        while let Some(Reverse(node)) = self.stale.pop() {
            let distance = self.work_out(node);
            let unit = self.graph.nodes[node as usize].unit;
            let violation = if distance > 0.0 { 0.5 + distance / unit } else { 0.0 };
            let reading = &mut self.readings[node as usize];
            let old = std::mem::replace(&mut reading.violation, violation);
            reading.is_stale = false;
            if old.to_bits() != violation.to_bits() {
                loss += reading.weight * (violation - old);
                self.old_violations.push((node, old));
            }
            self.steps += 2;
        }
        loss
    }

    /// Sets the node's outputs as near as their domains allow, and gives its violation then.
    fn work_out(&mut self, node: u32) -> f64 {
        let (definition, total) =
            (&self.graph.nodes[node as usize], self.readings[node as usize].total);
        let mut gauge = std::mem::take(&mut self.gauge);
        let mut distance = match &definition.kind {
            &Kind::Linear { relation, literal, .. } => match definition.outputs.first() {
                Some(&result) if result != literal => {
                    gauge.results.push((result, -total));
                    0.0
                }
                _ => {
                    let [to_hold, to_fail] = match relation {
                        Relation::AtMost => [total.max(0), (1 - total).max(0)],
                        Relation::Equal => [total.abs(), (total == 0).into()],
                        Relation::NotEqual => [(total == 0).into(), total.abs()],
                    };
                    if definition.outputs.is_empty() {
                        (if literal.value(&self.values) == 1 { to_hold } else { to_fail }) as f64
                    } else {
                        gauge.results.push((literal, (to_hold == 0).into()));
                        0.0
                    }
                }
            },
            Kind::AllDifferent => total as f64,
            Kind::Other(constraint) => {
                let network = &self.graph.problem.network;
                let distance =
                    constraint.violation(&mut gauge, &|x| network.view(x).value(&self.values));
                gauge.results.iter_mut().for_each(|result| result.0 = network.view(result.0));
                self.steps += 1 + constraint.violation_cost() as u64;
                distance
            }
        };
        for (x, wanted) in gauge.results.drain(..) {
            if self.graph.definers[x.variable() as usize] == node {
                let store = &self.graph.problem.root.store;
                let value = store.next_value(x, wanted).unwrap_or(store.max(x));
                self.write::<true>(x.variable(), x.inverse(value));
            }
            distance += x.value(&self.values).abs_diff(wanted) as f64;
        }
        self.gauge = gauge;
        distance
    }
}
