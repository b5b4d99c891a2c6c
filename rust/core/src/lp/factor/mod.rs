//! The LU factorisation of the basis, with the updates of Forrest and Tomlin.
//!
//! Each pivot has a *position*, in the order of elimination. An update retires the position of the
//! column that leaves, and gives the one that enters a new position at the end. Entries at a
//! retired position stay where they are and are ignored, so updates only append, and can be taken
//! back.

mod elimination;
mod kernel;
mod sweep;

use super::sparse::{Lists, TINY, Vector};
use elimination::Elimination;
use sweep::Sweep;

/// With more nonzeros than this share, a solve visits every position.
const DENSE: f64 = 0.2;
const MOST_UPDATES: usize = 400;

/// The share of nonzeros in the recent results of one kind of solve.
#[derive(Clone, Copy, Default)]
pub struct Density(f64);

impl Density {
    pub const FULL: Self = Self(1.0);

    fn note(&mut self, result: &Vector) {
        self.0 += 0.1 * (result.indices.len() as f64 / result.values.len().max(1) as f64 - self.0);
    }
}

/// The two triangles, by positions and without their diagonals.
#[derive(Default)]
struct Triangles {
    lower: Lists,
    lower_rows: Lists,
    /// Its columns go on with the *spike* of each update, which its rows lack.
    upper: Lists,
    upper_rows: Lists,
    /// For each position, the reciprocal of its pivot, or 0 once it is retired.
    reciprocals: Vec<f64>,
    /// The row of each position that the elimination made, and the slot of every position.
    rows: Vec<u32>,
    slots: Vec<u32>,
}

/// The inverse of a basis.
#[derive(Default)]
pub struct Factor {
    triangles: Triangles,
    /// The first positions whose columns of the upper triangle are empty, and rows of the lower.
    plain: [usize; 2],
    position_of_row: Vec<u32>,
    position_of_slot: Vec<u32>,
    /// For each update, the position that it retired, with its reciprocal.
    retired: Vec<(u32, f64)>,
    /// For each update, the multiples of other rows that clear the retired row.
    etas: Lists,
    /// What the last entering column and the last leaving row were halfway through their solves.
    spike: Vec<(u32, f64)>,
    eta: Vec<(u32, f64)>,
    sweep: Sweep,
    elimination: Elimination,
    /// The work of the last factorisation, and what the updates have added to solves since.
    cost: usize,
    burden: usize,
    /// How often it has been factorised.
    pub generation: u64,
}

impl Factor {
    /// Factorises the basis, unless it is stopped. Gives the slots whose variables depend on the
    /// others, each with the row whose slack has been factorised in its place.
    pub fn factorise(
        &mut self,
        variables: &Lists,
        basic: &[u32],
        should_stop: &dyn Fn() -> bool,
    ) -> Option<Vec<(u32, u32)>> {
        self.generation += 1;
        let (triangles, size) = (&mut self.triangles, basic.len());
        let (replaced, work) = self.elimination.run(variables, basic, triangles, should_stop)?;
        for (inverse, forward) in [
            (&mut self.position_of_row, &triangles.rows),
            (&mut self.position_of_slot, &triangles.slots),
        ] {
            inverse.resize(size, 0);
            (0..).zip(forward).for_each(|(position, &index)| inverse[index as usize] = position);
        }
        for index in triangles.lower.indices.iter_mut().chain(&mut triangles.upper.indices) {
            *index = self.position_of_row[*index as usize];
        }
        triangles.lower_rows.transpose(&triangles.lower, 0..size, size);
        triangles.upper_rows.transpose(&triangles.upper, 0..size, size);
        self.plain = [&triangles.upper, &triangles.lower_rows]
            .map(|lists| (0..size).take_while(|&at| lists.of(at).len() == 0).count());
        self.retired.clear();
        self.etas.truncate(0);
        self.sweep.resize(size + MOST_UPDATES + 1);
        self.cost =
            work + 6 * (triangles.lower.nonzeros() + triangles.upper.nonzeros()) + 20 * size;
        (self.burden, self.sweep.work) = (0, self.sweep.work + self.cost);
        Some(replaced)
    }

    pub fn updates(&self) -> usize {
        self.retired.len()
    }

    /// Whether a new factorisation would pay, given the other work that goes with one.
    pub fn is_worn(&self, other_work: usize) -> bool {
        self.updates() >= MOST_UPDATES || self.burden > self.cost + other_work
    }

    /// Whether so many more updates are allowed.
    pub fn has_room(&self, updates: usize) -> bool {
        self.updates() + updates <= MOST_UPDATES
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.sweep.work)
    }

    /// Solves `B x = column`, for `x` by slots. A column that `enters` is kept for `update`.
    pub fn solve(
        &mut self,
        column: impl Iterator<Item = (u32, f64)>,
        result: &mut Vector,
        density: &mut Density,
        enters: bool,
    ) {
        let Self { triangles, sweep, .. } = self;
        let (size, end) = (triangles.rows.len(), triangles.slots.len());
        sweep.is_dense = density.0 > DENSE;
        column.for_each(|(row, value)| sweep.set(self.position_of_row[row as usize], value));
        if triangles.lower.nonzeros() > 0 {
            sweep.ascend(size, &triangles.lower, |_, value| value);
        }
        for (update, &(retired, _)) in self.retired.iter().enumerate() {
            let value = sweep.take(retired) - self.etas.dot(update, &sweep.values);
            sweep.set((size + update) as u32, value);
        }
        sweep.work += self.etas.nonzeros() + 2 * self.retired.len();
        if enters {
            sweep.list(end, &mut self.spike);
        }
        result.reset(size);
        let upper = (&triangles.upper, self.plain[0]);
        sweep.drain(upper, &triangles.slots, |position| triangles.reciprocals[position], result);
        density.note(result);
    }

    /// Solves `y B = row`, for `y` by rows. A unit row that `leaves` is kept for `update`.
    pub fn solve_transposed(
        &mut self,
        row: impl Iterator<Item = (u32, f64)>,
        result: &mut Vector,
        density: &mut Density,
        leaves: bool,
    ) {
        let Self { triangles, sweep, .. } = self;
        let (size, end) = (triangles.rows.len(), triangles.slots.len());
        sweep.is_dense = density.0 > DENSE;
        row.for_each(|(slot, value)| sweep.set(self.position_of_slot[slot as usize], value));
        let reciprocals = &triangles.reciprocals;
        sweep.ascend(size, &triangles.upper_rows, |position, value| value * reciprocals[position]);
        for position in (size..end).filter(|&position| reciprocals[position] != 0.0) {
            let value = sweep.take(position as u32) - triangles.upper.dot(position, &sweep.values);
            sweep.set(position as u32, value * reciprocals[position]);
        }
        sweep.work +=
            triangles.upper.nonzeros() - triangles.upper_rows.nonzeros() + 4 * (end - size);
        if leaves {
            sweep.list(end, &mut self.eta);
        }
        for (update, &(retired, _)) in self.retired.iter().enumerate().rev() {
            let value = sweep.take((size + update) as u32);
            if value.abs() > TINY {
                sweep.set(retired, value);
                sweep.subtract(&self.etas, update, value);
            }
        }
        result.reset(size);
        sweep.drain((&triangles.lower_rows, self.plain[1]), &triangles.rows, |_| 1.0, result);
        density.note(result);
    }

    /// Puts the entering column into the slot of the leaving row. The pivot is their common entry.
    pub fn update(&mut self, slot: u32, pivot: f64) {
        let Triangles { upper, upper_rows, reciprocals, slots, .. } = &mut self.triangles;
        let position = &mut self.position_of_slot[slot as usize];
        let old = std::mem::replace(position, slots.len() as u32);
        let reciprocal = std::mem::take(&mut reciprocals[old as usize]);
        let is_other = |entry: &(u32, f64)| entry.0 != old;
        upper.push_list(self.spike.iter().copied().filter(is_other));
        let multiples = self.eta.iter().copied().filter(is_other);
        self.etas.push_list(multiples.map(|(position, value)| (position, -value / reciprocal)));
        reciprocals.push(reciprocal / pivot);
        slots.push(slot);
        self.retired.push((old, reciprocal));
        let spikes = upper.nonzeros() - upper_rows.nonzeros();
        self.burden += 3 * (self.etas.nonzeros() + spikes) + 12 * self.retired.len();
    }

    /// The number of updates, and what `take_back` needs beside that.
    pub fn mark(&self) -> (usize, usize) {
        (self.updates(), self.burden)
    }

    /// Takes back the updates since a mark of this generation.
    pub fn take_back(&mut self, (updates, burden): (usize, usize)) {
        let Triangles { upper, reciprocals, slots, rows, .. } = &mut self.triangles;
        for (position, reciprocal) in self.retired.drain(updates..).rev() {
            reciprocals[position as usize] = reciprocal;
            self.position_of_slot[slots[position as usize] as usize] = position;
        }
        upper.truncate(rows.len() + updates);
        reciprocals.truncate(rows.len() + updates);
        slots.truncate(rows.len() + updates);
        self.etas.truncate(updates);
        self.burden = burden;
    }

    pub fn bytes(&self) -> usize {
        3 * (self.triangles.lower.bytes() + self.triangles.upper.bytes()) + self.etas.bytes()
    }
}
