//! One placement of n queens.

mod repair;
mod swaps;

use std::sync::Arc;

use repair::Repair;
use swaps::Swaps;

use super::plain::Plain;
use super::racing::{Field, race};
use super::{Catalysts, Conclusion, End, Regime};
use crate::run::{Control, filled, prepare};

pub const MAX_QUEENS: usize = 100_000_000;
/// From this size on, every run takes the same time, so that a second racer gains nothing.
const PREDICTABLE: usize = 1000;

/// The row of each column.
pub type Rows = Vec<u32>;

/// The rule by which the queens move.
pub enum Rule {
    /// Kanada's: two queens swap their rows.
    Plain(Catalysts),
    /// With the column and row of the queens that must stay.
    Default { placed: Vec<(u32, u32)> },
}

/// A solution has been checked.
pub fn solve(
    size: usize,
    rule: Rule,
    regime: Regime,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Conclusion<Option<Rows>> {
    let mut conclusion = match rule {
        Rule::Plain(catalysts) => {
            let make = move |_, _: &mut _| {
                Some(Plain::new(Swaps::new(size, catalysts), regime.acceptance))
            };
            race(Field::new(regime, 24 * size), control, watch, make)
                .map(|best| Some(best?.rule.rows))
        }
        Rule::Default { placed }
            if size == 2 || size == 3 || attack(size, placed.iter().copied()) =>
        {
            return Conclusion::at_once(Ok(End::Impossible), None);
        }
        Rule::Default { placed } => {
            let most_racers = if size >= PREDICTABLE && placed.is_empty() { 1 } else { usize::MAX };
            let field = Field {
                regime,
                bytes_each: 5 * size + 8 * size * usize::from(!placed.is_empty()),
                most_racers,
            };
            let placed = Arc::new(placed);
            let make = move |_, _: &mut _| Some(Repair::new(size, &placed));
            let Conclusion { end, answer, trace } = race(field, control, watch, make);
            Conclusion {
                end,
                answer: answer.filter(|_| end == Ok(End::Solved)).map(Repair::into_rows),
                trace,
            }
        }
    };
    if let Some(rows) = conclusion.answer.take().filter(|_| conclusion.end == Ok(End::Solved)) {
        let check = move |_: &_| {
            assert!(
                rows.len() == size && !attack(size, (0..).zip(rows.iter().copied())),
                "queens attack"
            );
            Some(rows)
        };
        match prepare(control, size <= 1 << 20, watch, check) {
            Ok(rows) => conclusion.answer = Some(rows),
            Err(stop) => conclusion.end = Err(stop),
        }
    }
    conclusion
}

/// Whether two of the queens share a line.
fn attack(size: usize, mut queens: impl Iterator<Item = (u32, u32)>) -> bool {
    let mut taken = filled((6 * size).div_ceil(64), 0u64);
    let mut take = |line: usize| {
        let was_taken = taken[line / 64] >> (line % 64) & 1 == 1;
        taken[line / 64] |= 1 << (line % 64);
        was_taken
    };
    queens.any(|(column, row)| {
        let (column, row) = (column as usize, row as usize);
        let lines = [column, size + row, 2 * size + column + row, 5 * size + column - row];
        row >= size || lines.into_iter().any(&mut take)
    })
}
