//! A model that was read from a file, with the file's names.

use parsolve_core::cp::{Complaint, NamedModel, Source, Unbounded, cpsat, lp, mps, opb};
use pyo3::prelude::*;

use super::exact::{Units, units};
use super::flatzinc::FlatZincUnbounded;
use super::model::{CpModel, Handle, RELATIONS};
use super::source::{on_own_thread, read_from};
use super::strategy::named;

type Reader = fn(&mut dyn Source) -> Result<NamedModel, Complaint>;
/// The coefficients and handles of a sum, its relation and its bound.
type Comparison = (Vec<(i64, Handle)>, &'static str, i64);

const READERS: [(&str, Reader); 5] = [
    ("cpsat", cpsat::read),
    ("cpsat text", cpsat::read_text),
    ("mps", mps::read),
    ("lp", lp::read),
    ("opb", opb::read),
];

/// A [`NamedModel`] for Python, which asks for each name only when it needs it.
#[pyclass(frozen, module = "parsolve._native")]
pub struct CpFile {
    /// Its model has moved to `model`.
    named: NamedModel,
    #[pyo3(get)]
    model: CpModel,
    #[pyo3(get)]
    handles: Vec<Handle>,
    #[pyo3(get)]
    objective: Option<Units>,
}

#[pymethods]
impl CpFile {
    #[new]
    fn new(format: &str, source: &Bound<'_, PyAny>) -> PyResult<Self> {
        let mut named = read_from(source, named(&READERS, format)?)?;
        // Python sets the objective of each search, since the user may give another.
        named.model.objective = None;
        let mut model = CpModel::of(std::mem::take(&mut named.model));
        let handles = named.variables.iter().map(|&x| model.handle(x)).collect();
        let objective = named.objective.as_ref().map(|objective| units(&mut model, objective));
        Ok(Self { named, model, handles, objective })
    }

    /// The numbers of the file's variables and of its constraints.
    #[getter]
    fn size(&self) -> (usize, usize) {
        (self.named.variables.len(), self.named.constraints.len())
    }

    #[getter]
    fn variable_names(&self) -> Vec<&str> {
        self.named.variable_names.iter().collect()
    }

    /// The values of a variable, as ranges.
    fn domain(&self, variable: usize) -> Vec<(i64, i64)> {
        self.model.model.ranges(self.named.variables[variable])
    }

    /// Whether each variable has just the values 0 and 1.
    #[getter]
    fn booleans(&self) -> Vec<bool> {
        self.named.variables.iter().map(|&x| self.model.model.bounds(x) == (0, 1)).collect()
    }

    #[getter]
    fn unbounded(&self) -> Vec<u32> {
        self.named.unbounded.clone()
    }

    #[getter]
    fn constraint_ranges(&self) -> Vec<(usize, usize)> {
        self.named.constraints.clone()
    }

    fn constraint_name(&self, constraint: usize) -> &str {
        self.named.constraint_names.get(constraint)
    }

    /// Adds these ranges of its constraints to a model that has its variables.
    fn restate(&self, model: &mut CpModel, ranges: Vec<(usize, usize)>) {
        ranges.into_iter().for_each(|range| model.edit().add_from(&self.model.model, range));
    }

    /// A constraint of the native model, if it is a plain sum.
    fn sum_at(&self, constraint: usize) -> Option<Comparison> {
        let sum = self.model.model.sum_at(constraint)?;
        let terms = sum.terms.iter().map(|term| (term.coefficient, term.x.variable().into()));
        let relation = RELATIONS.iter().find(|relation| relation.1 == sum.relation)?.0;
        Some((terms.collect(), relation, sum.bound))
    }

    #[getter]
    fn warnings(&self) -> Vec<(u64, &str)> {
        self.named.warnings.iter().map(|warning| (warning.line, &*warning.cause)).collect()
    }
}

/// A copy of the model whose unbounded variables have the widest domains that are safe. The result
/// is nothing if `is_stopped` says true first.
#[pyfunction]
pub fn cp_widen(
    unbounded: Vec<u32>,
    model: &CpModel,
    is_stopped: &Bound<'_, PyAny>,
) -> PyResult<Option<(CpModel, FlatZincUnbounded)>> {
    let mut model = model.clone();
    let widen = move || {
        let unbounded = Unbounded::widen(model.edit(), unbounded);
        (model, FlatZincUnbounded(unbounded))
    };
    on_own_thread(is_stopped.py(), widen, || is_stopped.call0()?.is_truthy())
}
