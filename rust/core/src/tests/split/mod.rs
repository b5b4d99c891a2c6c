//! The split driver against brute force, and the queens' kernels against each other.

mod alone;
mod in_turns;
mod nogoods;
mod queens;
mod together;
