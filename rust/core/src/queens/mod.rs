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
use crate::run::distributed::NewRunner;
use crate::run::split::{Goal, Plan, Split, Stream, runner};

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
        self.search(None)
    }

    pub fn count(self, symmetry: bool, instructions: InstructionSet) -> Box<dyn Stream<Vec<u32>>> {
        let counting = self.counting(symmetry, instructions);
        self.search(Some(counting))
    }

    /// With `counts`, which says whether by symmetry, it does not list.
    pub fn runners(self, counts: Option<bool>) -> NewRunner {
        let counting = counts.map(|symmetry| self.counting(symmetry, InstructionSet::fastest()));
        let (plan, new_tree) = self.tree(counting);
        Box::new(move |entry| {
            Some(runner(new_tree(), plan.goal, plan.threshold, plan.bytes, entry))
        })
    }

    /// Symmetry is of use only where no queen is placed.
    fn counting(&self, symmetry: bool, instructions: InstructionSet) -> Counting {
        let symmetry = symmetry && self.placed.is_empty() && self.size > 1;
        Counting { instructions, symmetry, least_depth: self.threshold.unwrap_or(0) }
    }

    fn search(self, counting: Option<Counting>) -> Box<dyn Stream<Vec<u32>>> {
        let (plan, new_tree) = self.tree(counting);
        Box::new(Split::new(plan, new_tree))
    }

    fn tree(self, counting: Option<Counting>) -> (Plan, impl Fn() -> Placements) {
        let Self { size, placed, threshold } = self;
        assert!(
            size <= MAX_SIZE && placed.iter().all(|square| square.column.max(square.row) < size)
        );
        let goal = if counting.is_some() { Goal::Count } else { Goal::All };
        let plan =
            Plan { goal, threshold, fuel: None, bytes: Placements::BYTES, starts_here: true };
        (plan, move || Placements::new(size, &placed, counting))
    }
}

/// Counts on an empty board, of a size from 2 to [`MAX_JOIN_SIZE`].
pub fn count_by_join(
    size: u32,
    instructions: InstructionSet,
    control: &Control,
) -> Box<dyn Stream<Vec<u32>>> {
    let (quadrants, bytes) = tables(size, control);
    let starts_here = size <= QUICK_JOIN_SIZE;
    let plan = Plan { goal: Goal::Count, threshold: None, fuel: None, bytes, starts_here };
    Box::new(Split::new(plan, move || Join::new(Arc::clone(&quadrants), instructions)))
}

/// The same count as a distributed run.
pub fn joining_runners(size: u32, control: &Control) -> NewRunner {
    let (quadrants, bytes) = tables(size, control);
    Box::new(move |entry| {
        let join = Join::new(Arc::clone(&quadrants), InstructionSet::fastest());
        Some(runner(join, Goal::Count, None, bytes, entry))
    })
}

/// With the bytes of a worker.
fn tables(size: u32, control: &Control) -> (Arc<Quadrants>, usize) {
    assert!((2..=MAX_JOIN_SIZE).contains(&size));
    let (bytes, all_tables) = Join::bytes(size);
    let room = all_tables.min(MOST_TABLE_BYTES).min(control.memory_limit() / 2);
    control.hold(room);
    (Arc::new(Quadrants::new(size, room)), bytes)
}
