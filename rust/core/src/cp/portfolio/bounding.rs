//! The shares of the subsolvers that raise the lower bound, where the other searches for a proof
//! have 1 together.
//!
//! A bound that moves is no promise of a quicker proof, since clause learning often ends a search
//! from far below. So each has a few percent until it leads, and much only once it has closed most
//! of the gap, or the run has shown itself to be long.

use crate::cp::constraints::Relation;
use crate::cp::model::Model;
use crate::cp::subsolvers::Prospect;

/// What a subsolver gets to show what it can do.
const LEAST: f64 = 0.04;
/// The share of a model's constraints that are plain sums, from which on it is an integer program.
const MOSTLY_LINEAR: f64 = 0.9;
/// A momentum that counts in full.
const BRISK: f64 = 0.15;

/// What a model's shape says of which bounds will pay.
#[derive(Clone, Copy)]
pub struct Shape {
    optimises: bool,
    is_linear: bool,
    /// Clause learning nearly always wins on models with tasks.
    pub has_tasks: bool,
}

impl Shape {
    pub fn of(model: &Model, optimises: bool) -> Self {
        let sums = model.constraints.iter().filter_map(|constraint| constraint.as_linear());
        let rows = sums.filter(|sum| sum.relation != Relation::NotEqual).count();
        let has_tasks = model.has_tasks();
        Self {
            optimises,
            is_linear: !has_tasks && rows as f64 >= MOSTLY_LINEAR * model.constraints.len() as f64,
            has_tasks,
        }
    }

    /// `maturity` goes from 0 to 1 as the run turns out to be long.
    pub fn branch_and_cut(self, prospect: Prospect, maturity: f64) -> f64 {
        let Prospect { work, closed, momentum, leads, .. } = prospect;
        let fading = |share: f64, patience: f64| share / (1.0 + work / patience);
        let lead = f64::from(u8::from(leads));
        if !self.optimises {
            LEAST + fading(if self.is_linear { 0.3 } else { 0.03 }, 3e8)
        } else if self.is_linear {
            fading(2.0, 2e9).max(0.25 + lead * (0.75 + 4.0 * closed))
        } else {
            let vigour = 0.4 + 0.6 * (momentum / BRISK).min(1.0);
            LEAST
                + lead * fading(if self.has_tasks { 0.1 } else { 0.4 }, 5e7)
                + self.damping(maturity)
                    * lead
                    * vigour
                    * (2.0 * closed.powi(4) + maturity * (0.5 + 2.0 * closed))
        }
    }

    pub fn cores(self, prospect: Prospect, maturity: f64) -> f64 {
        let Prospect { closed, momentum, is_growing, leads, .. } = prospect;
        let vigour = (if is_growing { 1.0 } else { 0.1 } + momentum / BRISK).min(1.0)
            * if leads { 1.0 } else { 0.1 };
        let least = if self.is_linear { 3.0 * LEAST } else { LEAST };
        least + self.damping(maturity) * vigour * (2.0 * closed * closed + 1.5 * maturity)
    }

    fn damping(self, maturity: f64) -> f64 {
        if self.has_tasks { 0.25 * maturity } else { 1.0 }
    }
}
