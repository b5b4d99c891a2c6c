//! The search of a model, and its solutions.

use std::sync::{Arc, Mutex};

use parsolve_core::cp::{Engine, Solution, Solver, Totals};
use parsolve_core::run::split::{Goal, Stream};
use parsolve_core::run::{Control, lock};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use super::model::{CpModel, Handle};
use super::strategy::named;
use crate::recorder::Take;
use crate::relay::Relay;
use crate::run;
use crate::split::{self, Batch, Limits};

const GOALS: [(&str, Goal); 4] =
    [("first", Goal::First), ("all", Goal::All), ("count", Goal::Count), ("best", Goal::Best)];

fn solver(model: &CpModel, goal: &str, engine: &str) -> PyResult<Solver> {
    let engine = named(&Engine::ALL.map(|own| (own.name(), own)), engine)?;
    Ok(Solver::new(Arc::clone(&model.model), named(&GOALS, goal)?, engine))
}

#[pyclass(frozen, module = "parsolve._native")]
#[derive(Clone)]
pub struct CpSolution {
    pub model: CpModel,
    pub solution: Arc<Solution>,
}

#[pymethods]
impl CpSolution {
    /// Nothing unless the values are a solution.
    #[staticmethod]
    fn of(model: &CpModel, values: Vec<i64>) -> Option<Self> {
        Some(Self { solution: Solution::of(&model.model, values)?.into(), model: model.clone() })
    }

    #[getter]
    fn cost(&self) -> i64 {
        self.solution.cost
    }

    fn value(&self, handle: Handle) -> i64 {
        self.model.int(handle).value(&self.solution.values)
    }

    fn values(&self, handles: Vec<Handle>) -> Vec<i64> {
        handles.into_iter().map(|handle| self.value(handle)).collect()
    }

    fn schedule(&self) -> Vec<Vec<(i64, i64)>> {
        self.solution.schedule(&self.model.model)
    }
}

#[pyclass(frozen, module = "parsolve._native")]
pub struct CpSearch {
    model: CpModel,
    goal: Goal,
    control: Control,
    search: Mutex<Solver>,
    totals: Arc<Totals>,
    /// It is kept here, so that an exception cannot lose it on its way to Python.
    last: Mutex<Option<CpSolution>>,
}

#[pymethods]
impl CpSearch {
    #[new]
    fn new(model: &CpModel, goal: &str, engine: &str, limits: Limits, seed: u64) -> PyResult<Self> {
        let search = solver(model, goal, engine)?;
        let (model, goal) = (model.clone(), named(&GOALS, goal)?);
        let control = run::control(limits.0, limits.1, limits.2, seed)?;
        Ok(Self {
            model,
            goal,
            control,
            totals: search.statistics(),
            search: search.into(),
            last: None.into(),
        })
    }

    /// Some solutions, if any are left, or else why the search stopped, if it did.
    #[expect(clippy::needless_pass_by_value, reason = "a Python signature")]
    fn next(&self, py: Python<'_>, poll: Py<PyAny>) -> PyResult<Batch<CpSolution>> {
        let search = &mut *split::turn(&self.search)?;
        split::next_batch(py, &self.control, &poll, |watch| {
            let mut batch = Vec::new();
            let mut outcome = search.next_solutions(&self.control, watch);
            while let Ok(Some(found)) = outcome {
                let wrap =
                    |own: Solution| CpSolution { model: self.model.clone(), solution: own.into() };
                batch.extend(found.into_iter().map(wrap));
                *lock(&self.last) = batch.last().cloned();
                // After a stop, a better one may still be on its way, and nobody will ask again.
                if self.goal != Goal::Best || self.control.stop_reason().is_none() {
                    return Ok(Some(batch));
                }
                outcome = search.next_solutions(&self.control, watch);
            }
            if batch.is_empty() { outcome.map(|_| None) } else { Ok(Some(batch)) }
        })
    }

    #[getter]
    fn last(&self) -> Option<CpSolution> {
        lock(&self.last).clone()
    }

    #[getter]
    fn cost(&self) -> Option<i64> {
        lock(&self.last).as_ref().map(CpSolution::cost)
    }

    #[getter]
    fn least_cost(&self) -> Option<i64> {
        self.search.try_lock().map_or_else(|_| self.totals.least_cost(), |own| own.least_cost())
    }

    #[getter]
    fn winner(&self) -> PyResult<Option<&'static str>> {
        Ok(split::turn(&self.search)?.winner().map(Engine::name))
    }

    /// Before the first `next`.
    #[expect(clippy::needless_pass_by_value, reason = "a Python signature")]
    fn record(&self, take: Take) {
        take.attach_to(&self.control);
    }

    fn counters<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let counters = split::run_counters(py, &self.control)?;
        let mut own = self.totals.get().by_name().into_iter();
        own.try_for_each(|(name, count)| counters.set_item(name, count))?;
        Ok(counters)
    }

    /// For the benchmarks: the nodes and solutions of the same tree, without the split driver.
    fn walk(&self, py: Python<'_>) -> PyResult<(u64, u64)> {
        let search = Solver::new(Arc::clone(&self.model.model), self.goal, Engine::Search);
        run::detached(py, || search.walk(&self.control))?
            .map_err(|stop| PyRuntimeError::new_err(stop.to_string()))
    }
}

#[pyfunction]
pub fn cp_relay(
    model: &CpModel,
    goal: &str,
    engine: &str,
    has_time_limit: bool,
    memory_limit: Option<usize>,
) -> PyResult<Relay> {
    let solver = Mutex::new(solver(model, goal, engine)?);
    Ok(Relay::new(memory_limit, move |control| lock(&solver).runners(has_time_limit, control)))
}

/// The engine that such a relay runs.
#[pyfunction]
pub fn cp_relayed_engine(model: &CpModel, goal: &str, engine: &str) -> PyResult<&'static str> {
    Ok(solver(model, goal, engine)?.relayed_engine().name())
}

/// What its checkpoints are told by.
#[pyfunction]
pub fn cp_identity<'py>(
    py: Python<'py>,
    model: &CpModel,
    goal: &str,
    engine: &str,
) -> PyResult<Bound<'py, PyBytes>> {
    let solver = solver(model, goal, engine)?;
    Ok(PyBytes::new(py, &run::detached(py, move || solver.identity())?))
}
