//! The terms of a call, and the calls of one solver: those that run now, and what all have cost.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Instant;

use parsolve_core::cdcl::{self, Counters, Effort};
use parsolve_core::run::{Control, lock};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::run;

/// Most calls of a solver share theirs, which spares each the parsing of keywords.
#[pyclass(frozen, module = "parsolve._native")]
pub struct Terms {
    threads: Option<usize>,
    time_limit: Option<f64>,
    memory_limit: Option<usize>,
    pub effort: Effort,
    pub minimize_core: bool,
    interruptible: bool,
    progress: Option<run::Progress>,
    poll: Option<Py<PyAny>>,
}

#[pymethods]
impl Terms {
    #[new]
    #[pyo3(signature = (*, threads, memory_limit, poll, time_limit=None, conflicts=None, decisions=None, propagations=None, minimize_core=false, interruptible=true, progress=None))]
    #[expect(clippy::too_many_arguments, reason = "a Python signature")]
    fn new(
        threads: Option<usize>,
        memory_limit: Option<usize>,
        poll: Option<Py<PyAny>>,
        time_limit: Option<f64>,
        conflicts: Option<u64>,
        decisions: Option<u64>,
        propagations: Option<u64>,
        minimize_core: bool,
        interruptible: bool,
        progress: Option<run::Progress>,
    ) -> Self {
        let [conflicts, decisions, propagations] =
            [conflicts, decisions, propagations].map(|limit| limit.unwrap_or(u64::MAX));
        let effort = Effort { conflicts, decisions, propagations, ..Effort::ANY };
        Self {
            threads,
            time_limit,
            memory_limit,
            effort,
            minimize_core,
            interruptible,
            progress,
            poll,
        }
    }
}

/// What one or more calls took.
#[derive(Clone, Default)]
pub struct Cost {
    seconds: f64,
    threads: usize,
    memory: usize,
    counters: Counters,
}

impl Cost {
    fn of(control: &Control, began: Instant) -> Self {
        Self {
            seconds: began.elapsed().as_secs_f64(),
            threads: control.contexts().len(),
            memory: control.peak_bytes(),
            counters: Counters::of(control),
        }
    }

    fn accumulate(&mut self, later: &Self) {
        self.seconds += later.seconds;
        self.threads = self.threads.max(later.threads);
        self.memory = self.memory.max(later.memory);
        self.counters.accumulate(&later.counters);
    }

    /// The statistics, for a formula of so many variables and clauses.
    pub fn as_dict<'py>(
        &self,
        py: Python<'py>,
        size: (u32, usize),
    ) -> PyResult<Bound<'py, PyDict>> {
        let stats = PyDict::new(py);
        stats.set_item("seconds", self.seconds)?;
        stats.set_item("variables", size.0)?;
        stats.set_item("clauses", size.1)?;
        stats.set_item("threads", self.threads)?;
        stats.set_item("memory", self.memory)?;
        stats.update(run::as_dict(py, self.counters.by_name())?.as_mapping())?;
        Ok(stats)
    }
}

struct Running {
    control: Arc<Control>,
    began: Instant,
    interruptible: bool,
}

#[derive(Default)]
struct Register {
    running: Vec<Running>,
    /// Whether an interruption holds for later calls too.
    is_held: bool,
    interruptions: u64,
    total: Cost,
}

/// Shared by a solver and its enumerations. Its lock is never held while Python code runs.
#[derive(Clone, Default)]
pub struct Calls(Arc<Mutex<Register>>);

impl Calls {
    /// A record of its own that starts from the same total.
    pub fn duplicate(&self) -> Self {
        Self(Arc::new(Mutex::new(Register { total: self.total(), ..Register::default() })))
    }

    /// Gives the job's result and cost, and any exception that interrupted it.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        terms: &Terms,
        job: impl FnOnce(&Control, &mut dyn FnMut()) -> T + Send,
    ) -> PyResult<(T, Cost, Option<PyErr>)> {
        let control =
            Arc::new(run::control(terms.threads, terms.time_limit, terms.memory_limit, 0)?);
        let (began, interruptible) = (Instant::now(), terms.interruptible);
        let mut register = self.lock();
        if register.is_held && interruptible {
            control.interrupt();
        }
        register.running.push(Running { control: Arc::clone(&control), began, interruptible });
        drop(register);

        let callbacks =
            run::Callbacks { progress: terms.progress.as_ref(), poll: terms.poll.as_ref() };
        let engine = |watch: &mut dyn FnMut()| job(&control, watch);
        let outcome = run::supervise(py, &control, callbacks, cdcl::statistics, engine);

        let cost = Cost::of(&control, began);
        let mut register = self.lock();
        register.running.retain(|call| !Arc::ptr_eq(&call.control, &control));
        register.total.accumulate(&cost);
        outcome.map(|(result, raised)| (result, cost, raised))
    }

    pub fn interrupt(&self, hold: bool) {
        let mut register = self.lock();
        register.is_held |= hold;
        register.interruptions += 1;
        let interruptible = register.running.iter().filter(|call| call.interruptible);
        interruptible.for_each(|call| call.control.interrupt());
    }

    pub fn interruptions(&self) -> u64 {
        self.lock().interruptions
    }

    pub fn clear_interrupt(&self) {
        self.lock().is_held = false;
    }

    /// The running calls' so far included.
    pub fn total(&self) -> Cost {
        let register = self.lock();
        let mut total = register.total.clone();
        register
            .running
            .iter()
            .for_each(|call| total.accumulate(&Cost::of(&call.control, call.began)));
        total
    }

    fn lock(&self) -> MutexGuard<'_, Register> {
        lock(&self.0)
    }
}
