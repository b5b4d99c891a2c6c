//! An inequality that was derived during the search, by adding up rows. It is propagated once.
//!
//! Its coefficients take 128 bits. Only its terms that have risen are kept for explanations, with
//! their coefficients scaled down and rounded up, so that a reason is never weakened too far.

use super::integer_trail::NONE;
use crate::cp::kernel::trail::{Cause, Inference, IntegerTrail};
use crate::cp::kernel::{Context, FALSE, Pruned};
use crate::cp::variables::Int;

/// The terms add up to at most the bound. Their coefficients are positive, and the magnitudes of
/// all terms and of the bound stay below 2^126 together.
#[derive(Clone, Debug, Default)]
pub struct Derived {
    pub terms: Vec<(i128, Int)>,
    pub bound: i128,
}

/// Why a derived inequality has moved a bound, or has failed.
#[derive(Clone, Copy)]
pub struct Conclusion {
    /// The range of the integer trail's weights that are its risen terms.
    pub start: u32,
    pub end: u32,
    /// By how much those could be less in all.
    pub excess: i64,
}

impl Derived {
    /// The bound less the least sum.
    pub fn slack(&self, trail: &IntegerTrail) -> i128 {
        let least = |&(coefficient, x): &(i128, Int)| coefficient * i128::from(trail.min(x));
        self.bound - self.terms.iter().map(least).sum::<i128>()
    }

    /// The terms that have risen since the root.
    pub fn risen(&self, trail: &IntegerTrail) -> impl Iterator<Item = &(i128, Int)> {
        self.terms
            .iter()
            .filter(|term| trail.signed_views[term.1.signed_view as usize].latest != NONE)
    }
}

impl Inference<'_, '_> {
    pub fn propagate_derived(&mut self, inequality: &Derived) -> Pruned {
        self.context.spend(inequality.terms.len());
        let slack = inequality.slack(self.trail);
        let risen: Vec<_> = inequality.risen(self.trail).collect();
        let largest = risen.iter().map(|term| term.0).max().unwrap_or(1);
        let shift = largest.ilog2().saturating_sub(40);
        let start = self.trail.weights.len() as u32;
        let weight = |&&(coefficient, x): &&(i128, Int)| {
            (x.signed_view, ((coefficient - 1) >> shift) as i64 + 1)
        };
        self.trail.weights.extend(risen.iter().map(weight));
        let end = self.trail.weights.len() as u32;
        let conclude = |trail: &mut IntegerTrail, excess: i128| {
            let excess = (excess >> shift).min(1 << 62) as i64;
            trail.conclusions.push(Conclusion { start, end, excess });
            Cause::Derived(trail.conclusions.len() as u32 - 1)
        };
        if slack < 0 {
            let cause = conclude(self.trail, -slack - 1);
            return self.imply(FALSE, cause);
        }
        // A variable may have two terms, so all is judged before any bound moves.
        let most = |&(coefficient, x): &(i128, Int)| {
            let (min, max) = (self.min(x), self.max(x));
            (coefficient * i128::from(max - min) > slack).then(|| {
                let room = if coefficient > slack { 0 } else { slack / coefficient };
                (x - min - room as i64, coefficient * (room + 1) - slack - 1)
            })
        };
        let pruned: Vec<_> = inequality.terms.iter().filter_map(most).collect();
        for (at_most_zero, excess) in pruned {
            let cause = conclude(self.trail, excess);
            self.raise(at_most_zero.signed_view ^ 1, at_most_zero.offset, cause)?;
        }
        Ok(())
    }
}
