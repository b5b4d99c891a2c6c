//! Reaction systems: the settings and the outcome of a run.

mod built_in;
mod chemistry;
mod memory;

use parsolve_core::ccm::{self, Acceptance, Catalysts, Conclusion, End, Regime};
use parsolve_core::run::{Control, Stop};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::packing::packed;
use crate::run;

/// All checked.
#[derive(FromPyObject)]
struct Settings {
    threads: Option<usize>,
    time_limit: Option<f64>,
    memory_limit: Option<usize>,
    seed: u64,
    progress: Option<run::Progress>,
    poll: Option<Py<PyAny>>,
    may_stay_level: bool,
    annealing: Option<(Option<f64>, Option<f64>, u64)>,
    max_reactions: Option<u64>,
    trace_interval: Option<u64>,
}

/// Long arrays are bytes in the machine's order, so that `numpy` need not be imported.
#[pyclass(frozen, get_all, module = "parsolve._native")]
struct CcmOutcome {
    /// "solved", "impossible", "fault", or else the reason for which it stopped.
    end: String,
    answer: Py<PyAny>,
    trace: Py<PyBytes>,
    stats: Py<PyDict>,
    threads: usize,
    memory: usize,
    error: Option<Py<PyBaseException>>,
}

fn end_text(end: Result<End, Stop>) -> String {
    end.map_or_else(
        |stop| stop.to_string(),
        |end| {
            String::from(match end {
                End::Solved => "solved",
                End::Impossible => "impossible",
                End::LocalMaximum => "local maximum",
                End::GaveUp => "gave up",
                End::ReactionLimit => "reaction limit",
                End::Fault => "fault",
            })
        },
    )
}

impl Settings {
    fn run<'py, Found: Send, Answer: IntoPyObject<'py>>(
        &self,
        py: Python<'py>,
        engine: impl FnOnce(Regime, &Control, &mut dyn FnMut()) -> Conclusion<Found> + Send,
        convert: impl FnOnce(Found) -> PyResult<Answer>,
    ) -> PyResult<CcmOutcome> {
        let acceptance = match self.annealing {
            Some((start, end, trials)) => Acceptance::Annealed { start, end, trials },
            None if self.may_stay_level => Acceptance::NotFall,
            None => Acceptance::Rise,
        };
        let regime = Regime {
            acceptance,
            max_reactions: self.max_reactions,
            trace_interval: self.trace_interval,
        };
        let control = run::control(self.threads, self.time_limit, self.memory_limit, self.seed)?;
        let callbacks =
            run::Callbacks { progress: self.progress.as_ref(), poll: self.poll.as_ref() };
        let (conclusion, raised) =
            run::supervise(py, &control, callbacks, ccm::statistics, |watch| {
                engine(regime, &control, watch)
            })?;
        Ok(CcmOutcome {
            end: end_text(conclusion.end),
            answer: convert(conclusion.answer)?.into_py_any(py)?,
            trace: packed(py, &conclusion.trace, f64::to_ne_bytes)?.unbind(),
            stats: run::as_dict(py, ccm::statistics(&control))?.unbind(),
            threads: control.contexts().len(),
            memory: control.peak_bytes(),
            error: raised.map(|error| error.into_value(py)),
        })
    }
}

fn catalysts((least, most): (usize, usize)) -> Catalysts {
    Catalysts { least, most }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<CcmOutcome>()?;
    module.add_class::<chemistry::CcmChemistry>()?;
    module.add_class::<chemistry::CcmTable>()?;
    module.add_class::<memory::CcmMemory>()?;
    module.add("MAX_STATE", ccm::system::MAX_INTEGER as i64)?;
    built_in::register(module)
}
