//! The names by which Python asks for a way to search.

use parsolve_core::cp::{Choice, Comparison, Decision, Pick, Restarts};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub const PICKS: [(&str, Pick); 9] = [
    ("input_order", Pick::InputOrder),
    ("first_fail", Pick::FirstFail),
    ("anti_first_fail", Pick::AntiFirstFail),
    ("smallest", Pick::Smallest),
    ("largest", Pick::Largest),
    ("weighted_degree", Pick::WeightedDegree),
    ("most_constrained", Pick::MostConstrained),
    ("max_regret", Pick::MaxRegret),
    ("random", Pick::Random),
];

pub const CHOICES: [(&str, Choice); 8] = [
    ("auto", Choice::Auto),
    ("min", Choice::Min),
    ("max", Choice::Max),
    ("median", Choice::Median),
    ("middle", Choice::Middle),
    ("random", Choice::Random),
    ("split", Choice::LowerHalf),
    ("reverse_split", Choice::UpperHalf),
];

pub const RESTARTS: [(&str, Restarts); 3] =
    [("never", Restarts::Never), ("luby", Restarts::Luby(100)), ("geometric", Restarts::USUAL)];

pub const COMPARISONS: [(&str, Comparison); 4] = [
    ("==", Comparison::Equal),
    ("!=", Comparison::NotEqual),
    ("<=", Comparison::AtMost),
    (">=", Comparison::AtLeast),
];

/// A decision as Python sees it: the variable, the comparison's name and the value.
pub type Step = (u32, &'static str, i64);

pub fn step(Decision { variable, comparison, value }: Decision) -> Step {
    (
        variable,
        COMPARISONS.iter().find(|entry| entry.1 == comparison).map_or("", |entry| entry.0),
        value,
    )
}

pub fn named<T: Copy>(table: &[(&str, T)], name: &str) -> PyResult<T> {
    let entry = table.iter().find(|entry| entry.0 == name);
    entry.map(|entry| entry.1).ok_or_else(|| PyValueError::new_err(format!("unknown name {name}")))
}
