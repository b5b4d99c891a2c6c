//! Finds the loads and times of routes among the differences that their arcs require.

use rustc_hash::FxHashMap;

use super::{Fleet, Role};
use crate::cp::constraints::Dimension;
use crate::cp::presolve::row::Row;
use crate::cp::presolve::structure::root::sides;
use crate::cp::presolve::structure::{FAR, NO_LAG, Root};
use crate::cp::variables::Int;
use crate::symmetry::Classes;

/// The longest route of such steps stays within `FAR`.
pub const LONGEST_STEP: i128 = 1 << 45;
pub const MOST_DIMENSIONS: usize = 4;

/// An amount that grows along each route: the level at an arc's head is at least that at its tail,
/// plus its step.
pub struct Levels {
    /// The limits at each node. Routes leave a depot at its least, and return by its most.
    pub least: Vec<i64>,
    pub most: Vec<i64>,
    /// A row for each tail.
    pub steps: Vec<i64>,
}

/// If the arc is taken, the first variable plus the length is at most the second. The variable 0
/// stands for none.
#[derive(Clone, Copy)]
struct Step {
    arc: (u32, u32),
    variables: [u32; 2],
    length: i64,
}

/// The differences that arcs require.
#[derive(Default)]
pub struct Steps(Vec<Step>);

impl Steps {
    pub fn add(&mut self, arc: (u32, u32), row: &Row) {
        let variables = match row.terms[..] {
            [(x, 1), (y, -1)] | [(y, -1), (x, 1)] => [x, y],
            [(x, 1)] => [x, 0],
            [(y, -1)] => [0, y],
            _ => return,
        };
        if arc.0 != arc.1 && row.upper.abs() <= LONGEST_STEP {
            self.0.push(Step { arc, variables, length: -row.upper as i64 });
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    /// The customer of each variable that has one: the only node that all its arcs share.
    fn owners(&self, is_customer: impl Fn(u32) -> bool) -> FxHashMap<u32, u32> {
        let mut shared: FxHashMap<u32, [Option<u32>; 2]> = FxHashMap::default();
        for &Step { arc: (tail, head), variables, .. } in &self.0 {
            for x in variables.into_iter().filter(|&x| x != 0) {
                let nodes = shared.entry(x).or_insert([Some(tail), Some(head)]);
                *nodes = nodes.map(|node| node.filter(|&node| node == tail || node == head));
            }
        }
        let only = |(x, [a, b]): (u32, [Option<u32>; 2])| {
            Some((x, a.xor(b).filter(|&node| is_customer(node))?))
        };
        shared.into_iter().filter_map(only).collect()
    }
}

impl Fleet {
    pub(super) fn add_stated_dimension(&mut self, root: &Root, stated: &Dimension) -> Option<()> {
        stated.steps.iter().all(|&step| i128::from(step).abs() <= LONGEST_STEP).then_some(())?;
        let steps = stated.steps.iter().copied().cycle().take(self.nodes.pow(2)).collect();
        let mut levels = self.levels(root, &stated.levels, steps);
        for depot in self.depots.iter().map(|&depot| depot as usize) {
            levels.most[depot] =
                stated.limits.get(depot).map_or(FAR, |&x| root.bounds(x).1.clamp(-FAR, FAR));
            levels.steps[depot * self.nodes + depot] = NO_LAG;
        }
        self.dimensions.push(levels);
        Some(())
    }

    /// `others` are the rows of two variables that always hold, as those of a certain arc do.
    pub(super) fn add_dimensions(&mut self, root: &Root, mut steps: Steps, others: &[Row]) {
        let owners = steps.owners(|node| self.customers.binary_search(&node).is_ok());
        for row in others.iter().cloned().flat_map(sides) {
            if let [Some(&a), Some(&b)] = [0, 1].map(|place| owners.get(&row.terms[place].0)) {
                let certain = [(a, b), (b, a)]
                    .into_iter()
                    .filter(|arc| self.certain_head(arc.0) == Some(arc.1));
                certain.for_each(|arc| steps.add(arc, &row));
            }
        }
        let mut classes = Classes::new(root.domains.len());
        for step in &mut steps.0 {
            // A depot's level, or a limit that all share, is taken at its most lenient.
            for (x, sign) in
                step.variables.iter_mut().zip([1, -1]).filter(|pair| !owners.contains_key(pair.0))
            {
                let (min, max) = root.bounds(Int::of(std::mem::take(x)));
                step.length += if sign > 0 { min } else { -max }.clamp(-FAR, FAR);
            }
            if let [x @ (1..), y @ (1..)] = step.variables {
                classes.unite(x, y);
            }
        }
        let mut families: Vec<_> = owners.keys().map(|&x| classes.find(x)).collect();
        families.sort_unstable_by_key(|&class| (std::cmp::Reverse(classes.size(class)), class));
        families.dedup();
        families.retain(|&class| classes.size(class) > 1);
        for class in families.into_iter().take(MOST_DIMENSIONS) {
            let mut variables = vec![0; self.nodes];
            for (&x, &node) in owners.iter().filter(|owned| classes.find(*owned.0) == class) {
                variables[node as usize] = x.max(variables[node as usize]);
            }
            self.add_dimension(root, &variables, &steps.0);
        }
    }

    pub(super) fn drop_dimensions(&mut self) {
        self.dimensions.clear();
        let levels = self.roles.iter_mut().filter(|role| matches!(role, Role::Level { .. }));
        levels.for_each(|role| *role = Role::None);
    }

    pub(super) fn add_precedences(&mut self, root: &Root, pairs: &[Row]) {
        // An order that follows from the windows alone ties no customers to one vehicle.
        let binding = pairs.iter().filter(|row| row.range(&root.domains).1 > row.upper);
        self.precedences = binding.filter_map(|row| self.precedence_of(row)).collect();
    }

    /// The two customers, if the row says that one's level is at most the other's, and no certain arc
    /// joins them.
    fn precedence_of(&self, row: &Row) -> Option<[u32; 2]> {
        let level = |(variable, coefficient): (u32, i64)| {
            let Role::Level { dimension, node, x } = self.roles[variable as usize] else {
                return None;
            };
            self.customers.binary_search(&node).ok()?;
            Some((coefficient * x.sign(), dimension, node, i128::from(x.offset)))
        };
        let mut ends = [level(row.terms[0])?, level(row.terms[1])?];
        ends.sort_unstable();
        let [(-1, dimension, later, offset), (1, other, earlier, own)] = ends else { return None };
        let is_order = dimension == other && !row.has_lower() && row.upper + own - offset <= 0;
        let is_joined = |(tail, head)| self.certain_head(tail) == Some(head);
        (is_order && ![(earlier, later), (later, earlier)].into_iter().any(is_joined))
            .then_some([earlier, later])
    }

    /// A node without a variable has the level 0. Where the variables fall along a route, as the
    /// load that is left does, the levels are their negations.
    fn add_dimension(&mut self, root: &Root, variables: &[u32], all: &[Step]) {
        let in_direction = |is_falling: bool| {
            all.iter().filter(move |step| {
                let mut ends = <[_; 2]>::from(step.arc).map(|node| variables[node as usize]);
                ends.rotate_left(is_falling.into());
                ends == step.variables && ends != [0; 2] && i128::from(step.length) <= LONGEST_STEP
            })
        };
        let merit =
            |is_falling| in_direction(is_falling).map(|step| 2 + step.length.signum()).sum::<i64>();
        let is_falling = merit(true) > merit(false);
        // What a route merely hands on, such as its vehicle's number, is no dimension.
        if in_direction(is_falling).all(|step| step.length == 0 || step.variables.contains(&0)) {
            return;
        }
        let mut steps = vec![NO_LAG; self.nodes.pow(2)];
        for &Step { arc: (tail, head), length, .. } in in_direction(is_falling) {
            let step = &mut steps[tail as usize * self.nodes + head as usize];
            *step = length.max(*step);
        }
        let ints: Vec<_> =
            variables.iter().map(|&x| if is_falling { -Int::of(x) } else { Int::of(x) }).collect();
        let levels = self.levels(root, &ints, steps);
        self.dimensions.push(levels);
    }

    /// The next dimension, whose levels are these integers.
    fn levels(&mut self, root: &Root, ints: &[Int], steps: Vec<i64>) -> Levels {
        let dimension = self.dimensions.len() as u32;
        for &node in self.customers.iter().filter(|&&node| ints[node as usize].variable() != 0) {
            let x = ints[node as usize];
            self.roles[x.variable() as usize] = Role::Level { dimension, node, x };
        }
        let bounds = ints.iter().map(|&x| root.bounds(x));
        let (least, most) =
            bounds.map(|(min, max)| (min.clamp(-FAR, FAR), max.clamp(-FAR, FAR))).unzip();
        Levels { least, most, steps }
    }
}
