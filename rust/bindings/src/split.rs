//! A split search whose solutions are lists of numbers.

use std::sync::{Mutex, MutexGuard};

use parsolve_core::run::split::{self, Stream, Tally};
use parsolve_core::run::{Control, Stop};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::recorder::SearchRecording;
use crate::run;

/// The thread, time and memory limits.
pub type Limits = (Option<usize>, Option<f64>, Option<usize>);
/// Some solutions, each a list of numbers.
pub type Solutions = Vec<Vec<u32>>;
/// The next solutions of a search, if any, and why it stopped, if it did.
pub type Batch<S> = (Option<Vec<S>>, Option<String>);

/// A split search that Python draws solutions from.
#[pyclass(frozen, module = "parsolve._native")]
pub struct Search {
    control: Control,
    stream: Mutex<Box<dyn Stream<Vec<u32>>>>,
}

impl Search {
    pub fn new(
        (threads, time_limit, memory_limit): Limits,
        stream: impl FnOnce(&Control) -> Box<dyn Stream<Vec<u32>>>,
    ) -> PyResult<Self> {
        let control = run::control(threads, time_limit, memory_limit, 0)?;
        Ok(Self { stream: Mutex::new(stream(&control)), control })
    }
}

#[pymethods]
impl Search {
    /// Some solutions, if any are left, or else why the search stopped, if it did.
    #[expect(clippy::needless_pass_by_value, reason = "a Python signature")]
    fn next(&self, py: Python<'_>, poll: Py<PyAny>) -> PyResult<Batch<Vec<u32>>> {
        let stream = &mut **turn(&self.stream)?;
        next_batch(py, &self.control, &poll, |watch| stream.next_solutions(&self.control, watch))
    }

    /// Before the first `next`.
    #[expect(clippy::needless_pass_by_value, reason = "a Python signature")]
    fn record(&self, recording: SearchRecording) {
        recording.attach_to(&self.control);
    }

    fn counters<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        run_counters(py, &self.control)
    }
}

pub fn turn<T>(search: &Mutex<T>) -> PyResult<MutexGuard<'_, T>> {
    let busy = |_| PyRuntimeError::new_err("this search is in the middle of another call");
    search.try_lock().map_err(busy)
}

pub fn next_batch<S: Send>(
    py: Python<'_>,
    control: &Control,
    poll: &Py<PyAny>,
    engine: impl FnOnce(&mut dyn FnMut()) -> Result<Option<Vec<S>>, Stop> + Send,
) -> PyResult<Batch<S>> {
    let callbacks = run::Callbacks { progress: None, poll: Some(poll) };
    match run::supervise(py, control, callbacks, split::statistics, engine)? {
        (_, Some(error)) => Err(error),
        (Ok(solutions), None) => Ok((solutions, None)),
        (Err(stop), None) => Ok((None, Some(stop.to_string()))),
    }
}

pub fn run_counters<'py>(py: Python<'py>, control: &Control) -> PyResult<Bound<'py, PyDict>> {
    let tally = Tally::of(control);
    let counters = run::as_dict(py, tally.by_name().into())?;
    counters.set_item("solutions", tally.solutions)?;
    counters.set_item("threads", control.contexts().len())?;
    counters.set_item("memory", control.peak_bytes())?;
    Ok(counters)
}
