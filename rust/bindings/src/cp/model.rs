//! A model as Python builds it.
//!
//! A *handle* names an integer: a variable by its number, and anything else by a negative one.

use std::sync::Arc;

use parsolve_core::cp::constraints::{Cardinality, Constraint, Linear, Relation, Strength};
use parsolve_core::cp::{Decision, Domain, Int, Invalid, Model, Phase, Term, pairs_in};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::globals::{function, global};
use super::strategy::{self, CHOICES, COMPARISONS, PICKS, Step, named, step};

pyo3::create_exception!(parsolve._native, CpError, PyException, "Why a constraint is refused.");

/// The number by which Python refers to an integer of a model.
pub type Handle = i64;

pub const RELATIONS: [(&str, Relation); 3] =
    [("<=", Relation::AtMost), ("==", Relation::Equal), ("!=", Relation::NotEqual)];

/// A search or a copy shares the model until one of them changes it.
#[pyclass(module = "parsolve._native")]
#[derive(Clone, Default)]
pub struct CpModel {
    pub model: Arc<Model>,
    views: Arc<Vec<Int>>,
}

pub fn refusal(invalid: Invalid) -> PyErr {
    CpError::new_err(invalid.to_string())
}

impl CpModel {
    pub fn of(model: Model) -> Self {
        Self { model: model.into(), ..Self::default() }
    }

    pub fn int(&self, handle: Handle) -> Int {
        if handle >= 0 { Int::of(handle as u32) } else { self.views[!handle as usize] }
    }

    pub fn handle(&mut self, x: Int) -> Handle {
        if x == Int::of(x.variable()) {
            return x.variable().into();
        }
        Arc::make_mut(&mut self.views).push(x);
        -(self.views.len() as Handle)
    }

    fn ints(&self, handles: &[Handle]) -> Vec<Int> {
        handles.iter().map(|&handle| self.int(handle)).collect()
    }

    fn terms(&self, handles: &[Handle], coefficients: &[i64]) -> Vec<Term> {
        let term = |(&handle, &coefficient)| Term { coefficient, x: self.int(handle) };
        handles.iter().zip(coefficients).map(term).collect()
    }

    pub fn edit(&mut self) -> &mut Model {
        Arc::make_mut(&mut self.model)
    }

    fn define(
        &mut self,
        definition: impl FnOnce(&mut Model) -> Result<Int, Invalid>,
    ) -> PyResult<Handle> {
        let x = definition(self.edit()).map_err(refusal)?;
        Ok(self.handle(x))
    }

    /// Gives the literal that says whether it holds.
    pub fn state(&mut self, constraint: Constraint, must_hold: bool) -> PyResult<Handle> {
        if must_hold {
            self.edit().add(constraint).map_err(refusal)?;
            return Ok(0);
        }
        self.define(|model| model.truth(constraint))
    }
}

#[pymethods]
#[expect(clippy::needless_pass_by_value, reason = "Python signatures")]
impl CpModel {
    #[new]
    #[pyo3(signature = (bytes=None))]
    fn new(bytes: Option<&[u8]>) -> PyResult<Self> {
        let model = bytes.map_or_else(|| Some(Model::default()), Model::from_bytes);
        model.map(Self::of).ok_or_else(|| CpError::new_err("this is not a model"))
    }

    /// A pickle is for a worker, which needs no handles.
    fn __getnewargs__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyBytes>,) {
        (PyBytes::new(py, &py.detach(|| self.model.to_bytes())),)
    }

    fn copy(&self) -> Self {
        self.clone()
    }

    fn without_constraints(&self) -> Self {
        Self::of(self.model.without_constraints())
    }

    /// With only these ranges of its constraints.
    fn with_only(&self, groups: Vec<(usize, usize)>) -> Self {
        Self::of(self.model.with_only(&groups))
    }

    /// The variables, constraints and other handles.
    #[getter]
    fn size(&self) -> (usize, usize, usize) {
        (self.model.size().0, self.model.size().1, self.views.len())
    }

    fn truncate(&mut self, size: (usize, usize, usize)) {
        self.edit().truncate((size.0, size.1));
        Arc::make_mut(&mut self.views).truncate(size.2);
    }

    /// Makes so many, which tell solutions apart, and gives the first. The ranges ascend.
    fn variables(&mut self, count: usize, ranges: Vec<(i64, i64)>) -> PyResult<Handle> {
        let (domain, model) = (Domain::union(&ranges), self.edit());
        let first = model.size().0;
        for _ in 0..count {
            let x = model.variable(domain.clone()).map_err(refusal)?;
            model.primaries.push(x);
        }
        Ok(first as Handle)
    }

    fn constant(&mut self, value: i64) -> PyResult<Handle> {
        Ok(self.handle(Model::constant(value).map_err(refusal)?))
    }

    fn sum(
        &mut self,
        handles: Vec<Handle>,
        coefficients: Vec<i64>,
        constant: i64,
    ) -> PyResult<Handle> {
        let terms = self.terms(&handles, &coefficients);
        self.define(|model| model.sum(terms, constant))
    }

    /// A sum that will index an array, so that its holes matter.
    fn position(&mut self, indices: Vec<Handle>, strides: Vec<i64>) -> PyResult<Handle> {
        let terms = self.terms(&indices, &strides);
        self.define(|model| model.sum_with(terms, 0, Strength::Domain))
    }

    fn function(&mut self, name: &str, operands: Vec<Handle>) -> PyResult<Handle> {
        let of = self.ints(&operands);
        self.define(|model| function(model, name, of))
    }

    /// How often each value is taken.
    fn counts(&mut self, operands: Vec<Handle>, values: Vec<i64>) -> PyResult<Vec<Handle>> {
        let (of, domain) = (self.ints(&operands), Domain::range(0, operands.len() as i64));
        let counts = values.iter().map(|_| self.edit().variable(domain.clone()));
        let counts: Vec<_> = counts.collect::<Result<_, _>>().map_err(refusal)?;
        let handles = counts.iter().map(|&count| self.handle(count)).collect();
        self.state(Cardinality { of, values, counts }.into(), true)?;
        Ok(handles)
    }

    fn linear(
        &mut self,
        handles: Vec<Handle>,
        coefficients: Vec<i64>,
        relation: &str,
        bound: i64,
        must_hold: bool,
    ) -> PyResult<Handle> {
        let (terms, relation) = (self.terms(&handles, &coefficients), named(&RELATIONS, relation)?);
        self.state(Linear { terms, relation, bound, strength: Strength::Bounds }.into(), must_hold)
    }

    fn constraint(
        &mut self,
        name: &str,
        groups: Vec<Vec<Handle>>,
        numbers: Vec<i64>,
        must_hold: bool,
    ) -> PyResult<Handle> {
        let groups: Vec<_> = groups.iter().map(|group| self.ints(group)).collect();
        let constraint = global(self.edit(), name, &groups, numbers).map_err(refusal)?;
        self.state(constraint, must_hold)
    }

    fn bounds(&self, handle: Handle) -> (i64, i64) {
        self.model.bounds(self.int(handle))
    }

    /// The same about a variable.
    fn decision(&self, handle: Handle, comparison: &str, value: i64) -> PyResult<Step> {
        Ok(step(Decision::new(self.int(handle), named(&COMPARISONS, comparison)?, value)))
    }

    /// The integer that it minimises, or 0.
    fn cost(&mut self) -> Handle {
        self.model.objective.map_or(0, |cost| self.handle(cost))
    }

    fn minimize(&mut self, objective: Handle) {
        self.edit().objective = Some(self.int(objective));
    }

    fn branch(&mut self, handles: Vec<Handle>, pick: &str, choice: &str) -> PyResult<()> {
        let (of, pick, choice) =
            (self.ints(&handles), named(&PICKS, pick)?, named(&CHOICES, choice)?);
        self.edit().phases.push(Phase::Values { of, pick, choice });
        Ok(())
    }

    /// Each machine is its starts, durations and presences. Without any, all are meant.
    /// It does nothing if they have more pairs of tasks than the most.
    fn order_tasks(
        &mut self,
        machines: Vec<[Vec<Handle>; 3]>,
        most_pairs: usize,
    ) -> PyResult<bool> {
        let tasks = |parts: &[Vec<Handle>; 3]| {
            let [starts, durations, present] = parts.each_ref().map(|part| self.ints(part));
            self.edit().tasks(&starts, &durations, &present)
        };
        let given: Vec<_> =
            machines.iter().map(tasks).collect::<Result<_, _>>().map_err(refusal)?;
        let machines = if given.is_empty() { self.model.machines() } else { given };
        let pairs = pairs_in(&machines);
        if (1..=most_pairs).contains(&pairs) {
            let phase = self.edit().order(&machines, false).map_err(refusal)?;
            self.edit().phases.push(phase);
        }
        Ok(pairs <= most_pairs)
    }

    fn set_restarts(&mut self, name: &str) -> PyResult<()> {
        self.edit().restarts = Some(named(&strategy::RESTARTS, name)?);
        Ok(())
    }

    fn hint(&mut self, handles: Vec<Handle>, values: Vec<i64>) {
        self.edit().hints = self.ints(&handles).into_iter().zip(values).collect();
    }

    fn set_free(&mut self) {
        self.edit().is_free = true;
    }
}
