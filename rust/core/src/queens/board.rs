//! The lines that some queens take.

/// Rows are bits of a `u32`.
pub const MAX_SIZE: u32 = 32;

/// A square of the board, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Square {
    pub column: u32,
    pub row: u32,
}

/// The columns, rows and diagonals that some queens take.
#[derive(Clone, Copy)]
pub(super) struct Board {
    pub empty_columns: u32,
    pub empty_rows: u32,
    /// By row less column, from -31, and by row plus column.
    rising: u64,
    falling: u64,
}

impl Board {
    pub fn empty(size: u32) -> Self {
        let all = ((1_u64 << size) - 1) as u32;
        Self { empty_columns: all, empty_rows: all, rising: 0, falling: 0 }
    }

    /// The rows of a column that no queen in another column attacks.
    #[inline]
    pub fn free_rows(&self, column: u32) -> u32 {
        self.empty_rows & !(self.rising >> (31 - column) | self.falling >> column) as u32
    }

    pub fn is_free(&self, Square { column, row }: Square) -> bool {
        self.empty_columns >> column & 1 == 1 && self.free_rows(column) >> row & 1 == 1
    }

    pub fn with_if_free(self, square: Square) -> Option<Self> {
        self.is_free(square).then(|| self.with(square))
    }

    #[inline]
    pub fn with(&self, Square { column, row }: Square) -> Self {
        Self {
            empty_columns: self.empty_columns & !(1 << column),
            empty_rows: self.empty_rows & !(1 << row),
            rising: self.rising | 1 << (row + 31 - column),
            falling: self.falling | 1 << (row + column),
        }
    }
}

/// The places of the set bits, lowest first.
#[inline]
pub(super) fn bits(mut set: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let place = (set != 0).then(|| set.trailing_zeros());
        set &= set.wrapping_sub(1);
        place
    })
}
