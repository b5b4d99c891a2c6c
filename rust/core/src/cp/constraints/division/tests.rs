//! Random cases for the treatment that every kind gets.

use crate::cp::constraints::{Division, Rounding};
use crate::tests::cp::{Sample, Sampler};

impl Sample for Division {
    fn sample(sampler: &mut Sampler) -> Self {
        let [dividend, divisor, quotient, remainder] = [(); 4].map(|()| sampler.int());
        Self {
            dividend,
            divisor,
            quotient,
            remainder,
            rounding: sampler.pick(&[Rounding::Down, Rounding::TowardsZero]),
        }
    }
}
