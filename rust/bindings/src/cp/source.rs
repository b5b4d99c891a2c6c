//! The blocks of a file, which a reader pulls from Python, and the long jobs on a file's model.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use parsolve_core::cp::{Complaint, Source};
use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;

use crate::run::detached;

pyo3::create_exception!(parsolve._native, ModelFileError, PyException, "Holds a line and a cause.");

/// Taking the GIL can mean waiting for another Python thread.
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Python's `ModelSource`.
struct PythonSource {
    source: Py<PyAny>,
    raised: Option<PyErr>,
    next_poll: Instant,
}

impl PythonSource {
    fn call<T>(&mut self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> Option<T> {
        if self.raised.is_some() {
            return None;
        }
        let outcome = Python::try_attach(|py| call(self.source.bind(py)))?;
        outcome.map_err(|error| self.raised = Some(error)).ok()
    }
}

impl Source for PythonSource {
    fn read(&mut self, buffer: &mut Vec<u8>) -> bool {
        let has_more = self.call(|source| {
            let block = source.call_method0("next_block")?;
            Ok(block.extract::<Option<&[u8]>>()?.map(|block| buffer.extend_from_slice(block)))
        });
        has_more.flatten().is_some()
    }

    fn allows(&mut self, bytes: usize) -> bool {
        if Instant::now() >= self.next_poll {
            self.call(|source| source.call_method1("check", (bytes,)).map(drop));
            self.next_poll = Instant::now() + POLL_INTERVAL;
        }
        self.raised.is_none()
    }
}

pub fn refusal(Complaint { line, cause }: Complaint) -> PyErr {
    ModelFileError::new_err((line, cause))
}

/// Runs a reader without the GIL. What the source raises counts for more than the reader's
/// complaint, since to the reader it looks like the end of the file.
pub fn read_from<T: Send>(
    source: &Bound<'_, PyAny>,
    reader: impl FnOnce(&mut dyn Source) -> Result<T, Complaint> + Send,
) -> PyResult<T> {
    let (py, source) = (source.py(), source.clone().unbind());
    let mut source = PythonSource { source, raised: None, next_poll: Instant::now() };
    let outcome = detached(py, || reader(&mut source))?;
    source.raised.map_or_else(|| outcome.map_err(refusal), Err)
}

/// Runs a job that cannot be cut short at once. Its thread is left to end on its own after a
/// signal, or once `is_stopped` says true. The result is then nothing.
pub fn on_own_thread<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce() -> T + Send + 'static,
    is_stopped: impl Fn() -> PyResult<bool>,
) -> PyResult<Option<T>> {
    let (sender, mut receiver) = channel();
    std::thread::Builder::new().spawn(move || _ = sender.send(job()))?;
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(POLL_INTERVAL)) {
            Ok(outcome) => return Ok(Some(outcome)),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(_) => {
                return Err(PyRuntimeError::new_err("internal error in parsolve: a job failed"));
            }
        }
        if is_stopped()? {
            return Ok(None);
        }
    }
}
