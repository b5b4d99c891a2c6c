//! The FlatZinc reader, fed with blocks by Python.

use parsolve_core::cp::flatzinc::{Output, Program, Reader, json};
use parsolve_core::cp::{Model, Unbounded};
use pyo3::prelude::*;

use super::model::{CpModel, Handle};
use super::source::{read_from, refusal};
use crate::run::detached;

/// The name, whether it is Boolean, the index sets of an array, the elements, and the universes of
/// sets.
type Shown = (String, bool, Option<Vec<(i64, i64)>>, Vec<Handle>, Option<Vec<Vec<i64>>>);
/// With the objective's sign, or 0, and last the warnings.
type Read = (CpModel, Vec<Shown>, i8, Option<FlatZincUnbounded>, Vec<(u64, String)>);

/// A FlatZinc reader that Python feeds with blocks.
#[pyclass(module = "parsolve._native")]
pub struct FlatZincReader(Reader);

fn for_python(program: Program) -> Read {
    let Program { model, outputs, maximizes, warnings, unbounded } = program;
    let sign = if maximizes { -1 } else { model.objective.is_some().into() };
    let mut model = CpModel::of(model);
    let shown = |Output { name, is_boolean, dimensions, of, universes }| {
        (name, is_boolean, dimensions, of.into_iter().map(|x| model.handle(x)).collect(), universes)
    };
    let outputs = outputs.into_iter().map(shown).collect();
    let warnings = warnings.into_iter().map(|warning| (warning.line, warning.cause)).collect();
    (model, outputs, sign, unbounded.map(FlatZincUnbounded), warnings)
}

#[pyfunction]
pub fn read_flatzinc_json(source: &Bound<'_, PyAny>) -> PyResult<Read> {
    read_from(source, json::read).map(for_python)
}

#[pymethods]
impl FlatZincReader {
    #[new]
    fn new() -> Self {
        Self(Reader::default())
    }

    fn feed(&mut self, py: Python<'_>, block: &[u8]) -> PyResult<()> {
        detached(py, || self.0.feed(block))?.map_err(refusal)
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Read> {
        let program = detached(py, || std::mem::take(&mut self.0).finish())?;
        program.map(for_python).map_err(refusal)
    }

    #[getter]
    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

/// The variables of a file that were declared without bounds. The methods are those of the core's.
#[pyclass(frozen, module = "parsolve._native")]
pub struct FlatZincUnbounded(pub Unbounded);

/// The new model answers to the same handles.
fn in_place_of(old: &CpModel, model: Model) -> CpModel {
    let mut new = old.clone();
    new.model = model.into();
    new
}

#[pymethods]
impl FlatZincUnbounded {
    fn sufficient(&self, py: Python<'_>, model: &CpModel) -> PyResult<Option<CpModel>> {
        detached(py, || Some(in_place_of(model, self.0.sufficient(&model.model)?)))
    }

    fn provisional(&self, py: Python<'_>, model: &CpModel) -> PyResult<Option<CpModel>> {
        detached(py, || Some(in_place_of(model, self.0.provisional(&model.model)?)))
    }

    #[getter]
    fn least_cost(&self) -> Option<i64> {
        self.0.least_cost()
    }

    fn beyond(
        &self,
        py: Python<'_>,
        searched: &CpModel,
        below: Option<i64>,
        enumerates: bool,
    ) -> PyResult<Option<CpModel>> {
        detached(py, || self.0.beyond(&searched.model, below, enumerates).map(CpModel::of))
    }
}
