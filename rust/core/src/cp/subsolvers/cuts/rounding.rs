//! Mixed-integer rounding, of sums of rows and of rows of the simplex's tableau, which gives
//! Gomory's cuts.
//!
//! Divide a knapsack by some number, and let `r` be the fraction of its capacity. The function that
//! takes a weight to its floor, plus `(fraction - r) / (1 - r)` where that is positive, is
//! superadditive and never falls. So the knapsack holds with it applied to each weight and to the
//! capacity, and still does when that is scaled and each weight is rounded down.

use super::Separation;
use super::knapsack::{Item, Knapsack};
use crate::cp::subsolvers::relaxation::{INTEGRALITY, scale_for};

/// What the function is scaled by. Small denominators divide it.
const STEPS: i128 = 55_440;
const MOST_DIVISORS: usize = 6;
/// A capacity whose fraction is nearer to an integer gives a weak or an unstable cut.
const LEAST_FRACTION: f64 = 0.01;
/// A row of the tableau is scaled by at most this. Its errors are then far below `SNAP`.
const TABLEAU_SCALE: f64 = (1_u64 << 44) as f64;
/// Weights are raised by one part in so many of the divisor, so that an error cannot put one just
/// below a multiple.
const SNAP: i128 = 1 << 30;
const MOST_TABLEAU_ROWS: usize = 200;

impl Item {
    pub(super) fn is_inside(&self) -> bool {
        self.value > INTEGRALITY
    }
}

/// About how far the rounded knapsack is from the solution.
fn efficacy(knapsack: &Knapsack, divisor: i128) -> f64 {
    let fraction = knapsack.capacity.rem_euclid(divisor) as f64 / divisor as f64;
    if !(LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction) {
        return 0.0;
    }
    let (mut excess, mut norm) = (-(knapsack.capacity.div_euclid(divisor) as f64), 1e-9);
    let (reciprocal, slope) = ((divisor as f64).recip(), (1.0 - fraction).recip());
    for item in &knapsack.items {
        // The conversion of 64 bits is much the quicker.
        let weight =
            i64::try_from(item.weight).map_or_else(|_| item.weight as f64, |small| small as f64);
        let whole = (weight * reciprocal + 1e-12).floor();
        let coefficient = whole + ((weight * reciprocal - whole - fraction) * slope).max(0.0);
        (excess, norm) = (excess + coefficient * item.value, norm + coefficient * coefficient);
    }
    excess / norm.sqrt()
}

impl Separation<'_> {
    /// Offers the best cut by the weight of an item that is at no bound.
    pub(super) fn round_by_weights(&mut self, knapsack: Knapsack) -> Option<()> {
        let inside = knapsack.items.iter().filter(|item| item.is_inside());
        let mut divisors: Vec<_> =
            inside.map(|item| item.weight.abs()).filter(|&a| a > 1).collect();
        divisors.sort_unstable_by_key(|&divisor| -divisor);
        divisors.dedup();
        divisors.truncate(MOST_DIVISORS);
        divisors.first()?;
        self.round(knapsack, &divisors)
    }

    /// Rounds the rows of the tableau whose basic columns are most fractional.
    pub fn round_tableau(&mut self) {
        let mut fractional: Vec<_> = self.relaxation.fractional().collect();
        let relaxation = &self.relaxation;
        fractional.retain(|x| !relaxation.is_estimated() && relaxation.simplex.is_basic(x.0));
        fractional.sort_by_key(|&(_, value)| (1e6 * (value - value.floor() - 0.5).abs()) as u32);
        let mut multipliers = Vec::new();
        for (column, _) in fractional.into_iter().take(MOST_TABLEAU_ROWS) {
            let relaxation = &mut *self.relaxation;
            relaxation.simplex.tableau_multipliers(column, &mut multipliers);
            #[cfg(test)]
            crate::cp::subsolvers::relaxation::noise::disturb(
                multipliers.iter_mut().map(|y| &mut y.1),
            );
            let place = |number: u32| relaxation.active[number as usize];
            let magnitude =
                |number: u32| 2.0 * relaxation.pool[place(number) as usize].row.magnitude;
            let scale = scale_for(multipliers.iter().map(|&(number, y)| (y, magnitude(number))));
            let Some(scale) =
                scale.filter(|&scale| scale >= 2.0).map(|scale| scale.min(TABLEAU_SCALE))
            else {
                continue;
            };
            let factors =
                multipliers.iter().map(|&(number, y)| (place(number), (y * scale).round() as i64));
            let factors: Vec<_> = factors.filter(|factor| factor.1 != 0).collect();
            let (mut knapsack, divisor) = (self.knapsack(&factors), scale as i128);
            for item in knapsack.items.iter_mut().filter(|item| item.range < 1 << 16) {
                if item.weight.rem_euclid(divisor) >= divisor - divisor / SNAP {
                    let rise = divisor - item.weight.rem_euclid(divisor);
                    item.weight += rise;
                    knapsack.capacity += rise * i128::from(item.range);
                }
            }
            self.round(knapsack, &[divisor]);
            if !self.spend(0) {
                return;
            }
        }
    }

    /// Offers the best cut by one of the divisors, or by a half, a quarter or an eighth of one.
    pub(super) fn round(&mut self, mut knapsack: Knapsack, divisors: &[i128]) -> Option<()> {
        let mut best = (1e-4, 0);
        let mut attempt = |best: &mut (f64, i128), knapsack: &Knapsack, divisor: i128| {
            self.spend(30 + 4 * knapsack.items.len());
            let efficacy = efficacy(knapsack, divisor);
            (efficacy > best.0).then(|| *best = (efficacy, divisor)).is_some()
        };
        divisors.iter().for_each(|&divisor| _ = attempt(&mut best, &knapsack, divisor));
        let first = if best.1 == 0 { divisors[0] } else { best.1 };
        for divisor in
            [2, 4, 8].map(|parts| first / parts).into_iter().filter(|&divisor| divisor > 1)
        {
            attempt(&mut best, &knapsack, divisor);
        }
        let divisor = Some(best.1).filter(|&divisor| divisor > 0)?;
        let can_flip = |item: &Item| item.is_inside() && item.weight % divisor != 0;
        let inside: Vec<_> =
            (0..knapsack.items.len()).filter(|&at| can_flip(&knapsack.items[at])).collect();
        for place in inside.into_iter().take(2 * MOST_DIVISORS) {
            knapsack.flip(place);
            if !attempt(&mut best, &knapsack, divisor) {
                knapsack.flip(place);
            }
        }
        self.offer_rounded(&knapsack, divisor)
    }

    pub(super) fn offer_rounded(&mut self, knapsack: &Knapsack, divisor: i128) -> Option<()> {
        let remainder = knapsack.capacity.rem_euclid(divisor);
        let steps = STEPS.min(divisor - remainder);
        let rounded = |weight: i128| {
            let whole = weight.div_euclid(divisor);
            let beyond = (weight - whole * divisor - remainder).max(0);
            whole
                .checked_mul(steps)?
                .checked_add(beyond.checked_mul(steps)? / (divisor - remainder))
        };
        let coefficients: Vec<_> =
            knapsack.items.iter().map(|item| rounded(item.weight)).collect::<Option<_>>()?;
        self.spend(30 * coefficients.len());
        self.offer_items(knapsack.items.iter().zip(coefficients), rounded(knapsack.capacity)?)
    }
}
