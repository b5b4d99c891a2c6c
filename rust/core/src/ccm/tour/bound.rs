//! A lower bound on all tours by ascent over 1-trees, and for few cities a proof by branching.

use super::cities::{Cities, max_cost};
use super::one_tree::{Edge, OneTree};

/// A 1-tree takes time by the square of the cities.
pub(super) const MAX_BOUNDED: usize = 2000;
const MAX_BRANCHED: usize = 130;
const WORK_PER_EDGE: u64 = 5;

/// The search for good penalties at one node.
struct Ascent {
    best: i64,
    best_penalties: Vec<i64>,
    direction: Vec<f64>,
    /// The share of the gap that a step aims at. It halves after `period` steps without a gain.
    boldness: f64,
    least_boldness: f64,
    period: usize,
    idle_steps: usize,
    steps_left: usize,
}

impl Ascent {
    fn new(count: usize, is_root: bool) -> Self {
        let (boldness, least_boldness, period, steps_left) =
            if is_root { (1.0, 0.002, 10, 1000) } else { (1.0, 0.1, 4, 30) };
        let (best, best_penalties, direction) = (i64::MIN, Vec::new(), vec![0.0; count]);
        Self {
            best,
            best_penalties,
            direction,
            boldness,
            least_boldness,
            period,
            idle_steps: 0,
            steps_left,
        }
    }

    /// Takes note of a tree's bound, and says whether to go on.
    fn note(&mut self, bound: i64, tree: &OneTree) -> bool {
        self.steps_left -= 1;
        self.idle_steps += 1;
        if bound > self.best {
            (self.best, self.idle_steps) = (bound, 0);
            self.best_penalties.clone_from(&tree.penalties);
        } else if self.idle_steps >= self.period {
            (self.boldness, self.idle_steps) = (self.boldness / 2.0, 0);
        }
        self.steps_left > 0 && self.boldness >= self.least_boldness
    }
}

/// An edge that is first forbidden and then required, and the penalties to start both from.
struct Branch {
    edge: [u32; 2],
    is_required: bool,
    penalties: Vec<i64>,
}

/// The search for a lower bound on all tours.
pub(super) struct Bounding {
    /// No tour costs less.
    pub bound: i64,
    pub work: u64,
    tree: OneTree,
    ascent: Option<Ascent>,
    path: Vec<Branch>,
    /// For each pair of cities, while it branches.
    states: Vec<Edge>,
    required: Vec<u8>,
}

impl Bounding {
    /// For at least four cities, with a tour of this cost.
    pub fn new(cities: &Cities, cost: i64) -> Self {
        let count = cities.len();
        let room = 8 * max_cost(count) / cities.dearest();
        let precision = ((1 << 41) / cost.max(1)).min(room).clamp(1, 1 << 14);
        let (tree, ascent) = (OneTree::new(count, precision), Some(Ascent::new(count, true)));
        let states = vec![Edge::Free; if count <= MAX_BRANCHED { count * count } else { 0 }];
        Self { bound: 0, work: 0, tree, ascent, path: Vec::new(), states, required: vec![0; count] }
    }

    pub fn is_over(&self) -> bool {
        self.ascent.is_none()
    }

    /// Builds one tree, and returns it if it is a tour that costs less than the `least` known.
    pub fn advance(&mut self, cities: &Cities, least: i64) -> Option<Vec<u32>> {
        let mut ascent = self.ascent.take()?;
        let bound = self.build(cities);
        let precision = self.tree.precision;
        let whole = |bound: i64| (bound + precision - 1).div_euclid(precision);
        let Some(bound) = bound.filter(|&bound| whole(bound) < least) else {
            self.leave_node(least);
            return None;
        };
        if let Some(tour) = self.tree.as_tour() {
            self.leave_node(whole(bound));
            return Some(tour);
        }
        if self.path.is_empty() {
            self.bound = self.bound.max(whole(bound));
        }
        if ascent.note(bound, &self.tree) {
            let gap = (least * precision).saturating_sub(bound);
            self.tree.push(&mut ascent.direction, ascent.boldness * gap as f64);
            self.ascent = Some(ascent);
        } else if !self.states.is_empty() {
            self.tree.penalties = ascent.best_penalties;
            self.build(cities);
            self.branch(cities);
        }
        None
    }

    fn build(&mut self, cities: &Cities) -> Option<i64> {
        let count = cities.len();
        self.work += 200 + WORK_PER_EDGE * (count * count / 2) as u64;
        if self.path.is_empty() {
            return self.tree.build(cities, |_, _| Edge::Free);
        }
        let (states, required) = (&self.states, &self.required);
        self.tree.build(cities, |a, b| match states[a as usize * count + b as usize] {
            Edge::Free if required[a as usize] == 2 || required[b as usize] == 2 => Edge::Forbidden,
            state => state,
        })
    }

    /// On the dearest free edge of a city with the most. At most two of its edges are required.
    fn branch(&mut self, cities: &Cities) {
        let is_free = |&&[a, b]: &&[u32; 2]| {
            self.states[a as usize * cities.len() + b as usize] == Edge::Free
        };
        let urgency = |&&[a, b]: &&[u32; 2]| {
            let of_city =
                |city: u32| (self.tree.degrees[city as usize] > 2, self.required[city as usize]);
            (of_city(a).max(of_city(b)), cities.cost(a, b))
        };
        let edge =
            *self.tree.edges.iter().filter(is_free).max_by_key(urgency).expect("it is no tour");
        self.path.push(Branch { edge, is_required: false, penalties: self.tree.penalties.clone() });
        self.enter_node(edge, Edge::Forbidden);
    }

    fn enter_node(&mut self, edge: [u32; 2], state: Edge) {
        self.set(edge, state);
        self.ascent = Some(Ascent::new(self.required.len(), false));
    }

    /// No tour below this node costs less than `least`, which one tour does cost.
    fn leave_node(&mut self, least: i64) {
        while let Some(branch) = self.path.pop() {
            if branch.is_required {
                self.set(branch.edge, Edge::Free);
                continue;
            }
            self.tree.penalties.clone_from(&branch.penalties);
            self.enter_node(branch.edge, Edge::Required);
            return self.path.push(Branch { is_required: true, ..branch });
        }
        self.bound = least;
    }

    fn set(&mut self, [a, b]: [u32; 2], state: Edge) {
        let count = self.required.len();
        for (city, other) in [(a as usize, b as usize), (b as usize, a as usize)] {
            let old = std::mem::replace(&mut self.states[city * count + other], state);
            self.required[city] = self.required[city] + u8::from(state == Edge::Required)
                - u8::from(old == Edge::Required);
        }
    }
}
