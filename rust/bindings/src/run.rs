//! Running an engine from Python: settings, the GIL, signals, progress and panics.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use parsolve_core::run::{self, Control, MAX_THREADS, Settings};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};

use crate::recorder::SearchRecording;

/// Taking the GIL can mean waiting for another Python thread, so it is not done at every tick.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// The name and the value of each counter.
pub type Statistics = Vec<(&'static str, u64)>;

/// Python's `Hooks`.
#[derive(FromPyObject)]
pub struct Progress {
    /// Gets the statistics, about ten times a second.
    report: Py<PyAny>,
    recording: Option<SearchRecording>,
}

/// The Python functions that a run calls while it waits for its workers.
#[derive(Clone, Copy, Default)]
pub struct Callbacks<'a> {
    pub progress: Option<&'a Progress>,
    /// Called as often as signals are looked at.
    pub poll: Option<&'a Py<PyAny>>,
}

pub fn control(
    threads: Option<usize>,
    time_limit: Option<f64>,
    memory_limit: Option<usize>,
    seed: u64,
) -> PyResult<Control> {
    settings(threads, time_limit, memory_limit, seed).map(Control::new)
}

pub fn settings(
    threads: Option<usize>,
    time_limit: Option<f64>,
    memory_limit: Option<usize>,
    seed: u64,
) -> PyResult<Settings> {
    if threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)) {
        return Err(PyValueError::new_err(format!("threads must be from 1 to {MAX_THREADS}")));
    }
    // A limit too long to represent is no limit.
    let time_limit = time_limit.and_then(|limit| Duration::try_from_secs_f64(limit.max(0.0)).ok());
    Ok(Settings { threads, time_limit, memory_limit, seed, ..Settings::default() })
}

pub fn as_dict(py: Python<'_>, statistics: Statistics) -> PyResult<Bound<'_, PyDict>> {
    statistics.into_py_dict(py)
}

/// Runs `engine` without the GIL, giving it the function that it must call now and then.
///
/// An exception from a signal handler or from a callback interrupts the run, and is returned beside
/// the engine's result so that the statistics are not lost.
pub fn supervise<T: Send>(
    py: Python<'_>,
    control: &Control,
    Callbacks { progress, poll }: Callbacks<'_>,
    statistics: fn(&Control) -> Statistics,
    engine: impl FnOnce(&mut dyn FnMut()) -> T + Send,
) -> PyResult<(T, Option<PyErr>)> {
    if let Some(Progress { recording: Some(recording), .. }) = progress {
        recording.attach_to(control);
    }
    let mut raised = None;
    let (mut last_signals, mut last_progress) = (Instant::now(), Instant::now());
    let mut visit_python = |py: Python<'_>| -> PyResult<()> {
        py.check_signals()?;
        poll.map(|poll| poll.call0(py)).transpose()?;
        if let Some(progress) = progress.filter(|_| last_progress.elapsed() >= PROGRESS_INTERVAL) {
            progress.report.call1(py, (as_dict(py, statistics(control))?,))?;
            last_progress = Instant::now();
        }
        Ok(())
    };
    let mut watch = || {
        if raised.is_none() && last_signals.elapsed() >= SIGNAL_INTERVAL {
            raised = Python::try_attach(&mut visit_python).and_then(Result::err);
            last_signals = Instant::now();
            if raised.is_some() {
                control.interrupt();
            }
        }
    };
    Ok((detached(py, || engine(&mut watch))?, raised))
}

/// Runs a job without the GIL, and makes a panic an ordinary exception.
pub fn detached<T: Send>(py: Python<'_>, job: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| catch_unwind(AssertUnwindSafe(job))).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
        PyRuntimeError::new_err(format!("internal error in parsolve: {text}"))
    })
}

#[pyfunction]
fn default_threads() -> usize {
    run::default_threads()
}

#[pyfunction]
fn default_memory_limit() -> usize {
    run::default_memory_limit()
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(default_threads, module)?)?;
    module.add_function(wrap_pyfunction!(default_memory_limit, module)?)
}
