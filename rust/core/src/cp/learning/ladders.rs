//! The literals that stand for bounds.
//!
//! A narrow variable has a *full* ladder, with a rung between each two of its values. A wide one has
//! rungs only at its gaps, and where a constraint or a decision has asked for one.

use crate::cnf::Lit;
use crate::cp::network::Lists;

/// The literal is true if the side is at least `from`, and false if it is at most `below`.
/// It has no value between them.
#[derive(Clone, Copy, Debug)]
pub struct Rung {
    pub below: i64,
    pub from: i64,
    pub lit: Lit,
}

impl Rung {
    /// The same for the variable's other side.
    pub fn mirrored(self) -> Self {
        Self { below: -self.from, from: -self.below, lit: !self.lit }
    }
}

/// The rungs of a side, in ascending order.
#[derive(Clone, Copy)]
pub struct Ladder<'a>(pub &'a [Rung]);

impl<'a> Ladder<'a> {
    /// The rungs whose `from` is at least so much.
    #[inline]
    pub fn reaching(self, value: i64) -> &'a [Rung] {
        let (Some(first), Some(last)) = (self.0.first(), self.0.last()) else { return self.0 };
        let skipped = if last.from - first.from + 1 == self.0.len() as i64 {
            (value - first.from).clamp(0, self.0.len() as i64) as usize
        } else {
            self.0.partition_point(|rung| rung.from < value)
        };
        &self.0[skipped..]
    }
}

/// Those of the wide variables, which grow during a search. They are empty for the others.
#[derive(Clone, Default)]
pub struct Sparse {
    by_side: Vec<Vec<Rung>>,
    /// The side and the rung of each literal that a search has added, oldest first.
    pub late: Vec<(u32, Rung)>,
}

impl Sparse {
    pub fn new(all: &Lists<Rung>, is_wide: &[bool]) -> Self {
        let own = |side: u32| if is_wide[side as usize / 2] { all.of(side) } else { &[] }.to_vec();
        Self { by_side: (0..2 * is_wide.len() as u32).map(own).collect(), late: Vec::new() }
    }

    #[inline]
    pub fn of(&self, side: u32) -> Ladder<'_> {
        Ladder(&self.by_side[side as usize])
    }

    /// Gives the literals of the rungs below and above it.
    pub fn insert(&mut self, side: u32, rung: Rung) -> [Option<Lit>; 2] {
        self.late.push((side, rung));
        let mut place = 0;
        for (side, rung) in [(side ^ 1, rung.mirrored()), (side, rung)] {
            let rungs = &mut self.by_side[side as usize];
            place = rungs.partition_point(|own| own.from < rung.from);
            rungs.insert(place, rung);
        }
        [place.wrapping_sub(1), place + 1].map(|at| Some(self.by_side[side as usize].get(at)?.lit))
    }
}
