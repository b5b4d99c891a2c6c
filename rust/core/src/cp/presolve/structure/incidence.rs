//! Which variables are in which constraints, so that a part of a model can be cut out in time that
//! does not depend on the rest.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Root;
use super::costs::total_cost;
use super::root::REACH;
use crate::cp::constraints::{Constraint, ConstraintKind, Relation};
use crate::cp::model::Model;
use crate::cp::presolve::row::Row;
use crate::cp::variables::{Int, Term};
use crate::lists::Lists;
use crate::run::{Random, below};

/// A smaller model, or one whose cost has fewer terms, gains nothing by being cut.
const FEWEST_VARIABLES: usize = 500;
const FEWEST_COSTS: usize = 50;
/// From so many terms on, a sum is known by its total, and is not gone through.
const LONG: usize = 16;

/// The graph of a model's variables and constraints, and the cost of each variable.
pub struct Incidence {
    root: Root,
    costs: Arc<Vec<f64>>,
    costly: Vec<u32>,
    /// For each variable its constraints, each with its coefficient if that is a long sum.
    pub uses: Lists<(u32, i64)>,
    /// For each constraint its variables, and those of them that it defines or leaves as slack.
    pub scopes: Lists<u32>,
    pub followers: Lists<u32>,
    /// The sides of the long sums, by their numbers.
    sides: FxHashMap<u32, (i128, i128)>,
}

impl Incidence {
    /// Nothing unless the model is large, and its cost is a long sum.
    pub fn of(root: Root, room: usize) -> Option<Self> {
        (root.domains.len() >= FEWEST_VARIABLES).then_some(())?;
        let costs = root.costs();
        let costly: Vec<_> = (1..root.domains.len() as u32)
            .filter(|&x| costs.by_variable[x as usize] != 0.0)
            .collect();
        let is_whole = |&x: &u32| {
            costs.by_variable[x as usize].fract() == 0.0
                && costs.by_variable[x as usize].abs() <= REACH as f64
        };
        (costly.len() >= FEWEST_COSTS && costly.iter().all(is_whole)).then_some(())?;
        let spare = costs.spare_definitions(&root);
        let (mut uses, mut scopes, mut sides) =
            (Vec::new(), Lists::default(), FxHashMap::default());
        for (number, constraint) in root.constraints() {
            let is_long = constraint.as_linear().is_some_and(|sum| sum.terms.len() >= LONG);
            let count = uses.len();
            if spare.contains(&number) {
                scopes.push([]);
                continue;
            }
            if let Some(row) = is_long.then(|| root.only_row(constraint)).flatten() {
                uses.extend(row.terms.iter().map(|&(x, coefficient)| (x, (number, coefficient))));
                sides.insert(number, (row.lower, row.upper));
            } else {
                uses.extend(root.variables(constraint).into_iter().map(|x| (x, (number, 0))));
            }
            scopes.push(uses[count..].iter().map(|usage| usage.0));
            (64 * uses.len() <= room).then_some(())?;
        }
        let (uses, followers) = (Lists::new(root.domains.len(), &uses), Lists::default());
        let costs = Arc::clone(&costs.by_variable);
        let mut incidence = Self { root, costs, costly, uses, scopes, followers, sides };
        for number in incidence.scopes.keys() {
            let followers = incidence.find_followers(number);
            incidence.followers.push(followers);
        }
        (!incidence.root.stop.should_stop()).then_some(incidence)
    }

    /// The results of a function, the widest variable of an equation, and a few that no other
    /// constraint has.
    fn find_followers(&self, number: u32) -> Vec<u32> {
        let (constraint, scope) =
            (&self.root.model.constraints[number as usize], self.scopes.of(number));
        let mut followers: Vec<_> =
            scope.iter().copied().filter(|&x| self.uses.of(x).len() == 1).collect();
        followers.truncate(if followers.len() > 2 { 0 } else { 2 });
        followers.extend(constraint.results().into_iter().map(|x| self.root.view(x).variable()));
        if constraint.as_linear().is_some_and(|sum| sum.relation == Relation::Equal) {
            let span =
                |&x: &u32| self.root.domains[x as usize].max - self.root.domains[x as usize].min;
            followers.extend(scope.iter().copied().max_by_key(span).filter(|x| span(x) > 1));
        }
        followers.retain(|x| scope.binary_search(x).is_ok());
        followers
    }

    pub fn variables(&self) -> usize {
        self.costs.len()
    }

    /// Whether the variable is open, and more than a part of the objective's definition.
    pub fn is_decided(&self, variable: u32) -> bool {
        variable != 0
            && (!self.uses.of(variable).is_empty() || self.costs[variable as usize] != 0.0)
    }

    pub fn cost(&self, values: &[i64]) -> f64 {
        total_cost(&self.costs, values)
    }

    /// For each constraint its total, or 0 if it is no long sum.
    pub fn totals(&self, values: &[i64]) -> Vec<i64> {
        let mut totals = vec![0; self.scopes.keys().len()];
        for (x, value) in self.uses.keys().zip(values) {
            self.uses
                .of(x)
                .iter()
                .for_each(|&(row, coefficient)| totals[row as usize] += coefficient * value);
        }
        totals
    }

    /// A variable with a cost, and most likely one that is not at its cheapest.
    pub fn draw_costly(&self, values: &[i64], random: &mut Random) -> u32 {
        let mut draw = || self.costly[below(random, self.costly.len())];
        let is_dear = |&x: &u32| {
            let domain = &self.root.domains[x as usize];
            values[x as usize] != if self.costs[x as usize] > 0.0 { domain.min } else { domain.max }
        };
        std::iter::repeat_with(&mut draw).take(64).find(is_dear).unwrap_or_else(draw)
    }

    /// The model in which only these variables are open, as its first ones, with its cost under these
    /// values. Also the number of terms that it took.
    pub fn excerpt(
        &self,
        free: &[u32],
        values: &[i64],
        totals: &[i64],
    ) -> (Option<(Model, i64)>, usize) {
        let numbers: FxHashMap<_, _> = free.iter().copied().zip((1..).map(Int::of)).collect();
        let mut model =
            Model { primaries: free.iter().map(|x| numbers[x]).collect(), ..Model::default() };
        model.domains.extend(free.iter().map(|&x| self.root.domains[x as usize].clone()));
        let mut touched: Vec<_> = free
            .iter()
            .flat_map(|&x| {
                self.uses.of(x).iter().map(move |&(number, coefficient)| (number, x, coefficient))
            })
            .collect();
        touched.sort_unstable();
        let mut size = touched.len();
        let view = |x: Int| {
            let x = self.root.view(x);
            numbers
                .get(&x.variable())
                .map_or_else(|| Int::constant(x.value(values)), |&own| x.over(own))
        };
        for terms in touched.chunk_by(|a, b| a.0 == b.0) {
            let number = terms[0].0;
            let constraints: Vec<Constraint> = if let Some(&(lower, upper)) =
                self.sides.get(&number)
            {
                let mut row = Row::new(
                    terms.iter().map(|&(_, x, coefficient)| (coefficient, numbers[&x])),
                    lower,
                    upper,
                );
                let own: i64 =
                    terms.iter().map(|&(_, x, coefficient)| coefficient * values[x as usize]).sum();
                row.shift((totals[number as usize] - own).into());
                let Some(sides) = row.constraints() else { return (None, size) };
                sides
            } else {
                size += self.scopes.of(number).len();
                vec![self.root.model.constraints[number as usize].mapped(&view)]
            };
            if constraints.into_iter().try_for_each(|constraint| model.add(constraint)).is_err() {
                return (None, size);
            }
        }
        let costly = free.iter().filter(|&&x| self.costs[x as usize] != 0.0);
        let term = |x: &u32| Term { coefficient: self.costs[*x as usize] as i64, x: numbers[x] };
        model.objective = model.sum(costly.clone().map(term).collect(), 0).ok();
        let cost = model
            .objective
            .map(|_| costly.map(|x| term(x).coefficient * values[*x as usize]).sum());
        (cost.map(|cost| (model, cost)), size)
    }

    pub fn bytes(&self) -> usize {
        self.uses.bytes() + self.scopes.bytes() + self.followers.bytes() + 64 * self.costs.len()
    }
}
