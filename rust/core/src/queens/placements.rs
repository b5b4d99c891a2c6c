//! The tree of queens placed one by one.
//!
//! With symmetry, the four edges of the board are filled first. Rotations and reflections map one
//! filling of the edges to another with as many completions, so only the least of each class is
//! completed, and it counts for all of them.

use super::batches::{Batches, Column};
use super::board::{Board, MAX_SIZE, Square, bits};
use super::lanes::InstructionSet;
use crate::run::distributed::Name;
use crate::run::split::{Named, Node, Tree};

/// So many empty columns are filled within milliseconds, and keep the batches full.
const BATCHED_COLUMNS: u32 = 14;

/// How the subtrees are counted, if the solutions are not listed.
#[derive(Clone, Copy)]
pub(super) struct Counting {
    pub instructions: InstructionSet,
    /// Only on a board that starts empty.
    pub symmetry: bool,
    /// The depth above which no subtree is counted whole.
    pub least_depth: usize,
}

/// A cursor in the tree of queens placed one by one.
pub(super) struct Placements {
    size: u32,
    /// For each node of the path. There is none if the queens given attack each other.
    boards: Vec<Board>,
    /// Of the columns that are not empty.
    rows: [u32; MAX_SIZE as usize],
    counting: Option<(Counting, Batches)>,
    columns: Vec<Column>,
}

impl Placements {
    pub const BYTES: usize = BATCHED_COLUMNS as usize * Batches::BYTES_PER_COLUMN;

    /// Without `counting`, each solution is a leaf.
    pub fn new(size: u32, placed: &[Square], counting: Option<Counting>) -> Self {
        let mut rows = [0; MAX_SIZE as usize];
        let root = placed.iter().try_fold(Board::empty(size), |board, &square| {
            rows[square.column as usize] = square.row;
            board.with_if_free(square)
        });
        let counting = counting.map(|counting| (counting, Batches::new(counting.instructions)));
        Self { size, boards: Vec::from_iter(root), rows, counting, columns: Vec::new() }
    }

    /// Appends the free squares of the first edge that has no queen, if there is such an edge.
    fn branch_on_edge(&self, board: &Board, children: &mut Vec<Square>) -> bool {
        let edges = [0, self.size - 1];
        if let Some(column) = edges.into_iter().find(|edge| board.empty_columns >> edge & 1 == 1) {
            children.extend(bits(board.free_rows(column)).map(|row| Square { column, row }));
        } else if let Some(row) = edges.into_iter().find(|edge| board.empty_rows >> edge & 1 == 1) {
            let squares = bits(board.empty_columns).map(|column| Square { column, row });
            children.extend(squares.filter(|&square| board.is_free(square)));
        } else {
            return false;
        }
        true
    }

    /// The size of the class of the edges' filling, or 0 if it is not the least of its class.
    fn class_size(&self, board: &Board) -> u32 {
        let last = self.size - 1;
        let filled = || (0..=last).filter(|column| board.empty_columns >> column & 1 == 0);
        let column_of =
            |row| filled().find(|&column| self.rows[column as usize] == row).unwrap_or(0);
        // Each queen's distance along its edge, going round the board.
        let original =
            [self.rows[0], column_of(last), last - self.rows[last as usize], last - column_of(0)];
        let mirrored =
            [original[0], original[3], original[2], original[1]].map(|distance| last - distance);
        let turned = |edges: [u32; 4], turns| std::array::from_fn(|edge| edges[(edge + turns) % 4]);
        let images = (0..4).flat_map(|turns| [turned(original, turns), turned(mirrored, turns)]);
        if images.clone().any(|image: [u32; 4]| image < original) {
            return 0;
        }
        8 / images.filter(|&image| image == original).count() as u32
    }
}

impl Tree for Placements {
    type Step = Square;
    type Solution = Vec<u32>;
    type ConflictSet = ();

    #[inline]
    fn descend(&mut self, &square: &Square) {
        self.boards.push(self.boards[self.boards.len() - 1].with(square));
        self.rows[square.column as usize] = square.row;
    }

    #[inline]
    fn ascend(&mut self) {
        self.boards.pop();
    }

    #[inline]
    fn visit(&mut self, children: &mut Vec<Square>) -> Node<()> {
        let Some(&board) = self.boards.last() else { return Node::Dead(()) };
        let mut weight = 1;
        if self.counting.as_ref().is_some_and(|(counting, _)| counting.symmetry) {
            if self.branch_on_edge(&board, children) {
                return Node::Inner;
            }
            weight = self.class_size(&board).into();
            if weight == 0 {
                return Node::Dead(());
            }
        }
        let empty = board.empty_columns.count_ones();
        match &mut self.counting {
            None if empty == 0 => return Node::Solved,
            Some(_) if empty == 0 => return Node::Counted(weight),
            Some((counting, batches))
                if (2..=BATCHED_COLUMNS).contains(&empty)
                    && self.boards.len() > counting.least_depth =>
            {
                let column = |index| Column { index, free: board.free_rows(index) };
                self.columns.clear();
                self.columns.extend(bits(board.empty_columns).map(column));
                return Node::Counted(weight * u128::from(batches.count(&self.columns)));
            }
            _ => {}
        }
        let column = board.empty_columns.trailing_zeros();
        children.extend(bits(board.free_rows(column)).map(|row| Square { column, row }));
        Node::Inner
    }

    fn solution(&self) -> Vec<u32> {
        let rows = self.rows[..self.size as usize].to_vec();
        let mut squares = (0..).zip(&rows).map(|(column, &row)| Square { column, row });
        let board = squares.try_fold(Board::empty(self.size), Board::with_if_free);
        assert!(board.is_some(), "two queens of a solution attack each other");
        rows
    }
}

impl Named for Placements {
    fn name(&self, square: &Square) -> Name {
        (square.column * MAX_SIZE + square.row).into()
    }

    fn step(&self, depth: usize, name: Name) -> Option<Square> {
        let name = u32::try_from(name).ok().filter(|_| !self.boards.is_empty())?;
        let (column, row) = (name / MAX_SIZE, name % MAX_SIZE);
        (column.max(row) < self.size && depth < self.size as usize)
            .then_some(Square { column, row })
    }

    fn values(&self, rows: Vec<u32>) -> Vec<i64> {
        rows.into_iter().map(i64::from).collect()
    }
}
