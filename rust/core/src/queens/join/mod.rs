//! Counting by a join of quadrants, an idea of Kluev's.
//!
//! Each choice of the rows whose queens stand in the west is a leaf of the tree. A half board on
//! given rows is a north and a south quadrant with complementary columns and no common diagonal,
//! and a solution is a west and an east half with none.
//!
//! Symmetry saves almost a factor of 8. On an odd board it fixes where the queens of the middle row
//! and column stand. Otherwise the two mirrors act on the choice of rows, of which only the least
//! is taken. The transposition swaps that choice with the choice of columns whose queens stand in
//! the north. So both choices are given a rank that the mirrors keep, and a solution counts twice
//! if its columns rank below its rows, once if they tie, and else not at all.

mod pairs;
mod quadrants;

use std::sync::Arc;

use pairs::Pairs;
pub(super) use quadrants::Quadrants;
use quadrants::{diagonals, flipped, mirrored};

use super::MAX_SIZE;
use super::lanes::InstructionSet;
use crate::run::distributed::Name;
use crate::run::reserve;
use crate::run::split::{Named, Node, Tree};

/// Beyond this, six look-ups no longer cover the diagonals.
pub const MAX_JOIN_SIZE: u32 = 25;

/// A step in the join's tree.
#[derive(Clone, Copy, PartialEq, Hash)]
pub(super) enum Choice {
    /// The middle column's queen stands so far north, and the middle row's less far west. Both are
    /// 0 if one queen is both, or if the board has no middle.
    Middle { north: u32, west: u32 },
    /// Those of the north, and then those of the south, whose queens stand in the west.
    Rows(u32),
}

/// The halves whose columns rank below the rows, and those that tie.
#[derive(Default)]
struct Halves {
    below: Vec<u64>,
    tied: Vec<u64>,
}

/// What the middle leaves for the quadrants.
struct Rest {
    north_rows: u32,
    west_columns: u32,
    taken_diagonals: u64,
    is_symmetric: bool,
}

/// The tree whose leaves are counted by joining quadrants.
pub(super) struct Join {
    quadrants: Arc<Quadrants>,
    /// The set of all rows, or columns, of a quadrant.
    all: u32,
    path: Vec<Choice>,
    pairs: Pairs,
    sides: [Halves; 2],
    /// The quadrants that are being joined, and the halves that they make.
    scratch: [Vec<u64>; 3],
}

impl Join {
    /// A bound on what a worker holds, and on all tables together.
    pub fn bytes(queens: u32) -> (usize, usize) {
        let side = queens / 2;
        let power = |exponent: u32| 1_usize.checked_shl(exponent).unwrap_or(usize::MAX);
        (
            (128 << 10) + power(2 * side + 2),
            (power(3 * side) / 16).saturating_add(power(2 * side + 3)),
        )
    }

    pub fn new(quadrants: Arc<Quadrants>, instructions: InstructionSet) -> Self {
        let (all, pairs) = ((1 << quadrants.side) - 1, Pairs::new(quadrants.side, instructions));
        let (path, sides, scratch) = Default::default();
        Self { quadrants, all, path, pairs, sides, scratch }
    }

    fn rest(&self, north: u32, west: u32) -> Rest {
        let (side, [up, left]) = (self.quadrants.side, [north as i32, -(west as i32)]);
        let taken = diagonals(up, -up, side) | diagonals(left, left, side);
        Rest {
            north_rows: self.all & !(1 << north >> 1),
            west_columns: self.all & !(1 << west >> 1),
            taken_diagonals: if self.quadrants.is_odd { taken } else { 0 },
            is_symmetric: north == 0,
        }
    }

    /// The choices of rows that this one stands for; none unless it is the least of them.
    fn class_size(&self, rest: &Rest, north: u32, south: u32) -> u32 {
        if !rest.is_symmetric {
            return 8;
        }
        let (original, other) = ((north, south), (north ^ self.all, south ^ self.all));
        let images = [original, (south, north), other, (other.1, other.0)];
        if images.iter().any(|&image| image < original) {
            return 0;
        }
        4 / images.iter().filter(|&&image| image == original).count() as u32
    }

    fn rank(&self, set: u32) -> u32 {
        set.min(set ^ self.all)
    }

    fn count(&mut self, rest: &Rest, north: u32, south: u32) -> u64 {
        let rank =
            if rest.is_symmetric { self.rank(north).max(self.rank(south)) } else { u32::MAX };
        let taken = rest.taken_diagonals;
        self.make_halves::<true>([north, south], rest.west_columns, taken, rank);
        self.make_halves::<false>(
            [north ^ rest.north_rows, south ^ self.all],
            self.all,
            taken,
            rank,
        );
        let [west, east] = &mut self.sides;
        let below = self.pairs.count(&west.below, &east.below);
        if !rest.is_symmetric {
            return below;
        }
        let tied_east = self.pairs.count(&west.below, &east.tied);
        east.below.extend(&east.tied);
        2 * below + tied_east + self.pairs.count(&west.tied, &east.below)
    }

    fn make_halves<const WEST: bool>(
        &mut self,
        rows: [u32; 2],
        columns: u32,
        taken: u64,
        rank: u32,
    ) {
        let [north_table, south_table] = rows.map(|rows| self.quadrants.table(rows));
        let (Halves { below, tied }, [north, south, joined]) =
            (&mut self.sides[usize::from(!WEST)], &mut self.scratch);
        below.clear();
        tied.clear();
        let turned = |mask: u64| if WEST { mirrored(mask) } else { mask };
        for &north_columns in &self.quadrants.sets[rows[0].count_ones() as usize] {
            let north_rank = north_columns.min(north_columns ^ self.all);
            if north_columns & !columns != 0 || north_rank > rank {
                continue;
            }
            let masks = north_table.on(north_columns).iter();
            let north = keep_disjoint(masks.map(|&mask| turned(mask)), taken, north);
            let masks = south_table.on(north_columns ^ columns).iter();
            let south = keep_disjoint(masks.map(|&mask| turned(flipped(mask))), taken, south);
            if joined.len() < north.len() * south.len() {
                joined.resize(north.len() * south.len(), 0);
            }
            let (joined, mut len) = (joined.as_mut_slice(), 0);
            for &first in north {
                for &second in south {
                    joined[len] = first | second;
                    len += usize::from(first & second == 0);
                }
            }
            let halves = if north_rank < rank { &mut *below } else { &mut *tied };
            reserve(halves, len);
            halves.extend_from_slice(&joined[..len]);
        }
    }
}

#[inline]
fn keep_disjoint(
    masks: impl ExactSizeIterator<Item = u64>,
    taken: u64,
    kept: &mut Vec<u64>,
) -> &[u64] {
    if kept.len() < masks.len() {
        kept.resize(masks.len(), 0);
    }
    let (kept, mut len) = (kept.as_mut_slice(), 0);
    for mask in masks {
        kept[len] = mask;
        len += usize::from(mask & taken == 0);
    }
    &kept[..len]
}

impl Tree for Join {
    type Step = Choice;
    type Solution = Vec<u32>;
    type ConflictSet = ();

    fn descend(&mut self, &choice: &Choice) {
        self.path.push(choice);
    }

    fn ascend(&mut self) {
        self.path.pop();
    }

    fn visit(&mut self, children: &mut Vec<Choice>) -> Node<()> {
        let Some((&Choice::Middle { north, west }, chosen)) = self.path.split_first() else {
            children.push(Choice::Middle { north: 0, west: 0 });
            for north in (2..=self.quadrants.side).filter(|_| self.quadrants.is_odd) {
                children.extend((1..north).map(|west| Choice::Middle { north, west }));
            }
            return Node::Inner;
        };
        let rest = self.rest(north, west);
        match *chosen {
            [Choice::Rows(north), Choice::Rows(south)] => {
                let weight = u128::from(self.class_size(&rest, north, south));
                return Node::Counted(weight * u128::from(self.count(&rest, north, south)));
            }
            [Choice::Rows(north)] => {
                let size = rest.west_columns.count_ones() - north.count_ones();
                let sets = self.quadrants.sets[size as usize].iter().copied();
                let least = sets.filter(|&south| self.class_size(&rest, north, south) > 0);
                children.extend(least.map(Choice::Rows));
            }
            _ => children
                .extend((0..=self.all).filter(|set| set & !rest.north_rows == 0).map(Choice::Rows)),
        }
        Node::Inner
    }

    fn solution(&self) -> Vec<u32> {
        unreachable!("the join only counts")
    }
}

impl Named for Join {
    fn name(&self, choice: &Choice) -> Name {
        match *choice {
            Choice::Middle { north, west } => (north * MAX_SIZE + west).into(),
            Choice::Rows(rows) => rows.into(),
        }
    }

    fn step(&self, depth: usize, name: Name) -> Option<Choice> {
        let name = u32::try_from(name).ok()?;
        let (north, west) = (name / MAX_SIZE, name % MAX_SIZE);
        let is_middle =
            self.quadrants.is_odd && (1..north).contains(&west) && north <= self.quadrants.side;
        match depth {
            0 => (name == 0 || is_middle).then_some(Choice::Middle { north, west }),
            1 | 2 => (name <= self.all).then_some(Choice::Rows(name)),
            _ => None,
        }
    }

    fn values(&self, _: Vec<u32>) -> Vec<i64> {
        unreachable!("the join only counts")
    }
}
