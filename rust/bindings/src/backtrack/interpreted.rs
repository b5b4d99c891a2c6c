//! A test in Python, which gets a task and some time, on the calling thread.

use std::time::{Duration, Instant};

use parsolve_core::backtrack::Prefixes;
use parsolve_core::run::split::{Explorer, Level, Pause, Task};
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::split::{Solutions, counters};

/// A task returns early with so many values in its solutions, which bounds their memory.
const MOST_VALUES: usize = 1 << 16;

/// The open steps of a level are consecutive, so a wide domain travels as two numbers.
type PlainTask = (Vec<u32>, Vec<(u32, u32, f64)>);
/// What the test raised, and on which prefix.
type Failure = Option<(Py<PyBaseException>, Vec<u32>)>;

/// Gives the solutions, what is still open in up to `pieces` tasks, the counters, and any failure.
#[pyfunction]
#[pyo3(signature = (domains, accept, task, *, threshold, counts, seconds, pieces))]
#[expect(clippy::needless_pass_by_value, reason = "a Python signature")]
pub fn explore<'py>(
    domains: Vec<Bound<'py, PyTuple>>,
    accept: &Bound<'py, PyAny>,
    task: PlainTask,
    threshold: Option<usize>,
    counts: bool,
    seconds: f64,
    pieces: usize,
) -> PyResult<(Solutions, Vec<PlainTask>, Bound<'py, PyDict>, Failure)> {
    let (py, mut raised) = (accept.py(), None);
    let sizes = domains.iter().map(|domain| domain.len() as u32).collect();
    let value = |domain: usize, place| domains[domain].get_item(place).expect("a step is in range");
    let test = |prefix: &[Bound<'py, PyAny>]| {
        let verdict =
            PyTuple::new(py, prefix).and_then(|prefix| accept.call1((prefix,))?.is_truthy());
        verdict.map_err(|error| raised = Some(error)).ok()
    };
    let mut explorer =
        Explorer::new(Prefixes::new(sizes, value, test), super::goal(counts), threshold);
    let levels = task
        .1
        .into_iter()
        .map(|(start, end, share)| Level { steps: (start..end).rev().collect(), share });
    explorer.take_on(Task { path: task.0, levels: levels.collect() });

    let end = Instant::now() + Duration::from_secs_f64(seconds);
    let pause = loop {
        match explorer.advance(1) {
            Pause::Open
                if explorer.found.len() * domains.len() < MOST_VALUES && Instant::now() < end => {}
            pause => break pause,
        }
    };
    let (solutions, counters) =
        (std::mem::take(&mut explorer.found), counters(py, &explorer.tally)?);
    let prefix = explorer.path().to_vec();
    let open = if matches!(pause, Pause::Open) { explorer.hand_back(pieces) } else { Vec::new() };
    drop(explorer);
    let failure = raised.map(|error| (error.into_value(py), prefix));
    Ok((solutions, open.into_iter().map(plain).collect(), counters, failure))
}

fn plain(Task { path, levels }: Task<u32>) -> PlainTask {
    let range = |Level { steps, share }: Level<u32>| {
        let start = steps.last().copied().unwrap_or(0);
        (start, start + steps.len() as u32, share)
    };
    (path, levels.into_iter().map(range).collect())
}
