//! Finds a tour that is stated as the node at each position: a permutation, whose cost is one
//! function of each two neighbours.

use std::collections::BTreeMap;

use super::can_hold;
use crate::cp::constraints::{ConstraintKind, Gauge};
use crate::cp::presolve::structure::Root;
use crate::cp::presolve::structure::evaluator::Evaluator;
use crate::cp::variables::Int;

/// How often the constraints are gone through for definitions.
const MOST_PASSES: usize = 4;
/// The arcs at which each leg's cost is compared with that of the middle one.
const SAMPLES: usize = 8;

/// A closed tour. One that is open, or passes through fixed positions, gets a first position of its
/// own, which holds a node that stands for them.
pub struct Positions {
    pub of: Vec<Int>,
    /// The value that stands for each node, in ascending order.
    pub labels: Vec<i64>,
}

impl Positions {
    /// The tour of the model's largest permutation, with the cost of each arc.
    pub(super) fn find(root: &Root, room: usize) -> Option<(Self, Vec<Option<f64>>)> {
        root.objective?;
        let stated = root.constraints().filter_map(|(_, constraint)| constraint.distinct());
        let all = stated.max_by_key(|distinct| distinct.of.len())?.of.iter().map(|&x| root.view(x));
        let (fixed, open): (Vec<_>, Vec<_>) = all.partition(|x| x.variable() == 0);
        can_hold(open.len() + 1, room).then_some(())?;
        let least = open.iter().map(|&x| root.bounds(x).0).min()?;
        let most = open.iter().map(|&x| root.bounds(x).1).max()?;
        let free = (least..=most).filter(|&value| !fixed.contains(&Int::constant(value)));
        let mut labels: Vec<_> = free.take(open.len() + 1).collect();
        (labels.len() == open.len()).then_some(())?;

        let mut legs = Legs::of(root, &open);
        let (order, is_closed) = legs.order()?;
        let middle = [order[order.len() / 2 - 1], order[order.len() / 2]];
        let label = |number: usize| labels[number % labels.len()];
        let samples: [_; SAMPLES] = std::array::from_fn(|n| {
            let first = n * labels.len() / SAMPLES;
            let arc = [label(first), label(first + n + 1)];
            (arc, legs.cost(middle, arc))
        });
        let is_alike = |leg: &[usize]| {
            let alike = samples
                .iter()
                .filter(|(arc, cost)| legs.cost([leg[0], leg[1]], *arc).total_cmp(cost).is_eq());
            // A position that lacks some values differs at those.
            2 * alike.count() > SAMPLES
        };
        order.windows(2).all(is_alike).then_some(())?;

        let (first, last, added) = (order[0], order[order.len() - 1], least - 1);
        let mut of: Vec<_> = order.iter().map(|&position| open[position]).collect();
        if is_closed {
            // Every plan begins at the first node, so the first position must be able to hold it.
            let can_begin =
                |x: &Int| root.domains[x.variable() as usize].contains(x.inverse(labels[0]));
            let start = of.iter().position(can_begin)?;
            of.rotate_left(start);
        } else {
            of.insert(0, Int::constant(added));
            labels.insert(0, added);
        }
        let arcs = labels.iter().flat_map(|&tail| labels.iter().map(move |&head| [tail, head]));
        let prices = arcs.map(|arc| match arc {
            [tail, head] if tail == head => None,
            [tail, head] if tail == added => Some(legs.cost([first; 2], [head; 2])),
            [tail, head] if head == added => Some(legs.cost([last; 2], [tail; 2])),
            _ => Some(legs.cost(middle, arc)),
        });
        let prices = prices.collect();
        Some((Self { of, labels }, prices))
    }

    /// The nodes in a solution.
    pub(super) fn route(&self, values: &[i64]) -> Vec<usize> {
        self.of.iter().filter_map(|x| self.labels.binary_search(&x.value(values)).ok()).collect()
    }
}

/// The definitions that depend on no more than two positions.
struct Legs<'a> {
    root: &'a Root,
    positions: &'a [Int],
    /// By those two, in ascending order. A single one stands twice.
    evaluators: BTreeMap<[usize; 2], Vec<Evaluator>>,
    values: Vec<i64>,
    gauge: Gauge,
}

impl<'a> Legs<'a> {
    fn of(root: &'a Root, positions: &'a [Int]) -> Self {
        let mut sources: Vec<Option<[usize; 2]>> = vec![None; root.domains.len()];
        for (position, x) in positions.iter().enumerate() {
            sources[x.variable() as usize] = Some([position; 2]);
        }
        let (mut evaluators, view) = (BTreeMap::<_, Vec<_>>::new(), |x| root.view(x));
        let mut pending: Vec<_> = root.constraints().map(|entry| entry.1).collect();
        for _ in 0..MOST_PASSES {
            let count = pending.len();
            pending.retain(|&stated| {
                if root.stop.should_stop() {
                    return false;
                }
                let mut unknown = root.variables(stated);
                let mut known: Vec<_> =
                    unknown.iter().filter_map(|&x| sources[x as usize]).flatten().collect();
                unknown.retain(|&x| sources[x as usize].is_none());
                known.sort_unstable();
                known.dedup();
                if known.len() > 2 || unknown.is_empty() {
                    return false;
                }
                if known.is_empty() || !Evaluator::can_define(stated, &unknown, view) {
                    return true;
                }
                let pair = [known[0], known[known.len() - 1]];
                let outputs = unknown.into_iter().map(|x| {
                    sources[x as usize] = Some(pair);
                    let (min, max) = root.bounds(Int::of(x));
                    (x, min, max)
                });
                let (constraint, outputs) = (stated.mapped(&view), outputs.collect());
                evaluators.entry(pair).or_default().push(Evaluator { constraint, outputs });
                false
            });
            if pending.len() == count {
                break;
            }
        }
        let values = (0..root.domains.len() as u32).map(|x| root.bounds(Int::of(x)).0).collect();
        Self { root, positions, evaluators, values, gauge: Gauge::default() }
    }

    /// The positions along the pairs that cost something, if those form one path or cycle through
    /// all, and whether it is a cycle.
    fn order(&self) -> Option<(Vec<usize>, bool)> {
        let mut neighbours = vec![Vec::new(); self.positions.len()];
        for (&[a, b], evaluators) in self.evaluators.iter().filter(|(pair, _)| pair[0] != pair[1]) {
            let mut outputs = evaluators.iter().flat_map(|evaluator| &evaluator.outputs);
            if outputs.any(|output| self.root.costs().by_variable[output.0 as usize] != 0.0) {
                neighbours[a].push(b);
                neighbours[b].push(a);
            }
        }
        neighbours.iter().all(|near| matches!(near.len(), 1 | 2)).then_some(())?;
        let end = neighbours.iter().position(|near| near.len() == 1);
        let mut order = vec![end.unwrap_or(0)];
        while let Some(next) = neighbours[order[order.len() - 1]].pop() {
            let last = order[order.len() - 1];
            neighbours[next].retain(|&position| position != last);
            order.push(next);
        }
        order.truncate(order.len() - usize::from(end.is_none()));
        (order.len() == self.positions.len()).then_some((order, end.is_none()))
    }

    /// What depends on just these positions costs so much, if they have these values.
    fn cost(&mut self, [a, b]: [usize; 2], labels: [i64; 2]) -> f64 {
        for (x, label) in [a, b].map(|position| self.positions[position]).into_iter().zip(labels) {
            let (min, max) = self.root.bounds(x);
            self.values[x.variable() as usize] = x.inverse(label.clamp(min, max));
        }
        let [of_a, of_b, own] = [[a, a], [b, b], [a.min(b), a.max(b)]]
            .map(|pair| self.evaluators.get(&pair).map_or(&[][..], Vec::as_slice));
        let ends = if a == b { [&[][..]; 2] } else { [of_a, of_b] };
        for evaluator in ends.into_iter().flatten().chain(own) {
            evaluator.evaluate(&mut self.values, &mut self.gauge);
        }
        let costs = &self.root.costs().by_variable;
        let outputs = own.iter().flat_map(|evaluator| &evaluator.outputs);
        outputs.map(|&(x, ..)| costs[x as usize] * self.values[x as usize] as f64).sum()
    }
}
