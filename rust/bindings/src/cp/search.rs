//! The search of a model in this process.

use std::sync::{Arc, Mutex};

use parsolve_core::cp::{Engine, OPTIONS, Overrides, STATISTICS, Solution, Solver, Totals};
use parsolve_core::run::split::{Goal, Stream, Tally};
use parsolve_core::run::{Control, Settings, lock};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::model::CpModel;
use super::solution::CpSolution;
use super::strategy::named;
use crate::arguments::{OptionRow, option_rows, overrides, value_error};
use crate::recorder::SearchRecording;
use crate::run;
use crate::split::{self, Batch, Limits};

const GOALS: [(&str, Goal); 4] =
    [("first", Goal::First), ("all", Goal::All), ("count", Goal::Count), ("best", Goal::Best)];

/// The name of an engine, and the options that the user has set.
pub type Method = (String, Vec<(String, i64)>);

#[pyfunction]
pub fn cp_option_table() -> Vec<OptionRow> {
    option_rows(OPTIONS)
}

#[pyfunction]
pub fn cp_statistic_table() -> Vec<(&'static str, &'static str)> {
    STATISTICS.to_vec()
}

pub fn solver(model: &CpModel, goal: &str, (engine, options): Method) -> PyResult<Solver> {
    let overrides = overrides(options, Overrides::set)?;
    if !overrides.can_prove() {
        return Err(value_error(
            "a race needs depth_first or learning: for local search alone, use the engine ccm",
        ));
    }
    let engine = named(&Engine::ALL.map(|known| (known.name(), known)), &engine)?;
    Ok(Solver::new(Arc::clone(&model.model), named(&GOALS, goal)?, engine, &overrides))
}

/// A search of a model, as Python runs it in this process.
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
    #[pyo3(signature = (model, goal, method, limits, seed, is_deterministic=false, work_limit=None))]
    fn new(
        model: &CpModel,
        goal: &str,
        method: Method,
        limits: Limits,
        seed: u64,
        is_deterministic: bool,
        work_limit: Option<u64>,
    ) -> PyResult<Self> {
        let search = solver(model, goal, method)?;
        let (model, goal) = (model.clone(), named(&GOALS, goal)?);
        let threads = if is_deterministic && !search.can_repeat() { Some(1) } else { limits.0 };
        let settings = run::settings(threads, limits.1, limits.2, seed)?;
        let control = Control::new(Settings { is_deterministic, work_limit, ..settings });
        Ok(Self {
            model,
            goal,
            control,
            totals: search.statistics(),
            search: search.into(),
            last: None.into(),
        })
    }

    /// Some solutions, or none if only the bound has moved, or else why the search stopped, if it did.
    #[expect(clippy::needless_pass_by_value, reason = "a Python signature")]
    fn next(&self, py: Python<'_>, poll: Py<PyAny>) -> PyResult<Batch<CpSolution>> {
        let search = &mut *split::turn(&self.search)?;
        split::next_batch(py, &self.control, &poll, |watch| {
            let mut batch = Vec::new();
            let mut outcome = search.next_solutions(&self.control, watch);
            while let Ok(Some(found)) = outcome {
                let wrap = |solved: Solution| CpSolution {
                    model: self.model.clone(),
                    solution: solved.into(),
                };
                batch.extend(found.into_iter().map(wrap));
                batch.last().into_iter().for_each(|last| *lock(&self.last) = Some(last.clone()));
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
        self.search
            .try_lock()
            .map_or_else(|_| self.totals.least_cost(), |search| search.least_cost())
    }

    #[getter]
    fn winner(&self) -> PyResult<Option<&'static str>> {
        Ok(split::turn(&self.search)?.winner().map(Engine::name))
    }

    /// Before the first `next`.
    #[expect(clippy::needless_pass_by_value, reason = "a Python signature")]
    fn record(&self, recording: SearchRecording) {
        recording.attach_to(&self.control);
    }

    fn counters<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let counters = split::run_counters(py, &self.control)?;
        counters
            .set_item("solutions", Tally::of(&self.control).solutions + self.totals.solutions())?;
        let mut totals = self.totals.get().by_name().into_iter();
        totals.try_for_each(|(name, count)| counters.set_item(name, count))?;
        Ok(counters)
    }

    /// For the benchmarks: the nodes and solutions of the same tree, without the split driver.
    fn walk(&self, py: Python<'_>) -> PyResult<(u64, u64)> {
        let search = Solver::new(
            Arc::clone(&self.model.model),
            self.goal,
            Engine::Search,
            &Overrides::default(),
        );
        run::detached(py, || search.walk(&self.control))?
            .map_err(|stop| PyRuntimeError::new_err(stop.to_string()))
    }
}
