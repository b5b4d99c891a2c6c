//! N-queens.

use parsolve_core::queens::{self, InstructionSet, MAX_JOIN_SIZE, MAX_SIZE, Puzzle, Square};
use pyo3::prelude::*;

use crate::distributed::DistributedRun;
use crate::split::{Limits, Search};

/// The arguments have been checked.
#[pyfunction]
#[pyo3(signature = (size, *, placed, threshold, counts, symmetry, limits))]
fn queens_by_backtracking(
    size: u32,
    placed: Vec<(u32, u32)>,
    threshold: Option<usize>,
    counts: bool,
    symmetry: bool,
    limits: Limits,
) -> PyResult<Search> {
    let puzzle = puzzle(size, placed, threshold);
    Search::new(limits, |_| {
        if counts { puzzle.count(symmetry, InstructionSet::fastest()) } else { puzzle.list() }
    })
}

#[pyfunction]
fn queens_by_join(size: u32, limits: Limits) -> PyResult<Search> {
    Search::new(limits, |control| queens::count_by_join(size, InstructionSet::fastest(), control))
}

#[pyfunction]
fn distributed_queens(
    size: u32,
    placed: Vec<(u32, u32)>,
    threshold: Option<usize>,
    counts: bool,
    symmetry: bool,
    joins: bool,
    memory_limit: Option<usize>,
) -> DistributedRun {
    let puzzle = puzzle(size, placed, threshold);
    DistributedRun::new(memory_limit, move |control| {
        Ok(if joins {
            queens::joining_runners(size, control)
        } else {
            puzzle.clone().runners(counts.then_some(symmetry))
        })
    })
}

fn puzzle(size: u32, placed: Vec<(u32, u32)>, threshold: Option<usize>) -> Puzzle {
    let placed = placed.into_iter().map(|(column, row)| Square { column, row }).collect();
    Puzzle { size, placed, threshold }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("MAX_QUEENS", MAX_SIZE)?;
    module.add("MAX_JOINED_QUEENS", MAX_JOIN_SIZE)?;
    module.add_function(wrap_pyfunction!(queens_by_backtracking, module)?)?;
    module.add_function(wrap_pyfunction!(distributed_queens, module)?)?;
    module.add_function(wrap_pyfunction!(queens_by_join, module)?)
}
