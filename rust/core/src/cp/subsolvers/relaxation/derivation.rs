//! From the simplex's multipliers to an inequality in integers.
//!
//! Any multiples of the rows add up to a valid inequality. The multipliers are scaled by a power of
//! two, as far as 128 bits allow for the sum, and rounded.

use super::{Relaxation, Row};
use crate::cp::kernel::trail::Derived;
use crate::lp::Status;

/// The largest integer multiplier, and the largest magnitude of a sum.
const LARGEST_MULTIPLIER: f64 = (1_u64 << 60) as f64;
const LARGEST_SUM: f64 = (1_u128 << 120) as f64;

/// A sum of multiples of rows, without their sides.
#[derive(Default)]
pub struct Combination {
    coefficients: Vec<i128>,
    /// The columns that may have one.
    touched: Vec<u32>,
}

impl Combination {
    /// Adds terms over so many columns, times a factor.
    #[inline]
    pub fn add(&mut self, terms: &[(u32, i64)], factor: i64, columns: usize) {
        self.coefficients.resize(columns, 0);
        for &(column, coefficient) in terms {
            let sum = &mut self.coefficients[column as usize];
            if *sum == 0 {
                self.touched.push(column);
            }
            *sum += i128::from(factor) * i128::from(coefficient);
        }
    }

    /// The terms that are not 0. It is empty afterwards.
    pub fn drain(&mut self) -> impl Iterator<Item = (u32, i128)> {
        let coefficients = &mut self.coefficients;
        let term = |column: u32| (column, std::mem::take(&mut coefficients[column as usize]));
        self.touched.drain(..).map(term).filter(|term| term.1 != 0)
    }
}

/// The largest power of two by which these multipliers, each with the magnitude of its row, can be
/// scaled.
pub fn scale_for(multipliers: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
    let (mut largest, mut sum) = (0.0_f64, 0.0);
    for (multiplier, magnitude) in multipliers {
        (largest, sum) =
            (largest.max(multiplier.abs()), sum + multiplier.abs() * magnitude.max(1.0));
    }
    let scale = libm::log2((LARGEST_MULTIPLIER / largest).min(LARGEST_SUM / sum)).floor().exp2();
    (sum.is_normal() && scale.is_normal()).then_some(scale)
}

impl Relaxation {
    /// The inequality that the last solve suggests. With the objective, it bounds the total.
    pub fn derive(&mut self) -> Option<Derived> {
        let total = match self.status {
            Status::Infeasible => None,
            Status::Optimal | Status::CutOff | Status::Unfinished => Some(self.total?),
            Status::Abandoned | Status::Unbounded => return None,
        };
        self.simplex.multipliers(&mut self.multipliers);
        self.multipliers.iter_mut().for_each(|entry| entry.0 = self.active[entry.0 as usize]);
        self.sum_up(total)
    }

    /// The sum of the rows by the multipliers, and of the objective if its `total` is given.
    pub(super) fn sum_up(&mut self, total: Option<(u32, i128)>) -> Option<Derived> {
        #[cfg(test)]
        super::noise::disturb(self.multipliers.iter_mut().map(|entry| &mut entry.1));
        let row = |number: u32| -> &Row { &self.pool[number as usize].row };
        // The costs are within the limit on magnitudes, and so are the total and the constant.
        let objective = total.map(|_| (1.0, 2_f64.powi(63)));
        let weighed = self.multipliers.iter().map(|&(number, y)| (y, 2.0 * row(number).magnitude));
        let scale =
            scale_for(weighed.chain(objective)).filter(|&scale| total.is_none() || scale >= 1.0)?;
        let (mut bound, count) = (0, self.columns.ints.len());
        for &(number, multiplier) in &self.multipliers {
            let (row, factor) = (row(number), -(multiplier * scale).round() as i64);
            if factor > 0 && row.has_upper || factor < 0 && row.has_lower {
                self.combination.add(&row.terms, factor, count);
                bound +=
                    i128::from(factor) * i128::from(if factor > 0 { row.upper } else { row.lower });
                self.work += 10 + 2 * row.terms.len() as u64;
            }
        }
        if let Some((column, constant)) = total {
            self.combination.add(&self.costs, scale as i64, count);
            self.combination.add(&[(column, -1)], scale as i64, count);
            bound -= scale as i128 * constant;
        }
        let signed = |(column, coefficient): (u32, i128)| {
            let x = self.columns.ints[column as usize];
            (coefficient.abs(), if coefficient < 0 { -x } else { x })
        };
        let terms: Vec<_> = self.combination.drain().map(signed).collect();
        self.work += 8 * terms.len() as u64;
        Some(Derived { terms, bound })
    }
}
