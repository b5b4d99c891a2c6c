//! Sums of a few tight rows, for rounding (Marchand and Wolsey, 2001). Each row that is added
//! cancels the column that is furthest from its bounds.

use num_integer::Integer;

use super::Separation;
use super::knapsack::Knapsack;
use crate::lists::Lists;

const MOST_ROWS: usize = 6;
/// With factors below this, so many rows add up to far less than a knapsack may.
const LARGEST_FACTOR: i128 = 1 << 40;

impl Separation<'_> {
    /// Rounds and covers the rows that are tight, and sums that begin with them.
    pub fn round_rows(&mut self) {
        let (mut tight, pool) = (self.tight_rows(), &self.relaxation.pool);
        tight.retain(|row| !pool[row.0 as usize].is_cut);
        let is_unit = |place: u32| pool[place as usize].row.terms.iter().all(|x| x.1.abs() == 1);
        let mut entries = Vec::new();
        for &(place, _, room) in &tight {
            let terms = pool[place as usize].row.terms.iter().filter(|_| room < 0.1);
            entries.extend(terms.map(|&(column, a)| (column, (place, a))));
        }
        let by_column = Lists::new(self.roots.len(), &entries);
        // The work seldom reaches all rows, so each round takes them in another order.
        let salt = self.relaxation.work() as u32 | 1;
        tight.sort_by_cached_key(|row| {
            (is_unit(row.0), row.0.wrapping_mul(0x9E37_79B9 ^ salt << 1))
        });
        let singles = tight.partition_point(|row| !is_unit(row.0));
        self.spend(3 * entries.len() + 30 * tight.len());
        let is_left = |cuts: &mut Self, &(place, sign, _): &(u32, i64, f64)| {
            let knapsack = cuts.knapsack(&[(place, sign)]);
            cuts.cover(knapsack.clone());
            cuts.round_by_weights(knapsack);
            cuts.spend(0)
        };
        if tight[..singles].iter().all(|row| is_left(self, row)) {
            for (place, sign, _) in tight {
                self.aggregate(vec![(place, sign)], &by_column, salt);
                if !self.spend(0) {
                    return;
                }
            }
        }
    }

    /// Adds rows until the sum gives a cut.
    fn aggregate(
        &mut self,
        mut factors: Vec<(u32, i64)>,
        by_column: &Lists<(u32, i64)>,
        salt: u32,
    ) -> Option<()> {
        let mut knapsack = self.knapsack(&factors);
        while factors.len() < MOST_ROWS {
            let (weight, (place, a)) = self.next_row(&knapsack, &factors, by_column, salt)?;
            let divisor = weight.gcd(&a.into()) * i128::from(a.signum());
            let small = |factor: i128| (factor.abs() < LARGEST_FACTOR).then_some(factor as i64);
            for (_, factor) in &mut factors {
                *factor = small(i128::from(*factor) * (i128::from(a) / divisor))?;
            }
            factors.push((place, small(-weight / divisor)?));
            knapsack = self.knapsack(&factors);
            if self.round_by_weights(knapsack.clone()).is_some() {
                break;
            }
        }
        Some(())
    }

    /// The weight of the column to cancel, and a row that has it, with its coefficient there.
    fn next_row(
        &mut self,
        knapsack: &Knapsack,
        factors: &[(u32, i64)],
        by_column: &Lists<(u32, i64)>,
        salt: u32,
    ) -> Option<(i128, (u32, i64))> {
        let is_new = |row: &&(u32, i64)| factors.iter().all(|factor| factor.0 != row.0);
        let mixed = |number: u32| {
            (number ^ factors[0].0.rotate_left(16)).wrapping_add(salt).wrapping_mul(0x9E37_79B9)
                >> 24
        };
        let columns = knapsack.items.iter().filter(|item| {
            item.is_inside()
                && (item.source as usize) < self.roots.len()
                && by_column.of(item.source).iter().any(|row| is_new(&row))
        });
        let item =
            columns.max_by_key(|item| (item.value * f64::from(256 + mixed(item.source))) as u64)?;
        let length = |place: u32| self.relaxation.pool[place as usize].row.terms.len() as u64;
        let rows = by_column.of(item.source);
        let row = *rows
            .iter()
            .filter(is_new)
            .min_by_key(|row| (4 + length(row.0)) * u64::from(32 + mixed(row.0)))?;
        self.spend(5 * (knapsack.items.len() + rows.len()));
        Some((if item.is_flipped { -item.weight } else { item.weight }, row))
    }
}
