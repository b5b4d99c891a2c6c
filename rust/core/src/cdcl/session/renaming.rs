//! The user's variables, and the names that the workers know them by.
//!
//! An encoding takes the next free names for its auxiliary variables. The user may want those
//! numbers later, so the user's later variables are shifted past them. Without encodings nothing is
//! shifted.

use super::SessionError;
use crate::cnf::{MAX_VARIABLE, Model};

/// The user's variables from `first` on lie `shift` higher, after a block of auxiliaries.
#[derive(Clone, Copy)]
struct Step {
    first: u32,
    shift: u32,
}

/// The map from the user's variables to the workers' names.
#[derive(Clone, Default)]
pub(super) struct Renaming {
    variables: u32,
    steps: Vec<Step>,
    /// The numbers up to this are left to the user, even while the user has fewer variables.
    reserved: u32,
}

impl Renaming {
    /// The user's.
    pub fn variables(&self) -> u32 {
        self.variables
    }

    pub fn auxiliaries(&self) -> u32 {
        self.shift_before(self.steps.len())
    }

    pub fn names(&self) -> u32 {
        self.variables + self.auxiliaries()
    }

    /// The number after which `outer` puts the auxiliaries.
    pub fn offset(&self) -> u32 {
        self.variables.max(self.reserved)
    }

    /// The highest number that `outer` gives.
    pub fn highest_outer(&self) -> u32 {
        self.offset() + self.auxiliaries()
    }

    /// Leaves the user as many numbers again and `more`, but at most half of those that are free.
    pub fn reserve(&mut self, more: u32) {
        self.reserved =
            self.variables + (self.variables + more).min((MAX_VARIABLE - self.names()) / 2);
    }

    /// Whether each of the user's variables is its own name.
    pub fn is_identity(&self) -> bool {
        self.steps.first().is_none_or(|step| step.first > self.variables)
    }

    pub fn declare(&mut self, highest: u32) -> Result<(), SessionError> {
        if highest > MAX_VARIABLE - self.auxiliaries() {
            return Err(SessionError::TooManyVariables);
        }
        self.variables = self.variables.max(highest);
        Ok(())
    }

    /// Sets the next names aside.
    pub fn add_auxiliaries(&mut self, count: u32) {
        let (first, shift) = (self.variables + 1, self.auxiliaries() + count);
        if count > 0 {
            self.steps.pop_if(|last| last.first == first);
            self.steps.push(Step { first, shift });
        }
    }

    pub fn inner(&self, literal: i32) -> i32 {
        let steps = self.steps.partition_point(|step| step.first <= literal.unsigned_abs());
        literal + literal.signum() * self.shift_before(steps) as i32
    }

    /// The auxiliaries are numbered after the user's variables.
    pub fn outer(&self, literal: i32) -> i32 {
        let name = literal.unsigned_abs();
        let steps = self.steps.partition_point(|step| step.first + step.shift <= name);
        let shift = self.shift_before(steps);
        let variable = match self.steps.get(steps) {
            Some(next) if name >= next.first + shift => self.offset() + 1 + name - next.first,
            _ => name - shift,
        };
        literal.signum() * variable as i32
    }

    /// The values of the user's variables.
    pub fn outer_model(&self, mut model: Model) -> Model {
        model.grow(self.names());
        for (index, step) in self.steps.iter().enumerate() {
            let end = self.steps.get(index + 1).map_or(self.variables + 1, |next| next.first);
            for variable in step.first..end {
                model.set(variable, model.is_true((variable + step.shift) as i32));
            }
        }
        model.resize(self.variables);
        model
    }

    fn shift_before(&self, step: usize) -> u32 {
        self.steps[..step].last().map_or(0, |step| step.shift)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn later_variables_skip_the_auxiliaries() {
        let mut renaming = Renaming::default();
        for (highest, auxiliaries) in [(2, 1), (2, 2), (3, 0), (4, 1), (5, 1)] {
            renaming.declare(highest).unwrap();
            renaming.add_auxiliaries(auxiliaries);
        }
        assert_eq!([1, -2, 3, -4, 5].map(|literal| renaming.inner(literal)), [1, -2, 6, -7, 9]);
        assert!((1..=10).map(|name| renaming.outer(name)).eq([1, 2, 6, 7, 8, 3, 4, 9, 5, 10]));
        let mut model = Model::all_false(9);
        [1, 3, 5, 7, 9].into_iter().for_each(|name| model.make_true(name));
        assert!(renaming.outer_model(model).literals().eq([1, -2, -3, 4, 5]));
        renaming.reserve(10);
        assert!((1..=10).map(|name| renaming.outer(name)).eq([1, 2, 21, 22, 23, 3, 4, 24, 5, 25]));
    }
}
