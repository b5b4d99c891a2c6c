//! A search in time slices: the requests of Python's manager, and the reports that it gets.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use parsolve_core::run::distributed::{
    self, Fault, Fork, Lessons, Name, NewRunner, Report, Runner, Subtrees,
};
use parsolve_core::run::{Control, Stop, WorkerContext};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{IntoPyDict, PyDict};

use crate::packing::{packed, unpacked};
use crate::{run, split};

type Task = (Vec<Name>, Vec<(usize, f64, Vec<(Name, u32)>)>);

/// The fields of Python's `Request` that engines read.
#[derive(FromPyObject)]
pub struct Request {
    task: Task,
    is_first: bool,
    fuel: f64,
    haste: f64,
    seed: u64,
    discrepancies: Option<u32>,
    bound: Option<i64>,
    best: Option<Vec<i64>>,
    pool: Vec<Vec<i64>>,
    least_cost: Option<i64>,
    rank: (usize, usize),
    units: Vec<i32>,
    clauses: PyBackedBytes,
    most_words: usize,
    most_samples: Option<usize>,
}

impl Request {
    pub fn native(self) -> PyResult<distributed::Request> {
        let Self { task: (path, forks), bound, best, units, most_words, .. } = self;
        let forks = forks.into_iter().map(|(depth, share, runs)| Fork { depth, share, runs });
        Ok(distributed::Request {
            task: Subtrees { path, forks: forks.collect() },
            is_first: self.is_first,
            fuel: Duration::from_secs_f64(self.fuel),
            most_samples: self.most_samples,
            haste: Duration::from_secs_f64(self.haste),
            lessons: Lessons { units, clauses: unpacked(&self.clauses, i32::from_le_bytes)? },
            bound,
            best,
            pool: self.pool,
            least_cost: self.least_cost,
            rank: self.rank,
            most_words,
        })
    }
}

/// The fields of Python's `Report`: only `stop` if the time slice could not begin.
pub fn as_dict(py: Python<'_>, outcome: Result<Report, Fault>) -> PyResult<Bound<'_, PyDict>> {
    let fields = PyDict::new(py);
    let report = match outcome {
        Ok(report) => report,
        Err(fault) => return [("stop", fault.to_string())].into_py_dict(py),
    };
    let plain = |Subtrees { path, forks }| -> Task {
        (path, forks.into_iter().map(|fork| (fork.depth, fork.share, fork.runs)).collect())
    };
    let mut counters = report.counters;
    counters.push(("recomputed_microseconds", report.recomputation.as_micros()));
    fields.set_item("solutions", report.solutions)?;
    fields.set_item("rest", report.rest.map(plain))?;
    fields.set_item("counters", counters.into_py_dict(py)?)?;
    fields.set_item("samples", report.samples.map(|samples| (samples.stride, samples.kept)))?;
    fields.set_item("core", report.core)?;
    fields.set_item("units", report.lessons.units)?;
    fields.set_item("clauses", packed(py, &report.lessons.clauses, i32::to_le_bytes)?)?;
    fields.set_item("least_cost", report.least_cost)?;
    fields.set_item("engine", report.engine)?;
    fields.set_item("stop", report.stop.map(|stop| stop.to_string()))?;
    fields.set_item("memory", report.bytes)?;
    Ok(fields)
}

/// Where a runner stays between its time slices.
#[pyclass(frozen, module = "parsolve._native")]
#[derive(Default)]
pub struct RunnerSlot(Mutex<Option<Box<dyn Runner>>>);

#[pymethods]
impl RunnerSlot {
    #[new]
    fn new() -> Self {
        Self::default()
    }
}

/// A problem in one process, which runs the time slices that Python's manager requests.
#[pyclass(frozen, module = "parsolve._native")]
pub struct DistributedRun(distributed::DistributedRun);

impl DistributedRun {
    pub fn new(
        memory_limit: Option<usize>,
        prepare: impl Fn(&Control) -> Result<NewRunner, Stop> + Send + Sync + 'static,
    ) -> Self {
        Self(distributed::DistributedRun::new(memory_limit, prepare))
    }
}

#[pymethods]
impl DistributedRun {
    fn run<'py>(
        &self,
        py: Python<'py>,
        slot: &RunnerSlot,
        request: Request,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (entry, slot) = ((request.seed, request.discrepancies), &mut *split::turn(&slot.0)?);
        let request = request.native()?;
        as_dict(py, run::detached(py, || self.0.run(slot, entry, &request))?)
    }

    fn interrupt(&self) {
        self.0.interrupt();
    }

    #[getter]
    fn room(&self) -> usize {
        self.0.room()
    }
}

/// Ends the time slices that need no `DistributedRun`.
#[pyclass(frozen, module = "parsolve._native")]
pub struct Flag(pub Arc<WorkerContext>);

#[pymethods]
impl Flag {
    #[new]
    fn new() -> Self {
        Self(Arc::default())
    }

    fn interrupt(&self) {
        self.0.dismiss();
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Flag>()?;
    module.add_class::<DistributedRun>()?;
    module.add_class::<RunnerSlot>()
}
