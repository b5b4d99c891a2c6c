//! The cities that a table puts at one place, and whether a second visit to a place can pay.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hasher};

use super::cities::Cities;

/// The detours that are tried, which takes a fraction of a second.
const MOST_DETOURS: usize = 1 << 28;
/// A detour that saves this share of a fractional distance does so by rounding.
const ROUNDING: f64 = 1e-12;

/// The first city at each place, and each city's place. Twins have the same row and column.
pub(super) fn places(cities: &Cities) -> (Vec<usize>, Vec<u32>) {
    let count = cities.len();
    let lines = |city: usize| {
        let column = (0..count).map(move |from| cities.row(from)[city]);
        cities.row(city).iter().copied().chain(column).map(f64::to_bits)
    };
    let (mut known, mut firsts) = (HashMap::new(), Vec::new());
    let place = |city: usize| {
        if cities.row(city).iter().filter(|&&distance| distance == 0.0).count() > 1 {
            let mut hasher = DefaultHasher::new();
            lines(city).for_each(|bits| hasher.write_u64(bits));
            let place = *known.entry(hasher.finish()).or_insert(firsts.len());
            if firsts.get(place).is_some_and(|&first| lines(first).eq(lines(city))) {
                return place as u32;
            }
        }
        firsts.push(city);
        firsts.len() as u32 - 1
    };
    let place_of = (0..count).map(place).collect();
    (firsts, place_of)
}

/// The most that a detour through one of the `shared` places saves, and whether all were tried.
pub(super) fn greatest_saving(places: &Cities, shared: &[usize]) -> (f64, bool) {
    let stride = (shared.len() * places.len().pow(2)).div_ceil(MOST_DETOURS).max(1);
    let share = if places.is_whole() { 1.0 } else { 1.0 - ROUNDING };
    let mut greatest = 0.0;
    for &through in shared.iter().step_by(stride) {
        for direct in (0..places.len()).map(|from| places.row(from)) {
            for (distance, onwards) in direct.iter().zip(places.row(through)) {
                let saving = share * distance - (direct[through] + onwards);
                // Where both ways are forbidden, it is not a number.
                if saving > greatest {
                    greatest = saving;
                }
            }
        }
    }
    (greatest, stride == 1)
}
