//! The shares of the subsolvers that raise the lower bound, where the other searches for a proof
//! have 1 together.
//!
//! A bound that moves is no promise of a quicker proof, since clause learning often ends a search
//! from far below. So each has a few percent until it leads, and much only once it has closed most
//! of the gap, or the run has shown itself to be long.

use crate::cp::constraints::{ConstraintKind, Relation};
use crate::cp::model::Model;
use crate::cp::subsolvers::Prospect;

/// What a subsolver gets to show what it can do.
const LEAST: f64 = 0.04;
/// The nanoseconds in which the relaxation of a large model should have moved the bound.
const TRIAL: f64 = 2e8;
/// The share of a model's constraints that are plain sums, from which on it is an integer program.
const MOSTLY_LINEAR: f64 = 0.9;
/// A momentum that counts in full.
const BRISK: f64 = 0.15;

/// What a model mostly is, which says which bounds will pay.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Clause learning nearly always wins on models with tasks.
    Tasks,
    Linear,
    /// Only the relaxation bounds the length of a route well.
    Routes,
    Other,
}

impl Shape {
    pub fn of(model: &Model) -> Self {
        let sums = model.constraints.iter().filter_map(|constraint| constraint.as_linear());
        let rows = sums.filter(|sum| sum.relation != Relation::NotEqual).count();
        if model.has_tasks() {
            Self::Tasks
        } else if rows as f64 >= MOSTLY_LINEAR * model.constraints.len() as f64 {
            Self::Linear
        } else if model.constraints.iter().any(|constraint| constraint.routing().is_some()) {
            Self::Routes
        } else {
            Self::Other
        }
    }

    /// `maturity` goes from 0 to 1 as the run turns out to be long.
    pub fn branch_and_cut(self, prospect: Prospect, maturity: f64, optimises: bool) -> f64 {
        let Prospect { work, closed, momentum, leads, .. } = prospect;
        let fading = |share: f64, patience: f64| share / (1.0 + work / patience);
        let lead = f64::from(u8::from(leads));
        if !optimises {
            LEAST + fading(if self == Self::Linear { 0.3 } else { 0.03 }, 3e8)
        } else if self == Self::Linear {
            fading(2.0, 2e9).max(0.25 + lead * (0.75 + 4.0 * closed))
        } else {
            let vigour = 0.4 + 0.6 * (momentum / BRISK).min(1.0);
            let trial = match self {
                Self::Tasks => 0.0,
                // The first relaxation of many routes takes seconds, and nothing else bounds them.
                Self::Routes => fading(0.6 + 0.4 * maturity, TRIAL + 4e9 * maturity),
                Self::Linear | Self::Other => 0.2 * maturity * libm::exp(-work / TRIAL),
            };
            LEAST
                + trial
                + lead * fading(if self == Self::Tasks { 0.1 } else { 0.4 }, 5e7)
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
        let least = if self == Self::Linear { 3.0 * LEAST } else { LEAST };
        least + self.damping(maturity) * vigour * (2.0 * closed * closed + 1.5 * maturity)
    }

    fn damping(self, maturity: f64) -> f64 {
        if self == Self::Tasks { 0.25 * maturity } else { 1.0 }
    }
}
