//! Counting and listing the ways to place n queens. A solution is the row of each column.
//!
//! Counts have 128 bits, which hold 32!, the number of all placements on the largest board.
#![expect(clippy::inline_always, reason = "kernels take their instruction set from their caller")]

mod batches;
mod board;
mod join;
mod lanes;
mod placements;

use std::sync::Arc;

pub use board::{MAX_SIZE, Square};
pub use join::MAX_JOIN_SIZE;
use join::{Join, Quadrants};
pub use lanes::InstructionSet;
use placements::{Counting, Placements};

use crate::run::Control;
use crate::run::split::{Goal, Plan, Split, Stream};

/// The join keeps at most so many bytes of tables, and at most half of the memory limit.
const MOST_TABLE_BYTES: usize = 1 << 30;
/// Up to this size a leaf of the join takes less than a millisecond.
const QUICK_JOIN_SIZE: u32 = 18;

/// A board of up to [`MAX_SIZE`], and the squares on it that must have a queen, each named once.
#[derive(Clone)]
pub struct Puzzle {
    pub size: u32,
    pub placed: Vec<Square>,
    /// The number of queens, beside those placed, with which a subtask begins.
    pub threshold: Option<usize>,
}

impl Puzzle {
    /// On one thread, in lexicographic order.
    pub fn list(self) -> Box<dyn Stream<Vec<u32>>> {
        self.search(Goal::All, None)
    }

    /// Symmetry is of use only where no queen is placed.
    pub fn count(self, symmetry: bool, instructions: InstructionSet) -> Box<dyn Stream<Vec<u32>>> {
        let symmetry = symmetry && self.placed.is_empty() && self.size > 1;
        let least_depth = self.threshold.unwrap_or(0);
        self.search(Goal::Count, Some(Counting { instructions, symmetry, least_depth }))
    }

    fn search(self, goal: Goal, counting: Option<Counting>) -> Box<dyn Stream<Vec<u32>>> {
        let Self { size, placed, threshold } = self;
        assert!(
            size <= MAX_SIZE && placed.iter().all(|square| square.column.max(square.row) < size)
        );
        let plan =
            Plan { goal, threshold, fuel: None, bytes: Placements::BYTES, starts_here: true };
        Box::new(Split::new(plan, move || Placements::new(size, &placed, counting)))
    }
}

/// Counts on an empty board, of a size from 2 to [`MAX_JOIN_SIZE`].
pub fn count_by_join(
    size: u32,
    instructions: InstructionSet,
    control: &Control,
) -> Box<dyn Stream<Vec<u32>>> {
    assert!((2..=MAX_JOIN_SIZE).contains(&size));
    let (bytes, all_tables) = Join::bytes(size);
    let room = all_tables.min(MOST_TABLE_BYTES).min(control.memory_limit() / 2);
    control.hold(room);
    let quadrants = Arc::new(Quadrants::new(size, room));
    let starts_here = size <= QUICK_JOIN_SIZE;
    let plan = Plan { goal: Goal::Count, threshold: None, fuel: None, bytes, starts_here };
    Box::new(Split::new(plan, move || Join::new(Arc::clone(&quadrants), instructions)))
}
