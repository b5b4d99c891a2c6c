//! A sum of multiples of rows, as the knapsack that rounding and covers start from.
//!
//! The value of a row's sum is an integer between the row's sides, and is one more variable. Each
//! variable is measured from its nearer bound, so that all are at least 0.

use super::Separation;
use crate::cp::subsolvers::relaxation::PooledRow;

/// A variable of a knapsack.
#[derive(Clone, Copy)]
pub struct Item {
    /// A column, or after the columns a row of the pool.
    pub source: u32,
    pub weight: i128,
    /// The source is the origin, plus the item or minus it.
    pub origin: i64,
    pub is_flipped: bool,
    pub range: i64,
    pub value: f64,
}

/// The items, times their weights, add up to at most the capacity.
#[derive(Clone)]
pub struct Knapsack {
    pub items: Vec<Item>,
    pub capacity: i128,
}

impl Knapsack {
    /// Measures an item from its other bound.
    pub fn flip(&mut self, place: usize) {
        let item = &mut self.items[place];
        self.capacity -= item.weight * i128::from(item.range);
        item.origin += if item.is_flipped { -item.range } else { item.range };
        (item.weight, item.is_flipped) = (-item.weight, !item.is_flipped);
        item.value = item.range as f64 - item.value;
    }
}

impl Separation<'_> {
    /// The sum of these rows of the pool, times factors that keep it within 2^122.
    pub(super) fn knapsack(&mut self, factors: &[(u32, i64)]) -> Knapsack {
        let (relaxation, count) = (&mut *self.relaxation, self.roots.len());
        let mut knapsack = Knapsack { items: Vec::new(), capacity: 0 };
        let mut add = |source: u32, weight: i128, (lower, upper): (i64, i64), value: f64| {
            knapsack.capacity -= weight * i128::from(lower);
            if lower < upper {
                let range = upper - lower;
                let value = (value - lower as f64).clamp(0.0, range as f64);
                knapsack.items.push(Item {
                    source,
                    weight,
                    origin: lower,
                    is_flipped: false,
                    range,
                    value,
                });
                if 2.0 * value > range as f64 {
                    knapsack.flip(knapsack.items.len() - 1);
                }
            }
        };
        for &(place, factor) in factors {
            let row = &relaxation.pool[place as usize].row;
            relaxation.combination.add(&row.terms, factor, count);
            relaxation.work += 20 + 4 * row.terms.len() as u64;
            let activity =
                if row.lower < row.upper { row.activity(&relaxation.values) } else { 0.0 };
            add(count as u32 + place, (-factor).into(), (row.lower, row.upper), activity);
        }
        for (column, weight) in relaxation.combination.drain() {
            add(column, weight, self.roots[column as usize], relaxation.values[column as usize]);
        }
        relaxation.work += 10 * knapsack.items.len() as u64;
        knapsack
    }

    /// Offers the cut that the items, times these coefficients, add up to at most the bound.
    pub(super) fn offer_items<'i>(
        &mut self,
        terms: impl Iterator<Item = (&'i Item, i128)>,
        mut bound: i128,
    ) -> Option<()> {
        let (relaxation, count, mut signed) = (&mut *self.relaxation, self.roots.len(), Vec::new());
        for (item, coefficient) in terms.filter(|term| term.1 != 0) {
            let coefficient =
                i64::try_from(coefficient).ok().filter(|a| a.unsigned_abs() < 1 << 44)?;
            let coefficient = if item.is_flipped { -coefficient } else { coefficient };
            bound = bound.checked_add(i128::from(coefficient) * i128::from(item.origin))?;
            signed.push((item.source, coefficient));
        }
        for (source, coefficient) in signed {
            let own = [(source, 1)];
            let row = (source as usize).checked_sub(count).map(|place| &relaxation.pool[place].row);
            let terms = row.map_or(&own[..], |row| &row.terms);
            relaxation.work += 2 * terms.len() as u64;
            relaxation.combination.add(terms, coefficient, count);
        }
        let terms = relaxation.combination.drain().collect();
        self.offer(terms, bound)
    }

    /// The rows of the pool that the solution leaves little room, each with the factor that makes
    /// its near side an upper one, and with that room.
    pub(super) fn tight_rows(&mut self) -> Vec<(u32, i64, f64)> {
        let (relaxation, mut tight) = (&*self.relaxation, Vec::new());
        let mut work = 0;
        let is_looked_at = |pooled: &PooledRow| pooled.is_active || relaxation.is_estimated();
        for (place, PooledRow { row, .. }) in
            (0..).zip(&relaxation.pool).filter(|x| is_looked_at(x.1))
        {
            let activity = row.activity(&relaxation.values);
            work += 10 + row.terms.len();
            let sides = [
                (1, row.has_upper, row.upper as f64 - activity),
                (-1, row.has_lower, activity - row.lower as f64),
            ];
            let near = sides.into_iter().filter(|side| side.1 && side.2 < 0.5 * row.norm);
            tight.extend(near.map(|(sign, _, room)| (place, sign, room.max(0.0))));
        }
        self.spend(work);
        tight
    }
}
