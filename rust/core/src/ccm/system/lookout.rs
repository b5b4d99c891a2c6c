//! Whether each order degree is at its best everywhere.

use super::memory::{Atom, Memory};
use super::program::{LANES, Slot};
use super::survey::{Cursor, Degree};
use crate::run::WorkerContext;

/// Whether nothing is below its best, or else the degree that is undefined. `None` once it is
/// dismissed.
pub(super) fn is_met(
    degrees: &mut [Degree],
    memory: &Memory,
    context: &WorkerContext,
) -> Option<Result<bool, usize>> {
    let mut lookout = Lookout::default();
    while !context.should_stop() {
        match lookout.advance(degrees, memory, 256 * LANES) {
            Ok(Sighting::NotYet) => {}
            sighting => return Some(sighting.map(|seen| matches!(seen, Sighting::Nothing))),
        }
    }
    None
}

/// What a look for an order degree below its best has found.
pub(super) enum Sighting {
    /// Nothing is below its best.
    Nothing,
    Shortfall,
    NotYet,
}

/// Keeps one instance in sight that is below its best. Only when a reaction touches its atoms is
/// another looked for, so that knowing whether the system is solved costs next to nothing.
#[derive(Default)]
pub(super) struct Lookout {
    witness: Option<[Atom; 2]>,
    degree: usize,
    cursor: Cursor,
    /// The degrees whose end has been passed since the memory changed. The first was joined midway.
    ends_passed: usize,
    slots: [Slot; 2],
}

impl Lookout {
    /// After a reaction among these atoms.
    #[inline]
    pub fn notice(&mut self, mut touched: impl Iterator<Item = Atom>) {
        self.witness.take_if(|witness| touched.any(|atom| witness.contains(&atom)));
        self.ends_passed = 0;
    }

    /// Looks at about so many instances. An error names the degree that is undefined.
    #[inline]
    pub fn advance(
        &mut self,
        degrees: &mut [Degree],
        memory: &Memory,
        budget: usize,
    ) -> Result<Sighting, usize> {
        if self.witness.is_some() {
            return Ok(Sighting::Shortfall);
        }
        for _ in 0..budget / LANES {
            if self.ends_passed > degrees.len() || degrees.is_empty() {
                return Ok(Sighting::Nothing);
            }
            let degree = &mut degrees[self.degree];
            let end = degree.scope.firsts(memory).len();
            let Some(best) = degree.best.filter(|_| self.cursor.rank < end) else {
                (self.degree, self.cursor) = ((self.degree + 1) % degrees.len(), Cursor::default());
                self.ends_passed += 1;
                continue;
            };
            let lanes = degree.next_batch(&mut self.cursor, end, memory, &mut self.slots);
            let values = &degree.program.result(degree.value)[..lanes];
            if let Some(lane) =
                values.iter().position(|value| !(best..f64::INFINITY).contains(value))
            {
                self.witness = Some(self.slots.map(|slot| slot[lane]));
                return if values[lane].is_finite() {
                    Ok(Sighting::Shortfall)
                } else {
                    Err(self.degree)
                };
            }
        }
        Ok(Sighting::NotYet)
    }
}
