//! Bitmask backtracking over many partial boards at once.
//!
//! Each empty column has a buffer of the boards that wait there. A pass takes a batch of them,
//! places a queen on the lowest free row of each, and packs the survivors side by side: the boards
//! with rows left to try, and the new ones that have a free row in the next column. No branch
//! depends on a board. The deepest full batch goes first, which bounds the buffers.

use super::lanes::{InstructionSet, Kernel, Lanes, WIDEST};

const BATCH: usize = 256;
const CAPACITY: usize = 2 * BATCH + WIDEST;

/// An empty column.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub index: u32,
    /// The rows that the queens placed beforehand leave free.
    pub free: u32,
}

/// Boards, as the rows of a column that their queens attack in each direction, and those left to
/// try.
#[repr(align(64))]
struct Buffer {
    level: [u32; CAPACITY],
    rising: [u32; CAPACITY],
    falling: [u32; CAPACITY],
    untried: [u32; CAPACITY],
    len: usize,
}

impl Buffer {
    const EMPTY: Self = {
        let zeroes = [0; CAPACITY];
        Self { level: zeroes, rising: zeroes, falling: zeroes, untried: zeroes, len: 0 }
    };

    #[inline(always)]
    fn load<L: Lanes>(&self, at: usize) -> [L; 4] {
        assert!(at <= CAPACITY - WIDEST);
        [
            L::load(&self.level[at..]),
            L::load(&self.rising[at..]),
            L::load(&self.falling[at..]),
            L::load(&self.untried[at..]),
        ]
    }

    /// Returns where the chosen boards end.
    #[inline(always)]
    fn store<L: Lanes>(&mut self, at: usize, chosen: u32, boards: [L; 4]) -> usize {
        assert!(at <= CAPACITY - WIDEST);
        boards[0].store_chosen(chosen, &mut self.level[at..]);
        boards[1].store_chosen(chosen, &mut self.rising[at..]);
        boards[2].store_chosen(chosen, &mut self.falling[at..]);
        boards[3].store_chosen(chosen, &mut self.untried[at..]);
        at + chosen.count_ones() as usize
    }
}

/// The buffers of partial boards, one for each column.
pub(super) struct Batches {
    instructions: InstructionSet,
    buffers: Vec<Buffer>,
}

impl Batches {
    pub const BYTES_PER_COLUMN: usize = size_of::<Buffer>();

    pub fn new(instructions: InstructionSet) -> Self {
        Self { instructions, buffers: Vec::new() }
    }

    /// The ways to fill the columns, which are in order, at least two, and as many as the empty
    /// rows.
    pub fn count(&mut self, columns: &[Column]) -> u64 {
        if self.buffers.len() < columns.len() {
            self.buffers.resize_with(columns.len(), || Buffer::EMPTY);
        }
        self.instructions.run(Count { columns, buffers: &mut self.buffers })
    }
}

struct Count<'a> {
    columns: &'a [Column],
    buffers: &'a mut [Buffer],
}

impl Kernel for Count<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self) -> u64 {
        let Self { columns, buffers } = self;
        let (last, free) = (columns.len() - 1, columns[0].free);
        buffers[0].len = buffers[0].store::<u32>(0, u32::from(free != 0), [0, 0, 0, free]);
        // Only below `first`, the highest buffer that has a board, is a short batch left to fill
        // up.
        let (mut first, mut depth, mut solutions) = (0, 0, 0);
        while first < last {
            if buffers[depth].len >= if depth == first { 1 } else { BATCH } {
                let [from, to] = &mut buffers[depth..=depth + 1] else { unreachable!() };
                let (gap, free) =
                    (columns[depth + 1].index - columns[depth].index, columns[depth + 1].free);
                if depth + 1 == last {
                    solutions += pass::<L, true>(from, to, gap, free);
                } else {
                    pass::<L, false>(from, to, gap, free);
                    depth += 1;
                }
            } else if depth == first {
                (first, depth) = (first + 1, depth + 1);
            } else {
                depth -= 1;
            }
        }
        solutions
    }
}

/// Moves a batch one queen on. In the last column one row is left, so a board that reaches it is
/// counted.
#[inline(always)]
fn pass<L: Lanes, const LAST: bool>(
    from: &mut Buffer,
    to: &mut Buffer,
    gap: u32,
    free: u32,
) -> u64 {
    let (start, end) = (from.len.saturating_sub(BATCH), from.len);
    from.untried[end..end + WIDEST].fill(0);
    let (mut read, mut kept, mut made, mut solutions) = (start, start, to.len, 0);
    while read < end {
        let [level, rising, falling, untried] = from.load::<L>(read);
        read += L::WIDTH;
        let queen = untried.lowest_bit();
        let rest = untried.without(queen);
        kept = from.store(kept, rest.nonzero(), [level, rising, falling, rest]);

        let level = level.or(queen);
        let (rising, falling) =
            (rising.or(queen).shift_left(gap), falling.or(queen).shift_right(gap));
        let next = L::splat(free).without(level.or(rising).or(falling));
        let alive = next.nonzero() & queen.nonzero();
        if LAST {
            solutions += u64::from(alive.count_ones());
        } else {
            made = to.store(made, alive, [level, rising, falling, next]);
        }
    }
    (from.len, to.len) = (kept, made);
    solutions
}
