//! A model that consists of sums, as a matrix.

use std::sync::Arc;

use super::Root;
use super::costs::total_cost;
use super::root::REACH;
use crate::cp::constraints::{Constraint, ConstraintKind};
use crate::cp::variables::Domain;
use crate::lists::Lists;

const BYTES_PER_TERM: usize = 64;

/// The sides of a row.
#[derive(Clone, Copy)]
pub struct Sides {
    lower: i64,
    upper: i64,
    /// The most by which one variable can move its sum.
    widest: i64,
    /// One over a usual coefficient.
    pub unit: f64,
}

/// The rows of a model, over the variables of its store.
#[derive(Default)]
pub struct LinearProgram {
    pub sides: Vec<Sides>,
    /// The variables of each row, and the rows of each variable, with their coefficients.
    pub terms: Lists<(u32, i64)>,
    pub columns: Lists<(u32, i64)>,
    /// The number of terms.
    pub size: usize,
    pub domains: Arc<[Domain]>,
    pub costs: Arc<Vec<f64>>,
    /// For each variable, whether the rows say all that the model says of it.
    pub is_decided: Vec<bool>,
    /// The hint of each variable, or else its cheapest value, or else the nearest to 0.
    pub first_values: Vec<i64>,
}

impl Sides {
    /// By how much a sum misses them.
    #[inline]
    pub fn excess(self, total: i64) -> i64 {
        (total - self.upper).max(self.lower - total).max(0)
    }

    /// Whether no single variable can take the sum out of them.
    #[inline]
    pub fn is_far_within(self, total: i64) -> bool {
        total + self.widest <= self.upper && total - self.widest >= self.lower
    }

    /// The least and the greatest change to a variable with which the sum keeps them.
    #[inline]
    pub fn changes(self, total: i64, coefficient: i64) -> [i64; 2] {
        let (low, high) = if coefficient > 0 {
            (self.lower - total, self.upper - total)
        } else {
            (total - self.upper, total - self.lower)
        };
        [-(-low).div_euclid(coefficient.abs()), high.div_euclid(coefficient.abs())]
    }
}

impl LinearProgram {
    /// Nothing unless each constraint is a sum, or a function that implies some.
    pub fn of(root: &Root, room: usize) -> Option<Self> {
        let is_fit = |stated: &Constraint| {
            let inner = stated.as_enforced().1;
            inner.as_reified().map_or(inner, |reified| &reified.constraint).as_linear().is_some()
                || !stated.implied_sums().is_empty()
        };
        root.constraints().all(|(_, constraint)| is_fit(constraint)).then_some(())?;
        let sums = root.constraints().filter_map(|(_, constraint)| constraint.as_linear());
        (BYTES_PER_TERM * sums.map(|sum| sum.terms.len()).sum::<usize>() <= room).then_some(())?;
        let costs = root.costs();
        let spare = costs.spare_definitions(root);
        let mut program = Self { is_decided: vec![false; root.domains.len()], ..Self::default() };
        let (mut entries, mut results) = (Vec::new(), Vec::new());
        for (_, constraint) in root.constraints().filter(|entry| !spare.contains(&entry.0)) {
            let (rows, is_exact) = root.unguarded_rows(constraint)?;
            if !is_exact {
                results.extend(Some(constraint.results()).filter(|all| !all.is_empty())?);
            }
            for row in rows.into_iter().filter(|row| !row.terms.is_empty()) {
                let span = |x: u32| root.domains[x as usize].max - root.domains[x as usize].min;
                let widest =
                    row.terms.iter().map(|&(x, coefficient)| coefficient.abs() * span(x)).max()?;
                let logarithms = row.terms.iter().map(|term| f64::from(term.1.abs().ilog2()));
                let unit = 0.5_f64.powi((logarithms.sum::<f64>() / row.terms.len() as f64) as i32);
                let [lower, upper] = [row.lower, row.upper]
                    .map(|side| side.clamp((-4 * REACH).into(), (4 * REACH).into()) as i64);
                entries.extend(
                    row.terms
                        .iter()
                        .map(|&(x, coefficient)| (x, (program.sides.len() as u32, coefficient))),
                );
                row.terms.iter().for_each(|term| program.is_decided[term.0 as usize] = true);
                program.sides.push(Sides { lower, upper, widest, unit });
                program.terms.push(row.terms);
            }
            (BYTES_PER_TERM * entries.len() <= room).then_some(())?;
        }
        (program.columns, program.size) = (Lists::new(root.domains.len(), &entries), entries.len());
        for ((domain, &cost), is_decided) in
            root.domains.iter().zip(&*costs.by_variable).zip(&mut program.is_decided)
        {
            *is_decided |= cost != 0.0;
            let cheapest = if cost > 0.0 { domain.min } else { domain.max };
            program.first_values.push(if cost == 0.0 { domain.nearest(0, true) } else { cheapest });
        }
        results
            .into_iter()
            .for_each(|x| program.is_decided[root.view(x).variable() as usize] = false);
        for (x, value) in root.model.hints.iter().map(|&(x, value)| (root.view(x), value)) {
            if root.domains[x.variable() as usize].contains(x.inverse(value)) {
                program.first_values[x.variable() as usize] = x.inverse(value);
            }
        }
        (!root.stop.should_stop()).then_some(Self {
            domains: Arc::clone(&root.domains),
            costs: Arc::clone(&costs.by_variable),
            ..program
        })
    }

    pub fn cost(&self, values: &[i64]) -> f64 {
        total_cost(&self.costs, values)
    }

    pub fn bytes(&self) -> usize {
        2 * self.terms.bytes() + size_of_val(&*self.sides) + 64 * self.domains.len()
    }
}
