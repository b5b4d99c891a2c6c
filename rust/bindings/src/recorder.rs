//! The traces of a recorded run.

use std::sync::Arc;

use parsolve_core::run::{self, Control, Point, Sample, Samples};
use pyo3::prelude::*;

#[pyclass(frozen, module = "parsolve._native")]
struct Recorder(Arc<run::Recorder>);

#[pymethods]
impl Recorder {
    #[new]
    fn new() -> Self {
        Self(Arc::default())
    }

    fn new_trace(&self) -> Trace {
        Trace(self.0.new_trace())
    }

    fn traces(&self) -> Vec<Trace> {
        self.0.traces().into_iter().map(Trace).collect()
    }
}

/// Python's record of one search.
#[derive(FromPyObject)]
pub struct SearchRecording {
    recorder: Py<Recorder>,
}

impl SearchRecording {
    pub fn attach_to(&self, control: &Control) {
        control.record(&self.recorder.get().0);
    }
}

#[pyclass(frozen, module = "parsolve._native")]
struct Trace(Arc<run::Trace>);

#[pymethods]
impl Trace {
    fn follow(&self, name: &str, value: f64) {
        self.0.follow(&[(name, value)]);
    }

    fn absorb(&self, stride: u64, samples: Vec<Sample>) {
        self.0.absorb(Samples { stride, kept: samples });
    }

    fn curves(&self) -> Vec<(String, Vec<Point>)> {
        self.0.curves()
    }

    /// With the events that each stands for.
    fn samples(&self) -> (u64, Vec<Sample>) {
        let Samples { stride, kept } = self.0.samples();
        (stride, kept)
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Recorder>()?;
    module.add_class::<Trace>()
}
