//! What local search measures a constraint with.

use crate::cp::variables::Int;

/// Takes the values that a constraint's results ought to have, and lends the constraint buffers.
#[derive(Default)]
pub struct Gauge {
    /// The results of the last constraint, each with the value that it ought to have.
    pub results: Vec<(Int, i64)>,
    pub(super) numbers: Vec<i64>,
    pub(super) changes: Vec<(i64, i64)>,
}

impl Gauge {
    /// The violation of a function, which is 1 where it is undefined.
    pub(super) fn define(&mut self, result: Int, wanted: Option<i64>) -> f64 {
        self.results.extend(wanted.map(|wanted| (result, wanted)));
        wanted.is_none().into()
    }

    /// Puts the values of these integers into `numbers`.
    pub(super) fn read(&mut self, of: &[Int], value: &impl Fn(Int) -> i64) {
        self.numbers.clear();
        self.numbers.extend(of.iter().map(|&x| value(x)));
    }
}
