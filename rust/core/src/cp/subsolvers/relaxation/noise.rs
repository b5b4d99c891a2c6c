//! Errors that tests add to the simplex's results, to show that no answer rests on those.

use std::cell::{Cell, RefCell};

use rand::RngExt;

use crate::run::Random;

thread_local! {
    /// The size of the errors on this thread, and their source.
    pub static NOISE: RefCell<Option<(f64, Random)>> = const { RefCell::new(None) };
    /// Whether the first-order method goes before the simplex, however small the model is.
    pub static ESTIMATES_FIRST: Cell<bool> = const { Cell::new(false) };
}

pub fn disturb<'a>(numbers: impl Iterator<Item = &'a mut f64>) {
    NOISE.with_borrow_mut(|noise| {
        if let Some((size, random)) = noise {
            numbers.for_each(|x| *x += *size * random.random_range(-1.0..1.0) * (1.0 + x.abs()));
        }
    });
}
