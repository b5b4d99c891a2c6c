//! Factors that bring the coefficients near 1. They are powers of two, which lose no digit.

use super::Row;

const PASSES: usize = 4;
const LARGEST: f64 = (1 << 24) as f64;

pub fn power_of_two(near: f64) -> f64 {
    if near.is_normal() { libm::exp2(libm::log2(near).round()) } else { 1.0 }
}

/// The factor of each column, by passes that bring the least and the largest magnitude in each row
/// and column to a product of 1.
pub fn column_factors(columns: usize, rows: &[Row]) -> Vec<f64> {
    let widen = |(least, most): (f64, f64), value: f64| (least.min(value), most.max(value));
    let (none, mut factors) = ((f64::INFINITY, 0.0), vec![1.0; columns]);
    let all = rows.iter().flat_map(|row| &row.entries).map(|entry| entry.1.abs());
    let (least, most) = all.fold(none, widen);
    if most <= 16.0 * least {
        return factors;
    }
    for _ in 0..PASSES {
        let mut extremes = vec![none; columns];
        for Row { entries, .. } in rows {
            let scaled =
                entries.iter().map(|&(column, value)| value.abs() * factors[column as usize]);
            let (least, most) = scaled.fold(none, widen);
            let factor = (least * most).sqrt().recip();
            for &(column, value) in entries {
                extremes[column as usize] = widen(extremes[column as usize], value.abs() * factor);
            }
        }
        for (factor, (least, most)) in factors.iter_mut().zip(extremes) {
            *factor = if most > 0.0 { (least * most).sqrt().recip() } else { 1.0 };
        }
    }
    factors.into_iter().map(|factor| power_of_two(factor.clamp(LARGEST.recip(), LARGEST))).collect()
}

/// The factor that brings the geometric mean of these magnitudes near 1, leaving out zeros.
pub fn mean_factor(values: impl Iterator<Item = f64>) -> f64 {
    let logarithms = values.filter(|&value| value != 0.0).map(|value| libm::log2(value.abs()));
    let (sum, count) = logarithms.fold((0.0, 0.0), |(sum, count), next| (sum + next, count + 1.0));
    power_of_two(libm::exp2(-sum / count))
}
