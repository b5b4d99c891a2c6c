//! The order degrees of the whole memory: their instances, and their sum.

use super::memory::{Atom, Memory};
use super::program::{LANES, Program, Register, Slot};
use crate::run::WorkerContext;

/// What a local order degree is defined on, by the types of the atoms.
#[derive(Clone, Copy, Debug)]
pub enum Scope {
    Atom(u32),
    /// Two atoms of one type are one pair.
    Pair(u32, u32),
    Link {
        link: u32,
        source: u32,
        target: u32,
    },
}

/// An order degree in compiled form.
#[derive(Clone)]
pub struct Degree {
    pub scope: Scope,
    pub program: Program,
    pub value: Register,
    /// In a solution it is at least this everywhere.
    pub best: Option<f64>,
}

impl Scope {
    pub(super) fn firsts(self, memory: &Memory) -> &[Atom] {
        let (Self::Atom(kind) | Self::Pair(kind, _) | Self::Link { source: kind, .. }) = self;
        memory.members(kind)
    }

    /// The second atoms that go with the `rank`-th first one, and the type that they must have.
    fn seconds(self, memory: &Memory, rank: usize) -> (&[Atom], Option<u32>) {
        let firsts = self.firsts(memory);
        match self {
            Self::Atom(_) => (&firsts[rank..=rank], None),
            Self::Pair(first, second) if first == second => (&firsts[rank + 1..], None),
            Self::Pair(_, second) => (memory.members(second), None),
            Self::Link { link, source, target } => {
                let targets = memory.targets(link, firsts[rank]);
                let has_twin = source == target && !memory.is_directed(link);
                let start = if has_twin {
                    targets.partition_point(|&other| other < firsts[rank])
                } else {
                    0
                };
                (&targets[start..], Some(target))
            }
        }
    }
}

/// A place among the instances of one degree.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    pub rank: usize,
    offset: usize,
}

impl Degree {
    /// Evaluates the next instances up to the `end`-th first atom, and returns how many.
    #[inline]
    pub(super) fn next_batch(
        &mut self,
        cursor: &mut Cursor,
        end: usize,
        memory: &Memory,
        slots: &mut [Slot; 2],
    ) -> usize {
        let (firsts, mut lanes) = (self.scope.firsts(memory), 0);
        for _ in 0..4 * LANES {
            if lanes == LANES || cursor.rank >= end {
                break;
            }
            let (seconds, kind) = self.scope.seconds(memory, cursor.rank);
            let taken = &seconds[cursor.offset.min(seconds.len())..];
            let taken = &taken[..taken.len().min(LANES - lanes)];
            for &second in taken {
                (slots[0][lanes], slots[1][lanes]) = (firsts[cursor.rank], second);
                lanes += usize::from(kind.is_none_or(|kind| memory.kind(second) == kind));
            }
            cursor.offset += taken.len();
            if cursor.offset >= seconds.len() {
                *cursor = Cursor { rank: cursor.rank + 1, offset: 0 };
            }
        }
        self.program.run(memory, slots, lanes);
        lanes
    }
}

/// The sum of the order degrees over the whole memory, and their number.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub order: f64,
    pub instances: f64,
    /// The instances below their best.
    pub shortfalls: f64,
    pub is_estimate: bool,
    /// The first degree that is undefined somewhere.
    pub undefined: Option<usize>,
}

/// Adds all up, or else about `limit` instances of each degree, scaled. `None` once it is
/// dismissed.
pub(super) fn totals(
    degrees: &mut [Degree],
    memory: &Memory,
    limit: usize,
    context: &WorkerContext,
) -> Option<Totals> {
    let (mut totals, mut slots) = (Totals::default(), [[0; LANES]; 2]);
    for (index, degree) in degrees.iter_mut().enumerate() {
        let firsts = degree.scope.firsts(memory).len();
        let instances: usize =
            (0..firsts).map(|rank| 1 + degree.scope.seconds(memory, rank).0.len()).sum();
        let stride = instances.div_ceil(limit).max(1);
        totals.is_estimate |= stride > 1;
        for rank in (0..firsts).step_by(stride) {
            let mut cursor = Cursor { rank, offset: 0 };
            while cursor.rank == rank {
                (!context.should_stop()).then_some(())?;
                let lanes = degree.next_batch(&mut cursor, rank + 1, memory, &mut slots);
                let values = &degree.program.result(degree.value)[..lanes];
                let shortfalls =
                    values.iter().filter(|&&value| degree.best.is_some_and(|best| value < best));
                totals.shortfalls += (stride * shortfalls.count()) as f64;
                totals.order += stride as f64 * values.iter().sum::<f64>();
                totals.instances += (stride * lanes) as f64;
                if !totals.order.is_finite() && values.iter().any(|value| !value.is_finite()) {
                    totals.undefined.get_or_insert(index);
                }
            }
        }
    }
    Some(totals)
}
