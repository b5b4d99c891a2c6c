//! The built-in reaction systems. Their arguments have been checked.

#![expect(clippy::needless_pass_by_value, reason = "Python signatures")]

use std::sync::Arc;

use parsolve_core::ccm::coloring::{self, Goal};
use parsolve_core::ccm::tour::{self, Length, Metric};
use parsolve_core::ccm::{self, Regime, cnf, queens, sort, zero_one};
use parsolve_core::run::Stop;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use super::{CcmOutcome, Settings, catalysts, end_text};
use crate::arguments::literals;
use crate::cnf::{Formula, Model};
use crate::outcome::Outcome;
use crate::packing::{packed, unpacked};
use crate::run;

type Counts = Option<(usize, usize)>;

/// The answer is the rows, if there is a solution.
#[pyfunction]
fn react_queens(
    py: Python<'_>,
    size: usize,
    placed: Vec<(u32, u32)>,
    counts: Counts,
    settings: Settings,
) -> PyResult<CcmOutcome> {
    let rule = counts
        .map_or(queens::Rule::Default { placed }, |counts| queens::Rule::Plain(catalysts(counts)));
    settings.run(
        py,
        |regime, control, watch| queens::solve(size, rule, regime, control, watch),
        |rows| rows.map(|rows| packed(py, &rows, u32::to_ne_bytes)).transpose(),
    )
}

#[pyfunction]
fn react_sort(
    py: Python<'_>,
    keys: &[u8],
    plain: bool,
    settings: Settings,
) -> PyResult<CcmOutcome> {
    let keys = Arc::new(unpacked(keys, i64::from_ne_bytes)?);
    settings.run(
        py,
        |regime, control, watch| sort::solve(keys, plain, regime, control, watch),
        |keys| keys.map(|keys| packed(py, &keys, i64::to_ne_bytes)).transpose(),
    )
}

#[pyfunction]
fn react_cnf(
    py: Python<'_>,
    formula: &Formula,
    assumptions: Vec<i32>,
    counts: Counts,
    settings: Settings,
) -> PyResult<CcmOutcome> {
    settings.run(
        py,
        |regime, control, watch| {
            cnf::solve(&formula.0, &assumptions, counts.map(catalysts), regime, control, watch)
        },
        |model| Ok(model.map(Model)),
    )
}

/// As one of the engines of `solve`.
#[pyfunction]
#[pyo3(signature = (formula, *, assumptions, threads, time_limit, memory_limit, seed, progress))]
#[expect(clippy::too_many_arguments, reason = "a Python signature")]
fn solve_by_reactions(
    py: Python<'_>,
    formula: &Formula,
    assumptions: Vec<i64>,
    threads: Option<usize>,
    time_limit: Option<f64>,
    memory_limit: Option<usize>,
    seed: u64,
    progress: Option<run::Progress>,
) -> PyResult<Outcome> {
    let assumptions = literals(assumptions)?;
    let callbacks = run::Callbacks { progress: progress.as_ref(), poll: None };
    let control = run::control(threads, time_limit, memory_limit, seed)?;
    let engine = |watch: &mut dyn FnMut()| {
        cnf::solve(&formula.0, &assumptions, None, Regime::default(), &control, watch)
    };
    let (conclusion, raised) = run::supervise(py, &control, callbacks, ccm::statistics, engine)?;
    let answer = conclusion.answer.map(Ok).ok_or(Stop::EffortLimit);
    let mut outcome = Outcome::new(py, answer, ccm::statistics(&control), &control, raised)?;
    outcome.stop = outcome.stop.map(|_| end_text(conclusion.end));
    Ok(outcome)
}

#[pyclass(frozen, module = "parsolve._native")]
struct CcmGraph(Arc<coloring::Problem>);

#[pymethods]
impl CcmGraph {
    #[new]
    fn new(vertices: usize, ends: &[u8]) -> PyResult<Self> {
        Ok(Self(Arc::new(coloring::Problem {
            vertices,
            ends: unpacked(ends, u32::from_ne_bytes)?,
        })))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let arguments = (self.0.vertices, packed(py, &self.0.ends, u32::to_ne_bytes)?);
        arguments.into_pyobject(py)
    }

    /// The answer is the colouring, if there is one, and the bound.
    fn react(
        &self,
        py: Python<'_>,
        colors: Option<usize>,
        counts: Counts,
        settings: Settings,
    ) -> PyResult<CcmOutcome> {
        let goal = match (colors, counts) {
            (None, _) => Goal::Fewest,
            (Some(colors), None) => Goal::AtMost(colors),
            (Some(colors), Some(counts)) => Goal::Plain(colors, catalysts(counts)),
        };
        settings.run(
            py,
            |regime, control, watch| coloring::solve(&self.0, goal, regime, control, watch),
            |found| {
                Ok((
                    found
                        .coloring
                        .map(|coloring| packed(py, &coloring, u32::to_ne_bytes))
                        .transpose()?,
                    found.bound,
                ))
            },
        )
    }
}

#[pyclass(frozen, module = "parsolve._native")]
struct CcmCities(tour::Problem, Py<PyTuple>);

fn number(py: Python<'_>, length: Length) -> PyResult<Py<PyAny>> {
    match length {
        Length::Whole(length) => length.into_py_any(py),
        Length::Real(length) => length.into_py_any(py),
    }
}

#[pymethods]
impl CcmCities {
    /// From three coordinates for each city, or for the metric "table" from all distances.
    #[new]
    fn new(
        py: Python<'_>,
        count: usize,
        metric: &str,
        numbers: &Bound<'_, PyBytes>,
    ) -> PyResult<Self> {
        let arguments = (count, metric, numbers).into_pyobject(py)?.unbind();
        let numbers = unpacked(numbers.as_bytes(), f64::from_ne_bytes)?;
        let metric = match metric {
            "table" => {
                return run::detached(py, || Self(tour::Problem::apart(count, numbers), arguments));
            }
            "rounded" => Metric::Rounded,
            "ceiling" => Metric::Ceiling,
            "manhattan" => Metric::Manhattan,
            "maximum" => Metric::Maximum,
            "att" => Metric::Att,
            "geographical" => Metric::Geographical,
            _ => Metric::Exact,
        };
        run::detached(py, || {
            Self(tour::Problem::at(numbers.as_chunks().0.to_vec(), metric), arguments)
        })
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> Bound<'py, PyTuple> {
        self.1.bind(py).clone()
    }

    #[getter]
    fn is_symmetric(&self) -> bool {
        self.0.cities.is_symmetric()
    }

    fn length(&self, py: Python<'_>, tour: Vec<u32>) -> PyResult<Py<PyAny>> {
        number(py, self.0.cities.length(&tour))
    }

    /// The answer is the tour, its length and the bound, each if there is one.
    fn react(
        &self,
        py: Python<'_>,
        start: Option<Vec<u32>>,
        plain: bool,
        settings: Settings,
    ) -> PyResult<CcmOutcome> {
        let convert = |tour::Finding { tour, bound }| {
            let length =
                tour.as_ref().map(|tour| number(py, self.0.cities.length(tour))).transpose()?;
            Ok((tour, length, bound.map(|bound| number(py, bound)).transpose()?))
        };
        settings.run(
            py,
            |regime, control, watch| tour::solve(&self.0, start, plain, regime, control, watch),
            convert,
        )
    }
}

#[pyclass(frozen, module = "parsolve._native")]
struct CcmProgram(Arc<zero_one::Program>, Py<PyTuple>);

#[pymethods]
impl CcmProgram {
    /// From the costs, the limits, and the rows, columns and factors of the terms.
    #[new]
    fn new(py: Python<'_>, arrays: [Bound<'_, PyBytes>; 5]) -> PyResult<Self> {
        let arguments = (PyTuple::new(py, &arrays)?,).into_pyobject(py)?.unbind();
        let [costs, limits, rows, columns, factors] =
            arrays.each_ref().map(PyBytesMethods::as_bytes);
        let [costs, limits, factors] =
            [costs, limits, factors].map(|bytes| unpacked(bytes, f64::from_ne_bytes));
        let (costs, limits, factors) = (costs?, limits?, factors?);
        let places = unpacked(rows, u32::from_ne_bytes)?
            .into_iter()
            .zip(unpacked(columns, u32::from_ne_bytes)?);
        let terms = places.zip(factors).map(|((row, column), factor)| (row, column, factor));
        run::detached(py, || {
            Self(Arc::new(zero_one::Program::new(costs, limits.as_chunks().0, terms)), arguments)
        })
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> Bound<'py, PyTuple> {
        self.1.bind(py).clone()
    }

    /// The answer is the values and their cost, if there are any.
    fn react(&self, py: Python<'_>, plain: bool, settings: Settings) -> PyResult<CcmOutcome> {
        let convert = |values: Vec<bool>| {
            Ok((packed(py, &values, |value| [u8::from(value)])?, self.0.cost(&values)))
        };
        settings.run(
            py,
            |regime, control, watch| zero_one::solve(&self.0, plain, regime, control, watch),
            |values| values.map(convert).transpose(),
        )
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("MAX_FOUND_QUEENS", queens::MAX_QUEENS)?;
    module.add("MAX_VERTICES", coloring::MAX_VERTICES)?;
    module.add("MAX_CITIES", tour::MAX_CITIES)?;
    module.add_class::<CcmGraph>()?;
    module.add_class::<CcmCities>()?;
    module.add_class::<CcmProgram>()?;
    module.add_function(wrap_pyfunction!(react_queens, module)?)?;
    module.add_function(wrap_pyfunction!(react_sort, module)?)?;
    module.add_function(wrap_pyfunction!(react_cnf, module)?)?;
    module.add_function(wrap_pyfunction!(solve_by_reactions, module)?)
}
