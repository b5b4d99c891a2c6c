//! The objective as a cost for each variable.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Root;
use crate::cp::constraints::{Constraint, ConstraintKind, Relation};
use crate::cp::presolve::row::range_of;

/// The objective, expanded through the equations that define its variables, less a constant.
#[derive(Default)]
pub struct Costs {
    pub by_variable: Arc<Vec<f64>>,
    /// By the number of each of those equations, its place among them and the variable it defines.
    definitions: FxHashMap<u32, (usize, u32)>,
    spare: OnceLock<FxHashSet<u32>>,
}

pub fn total_cost(costs: &[f64], values: &[i64]) -> f64 {
    costs.iter().zip(values).map(|(cost, &value)| cost * value as f64).sum()
}

impl Costs {
    /// It keeps the variables that have two values, and those that are `final`.
    pub fn of(root: &Root, is_final: impl Fn(u32) -> bool) -> Self {
        let mut costs =
            Self { by_variable: vec![0.0; root.domains.len()].into(), ..Self::default() };
        let Some(objective) = root.objective else { return costs };
        Arc::make_mut(&mut costs.by_variable)[objective.variable() as usize] =
            objective.sign() as f64;
        let is_expanded =
            |x: u32| x != 0 && (x == objective.variable() || !root.is_switch(x)) && !is_final(x);
        let mut equations: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
        for (number, constraint) in root.constraints() {
            let sum = constraint.as_linear().filter(|sum| sum.relation == Relation::Equal);
            let variables =
                sum.iter().flat_map(|sum| &sum.terms).map(|term| root.view(term.x).variable());
            for x in variables.filter(|&x| is_expanded(x)) {
                equations.entry(x).or_default().push(number);
            }
        }
        let mut pending = vec![objective.variable()];
        while let Some(x) = pending.pop() {
            for number in equations.remove(&x).unwrap_or_default() {
                if costs.by_variable[x as usize] != 0.0 && !costs.definitions.contains_key(&number)
                {
                    pending.extend(costs.expand(root, x, number));
                }
            }
        }
        costs
    }

    /// The numbers of the equations whose variables nothing but the objective needs.
    pub fn spare_definitions(&self, root: &Root) -> &FxHashSet<u32> {
        self.spare.get_or_init(|| self.find_spare_definitions(root))
    }

    fn find_spare_definitions(&self, root: &Root) -> FxHashSet<u32> {
        let mut is_needed = vec![false; root.domains.len()];
        let need = |is_needed: &mut [bool], constraint: &Constraint| {
            constraint
                .scope()
                .into_iter()
                .for_each(|x| is_needed[root.view(x).variable() as usize] = true);
        };
        let others = root.constraints().filter(|entry| {
            !self.definitions.is_empty() && !self.definitions.contains_key(&entry.0)
        });
        others.for_each(|(_, constraint)| need(&mut is_needed, constraint));
        let mut definitions: Vec<_> = self.definitions.iter().collect();
        definitions.sort_unstable_by_key(|entry| entry.1);
        let mut spare = FxHashSet::default();
        for (&number, &(_, x)) in definitions {
            if is_needed[x as usize] {
                need(&mut is_needed, &root.model.constraints[number as usize]);
            } else {
                spare.insert(number);
            }
        }
        spare
    }

    /// Passes the cost of `x` on to the other variables of an equation, and gives those. It does
    /// not if the cheap end of `x` cuts the equation's range short, as that of a slack does.
    fn expand(&mut self, root: &Root, x: u32, equation: u32) -> Vec<u32> {
        let (cost, mut reached) = (self.by_variable[x as usize], Vec::new());
        root.rows(&root.model.constraints[equation as usize], &mut |mut row| {
            let Some(&(_, coefficient)) = row.terms.iter().find(|term| term.0 == x) else { return };
            if (coefficient > 0) != (cost > 0.0) {
                row.negate();
            }
            let own = (x, coefficient.abs() * cost.signum() as i64);
            let (least, most) = range_of(own, &root.domains);
            let implied = row.upper - (row.range(&root.domains).1 - most);
            if least <= implied || root.objective.is_some_and(|whole| whole.variable() == x) {
                let (factor, costs) = (cost / own.1 as f64, Arc::make_mut(&mut self.by_variable));
                for &(other, coefficient) in &row.terms {
                    costs[other as usize] -= factor * coefficient as f64;
                    reached.push(other);
                }
                costs[x as usize] = 0.0;
                self.definitions.insert(equation, (self.definitions.len(), x));
            }
        });
        reached
    }
}
